//! A YAML document as a tree whose nodes know their places.

use crate::control::Watch;
use crate::error::{Error, Result, bad_input, quoted};
use crate::formats::{Input, LARGEST_DOCUMENT, Origin, text};
use crate::system::disk::Disk;
use saphyr_parser::{Event, Parser};
use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::rc::Rc;

const DEEPEST_NESTING: usize = 64;
const MOST_INCLUDES_IN_A_ROW: usize = 8;

/// An alias shares its anchor's node, so that no document grows as it is read.
#[derive(Clone)]
pub(super) struct Node {
    line: usize,
    value: Rc<Value>,
    file: Rc<File>,
}

struct File {
    path: Option<PathBuf>,
    disk: Disk,
    is_included: bool,
}

enum Value {
    Text(String),
    List(Vec<Node>),
    Map(Vec<(String, Node)>),
    /// windIO's `!include`. The file is read only if its content is needed.
    Include(String),
}

/// A list or a map that has begun: its line, its anchor, and its items so far.
type Open = (usize, usize, Vec<Node>);

impl Node {
    pub fn parse(text: &str, input: &Input, watch: &Watch) -> Result<Self> {
        let path = if let Origin::File(path) = &input.origin {
            Some(path.clone())
        } else {
            None
        };
        Self::of_file(
            text,
            File {
                path,
                disk: input.disk.clone(),
                is_included: false,
            },
            watch,
        )
    }

