//! Reading a trace, whole or cut off.

use super::{Counted, Ends, Event, FORMAT, Fate, Header, Line, UNUSED, VERSION};
use crate::control::Watch;
use crate::error::{Result, bad_input, quoted};
use crate::formats::Input;

/// The record of a search that [`Solver::trace`](crate::Solver::trace) wrote, to
/// [report](crate::Report::of_trace).
pub struct Trace {
    pub(crate) title: String,
    pub(crate) header: Header,
    /// Every vertex and node that they name exists.
    pub(crate) lines: Vec<Line>,
    pub(crate) nodes: Vec<TraceNode>,
    pub(crate) is_complete: bool,
}

pub(crate) struct TraceNode {
    pub parent: Option<u32>,
    pub require: Option<Ends>,
    pub forbid: Option<Ends>,
    pub counted: Option<Counted>,
    pub is_district: bool,
    /// `None` while it is open.
    pub fate: Option<Fate>,
    pub bound: Option<f64>,
}

impl Trace {
    /// Reads a trace. One that is cut off is read up to that point.
    pub fn read(input: &Input, watch: &Watch) -> Result<Self> {
        Ok(Self {
            title: input.file_name(),
            ..input.parsed(watch, Self::parse)?
        })
    }

    /// Whether the run finished writing it.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    fn parse(bytes: &[u8]) -> Result<Self> {
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let mut rows = (1..)
            .zip(bytes.split(|&byte| byte == b'\n'))
            .filter(|(_, row)| !row.trim_ascii().is_empty())
            .peekable();
        let first: serde_json::Value = rows
            .next()
            .and_then(|(_, row)| serde_json::from_slice(row).ok())
            .unwrap_or_default();
        if first["format"] != FORMAT {
            bad_input!("it is not a trace; write one by solving with ⟦--trace FILE⟧");
        }
        if first["version"] != VERSION {
            bad_input!(
                "its format version is {}, which needs a newer cabletrench",
                quoted(&first["version"].to_string())
            );
        }
        let header = serde_json::from_value::<Header>(first).ok();
        let Some(header) = header.filter(|header| {
            !header.vertices.is_empty()
                && header
                    .edges
                    .iter()
                    .flatten()
                    .all(|&end| (end as usize) < header.vertices.len())
        }) else {
            bad_input!(
                line = 1,
                "the trace's header is damaged; write the trace again"
            );
        };
        let mut trace = Self {
            title: String::new(),
            header,
            lines: Vec::new(),
            nodes: Vec::new(),
            is_complete: false,
        };
        while let Some((number, row)) = rows.next() {
            match serde_json::from_slice::<Line>(row) {
                Ok(Line {
                    event: Event::Unknown,
                    ..
                }) => {}
                Ok(line) if trace.admit(&line).is_some() => trace.lines.push(line),
                Err(_) if rows.peek().is_none() => {}
                _ => bad_input!(
                    line = number,
                    "the event is damaged; write the trace again, or cut it off before this line"
                ),
            }
        }
        Ok(trace)
    }

    /// Follows an event. `None` if it names something that does not exist.
    fn admit(&mut self, line: &Line) -> Option<()> {
        let count = self.header.vertices.len();
        let vertex = |&vertex: &u32| (vertex as usize) < count;
        let arc = |&[from, to]: &Ends| {
            (UNUSED..count as i32).contains(&from) && (0..count as i32).contains(&to)
        };
        let counts_known = |counted: &Option<Counted>| {
            counted
                .iter()
                .all(|own| own.count > 0 && own.of.vertices().iter().all(vertex))
        };
        let names_exist = match &line.event {
            Event::Open {
                parent,
                require,
                forbid,
                counted,
                vertices,
                district,
            } => {
                let in_order = line.node == Some(self.nodes.len() as u32)
                    && parent.map_or(self.nodes.is_empty(), |parent| Some(parent) < line.node);
                let bound = parent
                    .filter(|_| vertices.is_empty())
                    .and_then(|parent| self.nodes.get(parent as usize)?.bound);
                self.nodes.push(TraceNode {
                    parent: *parent,
                    require: *require,
                    forbid: *forbid,
                    counted: counted.clone(),
                    is_district: *district,
                    fate: None,
                    bound,
                });
                in_order
                    && require.iter().chain(forbid).all(arc)
                    && vertices.iter().all(vertex)
                    && counts_known(counted)
            }
            Event::Incumbent { arcs, .. } | Event::Fix { arcs, .. } => arcs.iter().all(arc),
            Event::Lp { point, .. } => point.iter().all(|entry| arc(&[entry.0, entry.1])),
            Event::Cut {
                terminal,
                vertices,
                terms,
                ..
            } => {
                vertex(terminal)
                    && vertices.iter().all(vertex)
                    && terms.iter().all(|term| arc(&[term.0, term.1]))
            }
            Event::Branch {
                arc: ends, counted, ..
            } => arc(ends) && counts_known(counted),
            Event::NodeBound { value, .. } => self
                .nodes
                .get_mut(line.node? as usize)
                .map(|node| node.bound = Some(*value))
                .is_some(),
            Event::Close { fate, bound, .. } => self
                .nodes
                .get_mut(line.node? as usize)
                .map(|node| (node.fate, node.bound) = (Some(*fate), *bound))
                .is_some(),
            Event::End { .. } => !std::mem::replace(&mut self.is_complete, true),
            Event::Bound { .. } | Event::Unknown => true,
        };
        (names_exist
            && line
                .node
                .is_none_or(|node| (node as usize) < self.nodes.len()))
        .then_some(())
    }
}