    fn of_file(text: &str, file: File, watch: &Watch) -> Result<Self> {
        if text.len() > LARGEST_DOCUMENT {
            bad_input!(
                "it is larger than 256 MiB, the limit for YAML; move the wind data to a file of its own"
            );
        }
        let (file, mut anchors, mut open): (_, HashMap<usize, Self>, Vec<Open>) =
            (Rc::new(file), HashMap::new(), vec![Open::default()]);
        for (count, event) in Parser::new_from_str(text).enumerate() {
            watch.poll(count, "reading")?;
            let (event, span) = event.map_err(|cause| {
                Error::input(format!(
                    "it is not valid YAML ({}); mend it there",
                    cause.info()
                ))
                .at_line(cause.marker().line())
            })?;
            let line = span.start.line();
            let (line, anchor, value) = match event {
                Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _)
                    if open.len() < DEEPEST_NESTING =>
                {
                    open.push((line, anchor, Vec::new()));
                    continue;
                }
                Event::SequenceStart(..) | Event::MappingStart(..) => {
                    bad_input!(line = line, "it is nested too deeply; simplify it")
                }
                Event::SequenceEnd | Event::MappingEnd => {
                    let (line, anchor, items) = open.pop().unwrap_or_default();
                    (
                        line,
                        anchor,
                        Rc::new(if event == Event::MappingEnd {
                            map(items)?
                        } else {
                            Value::List(items)
                        }),
                    )
                }
                Event::Scalar(text, _, anchor, Some(tag)) if tag.suffix == "include" => {
                    (line, anchor, Rc::new(Value::Include(text.into())))
                }
                Event::Scalar(text, _, anchor, _) => {
                    (line, anchor, Rc::new(Value::Text(text.into())))
                }
                Event::Alias(anchor) => match anchors.get(&anchor) {
                    Some(node) => (line, 0, node.value.clone()),
                    None => bad_input!(
                        line = line,
                        "an alias stands within its own anchor; write it out"
                    ),
                },
                _ => continue,
            };
            let node = Self {
                line,
                value,
                file: file.clone(),
            };
            anchors.extend((anchor != 0).then(|| (anchor, node.clone())));
            open.last_mut()
                .into_iter()
                .for_each(|parent| parent.2.push(node.clone()));
        }
        match &open.pop().unwrap_or_default().2[..] {
            [only] => Ok(only.clone()),
            _ => bad_input!("it must hold one YAML document; put each in a file of its own"),
        }
    }

    pub fn place(&self) -> String {
        match self.file.path.as_ref().filter(|_| self.file.is_included) {
            Some(path) => format!("{}, line {}", path.display(), self.line),
            None => format!("line {}", self.line),
        }
    }

    pub fn fault(&self, what: impl Into<String>) -> Error {
        Error::input(what).at(self.place())
    }

    /// The node itself, or the document that it includes.
    fn followed(&self, watch: &Watch) -> Result<Self> {
        let mut node = self.clone();
        for _ in 0..MOST_INCLUDES_IN_A_ROW {
            let Value::Include(name) = &*node.value else {
                return Ok(node);
            };
            let path = node
                .file
                .path
                .as_ref()
                .map(|path| path.with_file_name(name));
            let is_yaml = [".yaml", ".yml"]
                .iter()
                .any(|ending| name.to_lowercase().ends_with(ending));
            let Some(path) = path.filter(|path| is_yaml && node.file.disk.has_file(path)) else {
                return Err(node.fault(format!("it includes {}, which is no YAML file beside it; check the path, or paste its content in", quoted(name))));
            };
            let file = File {
                path: Some(path.clone()),
                disk: node.file.disk.clone(),
                is_included: true,
            };
            node = Input::on(&node.file.disk, path).parsed(watch, |bytes| {
                Self::of_file(&text::decode(bytes, None)?, file, watch)
            })?;
        }
        Err(self.fault("its includes go round in a circle; paste the content in"))
    }

    /// A member of a map, unless it is missing or empty.
    pub fn get(&self, key: &str, watch: &Watch) -> Result<Option<Self>> {
        let Value::Map(members) = &*self.value else {
            return Ok(None);
        };
        let found = members
            .iter()
            .find(|member| member.0 == key)
            .map(|member| &member.1);
        if found.is_none() && members.iter().any(|member| member.0 == "<<") {
            return Err(self.fault(
                "it merges another map with `<<`, which is not read; write the members out",
            ));
        }
        let is_empty = |node: &&Self| {
            node.text()
                .is_some_and(|text| ["", "~", "null"].contains(&text))
        };
        found
            .filter(|node| !is_empty(node))
            .map(|node| node.followed(watch))
            .transpose()
    }

    pub fn need(&self, key: &str, watch: &Watch) -> Result<Self> {
        self.get(key, watch)?
            .ok_or_else(|| self.fault(format!("`{key}` is missing here; add it")))
    }

    pub fn keys(&self) -> Vec<&str> {
        match &*self.value {
            Value::Map(members) => members.iter().map(|member| member.0.as_str()).collect(),
            _ => Vec::new(),
        }
    }

    pub fn is_list(&self) -> bool {
        matches!(*self.value, Value::List(_))
    }

    pub fn list(&self, watch: &Watch) -> Result<Vec<Self>> {
        match &*self.value {
            Value::List(items) => items.iter().map(|item| item.followed(watch)).collect(),
            _ => Err(self.fault("a list belongs here; write it as [1, 2, 3]")),
        }
    }

    pub fn text(&self) -> Option<&str> {
        if let Value::Text(text) = &*self.value {
            Some(text)
        } else {
            None
        }
    }

    pub fn number(&self) -> Result<f64> {
        let text = self.text().unwrap_or_default();
        let number = text.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| {
            self.fault(format!(
                "{} is not a number; write it like 1250.5",
                quoted(text)
            ))
        })
    }

    /// The lines of a text that are not blank, each as a node of its own.
    pub fn lines(&self) -> Vec<Self> {
        let lines = (self.line..)
            .zip(self.text().unwrap_or_default().lines())
            .filter(|(_, text)| !text.trim().is_empty());
        lines
            .map(|(line, text)| Self {
                line,
                value: Rc::new(Value::Text(text.trim().into())),
                file: self.file.clone(),
            })
            .collect()
    }
}

fn map(items: Vec<Node>) -> Result<Value> {
    let (mut members, mut seen) = (Vec::new(), HashSet::new());
    for pair in items.chunks_exact(2) {
        let key = pair[0].text().unwrap_or_default();
        if !seen.insert(key) {
            return Err(pair[0].fault(format!("{} comes twice; keep one", quoted(key))));
        }
        members.push((key.to_owned(), pair[1].clone()));
    }
    Ok(Value::Map(members))
}
