//! The rows of the LP, as data. Each says `terms >= side`, in whole numbers, and holds for every
//! layout of its node. docs/certificate-limits.md defines them for the checkers.

use super::constraints::Ramp;
use super::{Choices, constraints};
use crate::certificate::{RowRecord, gaps};
use crate::model::Model;
use crate::trace::Family;

/// Counts a layout's choices on some arcs.
#[derive(Clone, Debug, PartialEq)]
pub struct Tally {
    pub arcs: Vec<u32>,
    /// Only classes that start at this load or above count.
    pub least: u32,
}

/// The function by which a load cut rounds: a staircase that is subadditive and never falls
/// (Gomory, 1960). With a `step` of 1 it rounds `cables * numerator / denominator` up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rounding {
    pub numerator: u32,
    pub denominator: u32,
    pub step: u32,
}

impl Rounding {
    #[inline]
    pub fn of(self, cables: i64) -> i64 {
        let (scaled, denominator) = (
            i64::from(self.numerator) * cables,
            i64::from(self.denominator),
        );
        let step = i64::from(self.step);
        step * scaled.div_euclid(denominator) + scaled.rem_euclid(denominator).min(step)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Row {
    /// An equation: a head makes one choice.
    Choose { head: u32 },
    /// An equation: the cables that enter a vertex and do not leave it are its own.
    Flow { vertex: u32 },
    /// The same by a measure, at a vertex that is no root.
    Balance { vertex: u32, measure: usize },
    /// A constraint's own: the dug `arcs`, each counted as the `sign`, add up to the `side` or more.
    Count {
        arcs: Vec<u32>,
        sign: i64,
        side: i64,
        record: RowRecord,
        /// If it is a cut: its family and the vertices that it is about, for traces.
        cut: Option<(Family, Vec<u32>)>,
    },
    /// A branching: the tally is at least `count`, or else below it.
    Decision {
        depth: u32,
        tally: Tally,
        count: u32,
        is_reached: bool,
    },
    /// The cables that enter a set, less those that leave it, are its own. Rounding each term can
    /// only add up to more than rounding their sum (Uchoa and others, 2008). By a `measure`,
    /// the set has no root.
    Load {
        set: Vec<u32>,
        rounding: Rounding,
        measure: Option<usize>,
    },
    /// An arc with at least so many cables needs one into its tail that carries those and the
    /// tail's own, and that does not come from its head.
    Feed { arc: u32, least: u32 },
    /// What a terminal's branches count on a ramp is at most what they can with the load that comes in.
    Onward(Ramp),
    /// Some arc enters a set that holds a needed vertex. With a `terminal`, it is one that may serve
    /// it, and any share of it in a root counts for that root's opening. Its unused arc counts too.
    Entry {
        set: Vec<u32>,
        terminal: Option<u32>,
    },
    /// Along a terminal's path, each rise in height is made up by the arc's detour and its toll. So
    /// the terminal's detour and the tolls of the dug arcs that may serve it add up to its height,
    /// unless it is left out.
    Path {
        terminal: u32,
        heights: Vec<(u32, i64)>,
        by_shares: bool,
    },
    /// The detours of all cables, summed by trench, are those summed by terminal.
    Detours,
    /// A terminal's detour is within its reach.
    Reach { terminal: u32 },
    /// A root's opening carries the cables of all that have their share in it.
    Shares { opening: u32 },
    /// A terminal has its share only in a root that is opened.
    Opened { terminal: u32, opening: u32 },
}

impl Row {
    /// A layout digs at least so many of the `arcs`, for the reason that the `record` names.
    pub fn at_least(count: i64, arcs: Vec<u32>, record: RowRecord) -> Self {
        Self::Count {
            arcs,
            sign: 1,
            side: count,
            record,
            cut: None,
        }
    }

    pub fn at_most(count: i64, arcs: Vec<u32>, record: RowRecord) -> Self {
        Self::Count {
            arcs,
            sign: -1,
            side: -count,
            record,
            cut: None,
        }
    }

    /// Such a count as a cut, which may be dropped again.
    pub fn into_cut(mut self, family: Family, vertices: Vec<u32>) -> Self {
        if let Self::Count { cut, .. } = &mut self {
            *cut = Some((family, vertices));
        }
        self
    }

    /// Those that every node starts with.
    pub fn of_model(model: &Model, choices: &Choices) -> Vec<Self> {
        let mut rows = Vec::from_iter(choices.choosers().map(|head| Self::Choose { head }));
        rows.extend(choices.graph.vertices().map(|vertex| Self::Flow { vertex }));
        if !choices.measures.is_empty() {
            let is_root = choices.roots();
            let others = choices
                .graph
                .vertices()
                .filter(|&vertex| !is_root[vertex as usize]);
            rows.extend(others.map(|vertex| Self::Balance { vertex, measure: 0 }));
        }
        for constraint in constraints::ALL {
            rows.extend(constraint.rows(model, choices));
        }
        if choices.has_shares {
            rows.extend(choices.openings().map(|opening| Self::Shares { opening }));
        }
        rows.extend(choices.has_paths.then_some(Self::Detours));
        rows
    }

    pub fn is_equation(&self) -> bool {
        matches!(
            self,
            Self::Choose { .. } | Self::Flow { .. } | Self::Balance { .. }
        )
    }

    /// Whether it was found by separation, and may be dropped again.
    pub fn is_cut(&self) -> bool {
        use Row::{Count, Entry, Feed, Load, Onward, Opened, Path, Reach};
        matches!(
            self,
            Load { .. }
                | Feed { .. }
                | Onward(_)
                | Entry { .. }
                | Count { cut: Some(_), .. }
                | Path { .. }
                | Opened { .. }
                | Reach { .. }
        )
    }

    /// Whether its terms are whole lengths, and not counts.
    pub fn is_of_lengths(&self) -> bool {
        matches!(self, Self::Path { .. } | Self::Detours | Self::Reach { .. })
    }

    pub fn side(&self, choices: &Choices) -> i64 {
        match self {
            Self::Choose { .. } | Self::Entry { .. } => 1,
            Self::Flow { vertex } => choices.cables(*vertex).into(),
            Self::Balance { vertex, measure } => choices.measures[*measure]
                .of(choices.cables(*vertex))
                .into(),
            Self::Count { side, .. } => *side,
            Self::Decision {
                count,
                is_reached: true,
                ..
            } => (*count).into(),
            Self::Decision { count, .. } => 1 - i64::from(*count),
            Self::Load {
                set,
                rounding,
                measure,
            } => rounding.of(set
                .iter()
                .map(|&vertex| i64::from(choices.measured(*measure, choices.cables(vertex))))
                .sum()),
            Self::Path {
                terminal, heights, ..
            } => heights
                .iter()
                .find(|height| height.0 == *terminal)
                .map_or(0, |height| height.1),
            Self::Reach { terminal } => -choices.longest_detour[*terminal as usize].unwrap_or(0),
            Self::Feed { .. }
            | Self::Onward(_)
            | Self::Detours
            | Self::Shares { .. }
            | Self::Opened { .. } => 0,
        }
    }

    /// Calls `visit` with each terminal whose detour is in the row, and its coefficient.
    pub fn each_detour(&self, choices: &Choices, mut visit: impl FnMut(u32, i64)) {
        match self {
            Self::Path { terminal, .. } => visit(*terminal, 1),
            Self::Reach { terminal } => visit(*terminal, -1),
            Self::Detours => {
                for vertex in choices
                    .graph
                    .vertices()
                    .filter(|&vertex| choices.cables(vertex) > 0)
                {
                    visit(vertex, -i64::from(choices.cables(vertex)));
                }
            }
            _ => {}
        }
    }

    /// `None` for those that a bound accounts for in its own way. The record of an equation says
    /// whether its `dual` is positive.
    pub fn record(&self, choices: &Choices, dual: i64) -> Option<RowRecord> {
        let graph = &choices.graph;
        let id = |arc: &u32| graph.arcs[*arc as usize].id;
        Some(match self {
            Self::Choose { .. } | Self::Flow { .. } | Self::Reach { .. } => return None,
            Self::Count { record, .. } => record.clone(),
            Self::Decision { depth, .. } => RowRecord::Decision(*depth),
            Self::Balance { vertex, measure } => RowRecord::Balance(
                choices.measures[*measure].weights.clone(),
                *vertex,
                dual > 0,
            ),
            Self::Load {
                set,
                rounding,
                measure,
            } => {
                let Rounding {
                    numerator,
                    denominator,
                    step,
                } = *rounding;
                let set = gaps(set.clone());
                match measure.map(|measure| choices.measures[measure].weights.clone()) {
                    Some(weights) => RowRecord::Weighed(weights, set, numerator, denominator, step),
                    None => RowRecord::Load(set, numerator, denominator, step),
                }
            }
            Self::Feed { arc, least } => RowRecord::Feed(id(arc), *least),
            Self::Onward(ramp) => RowRecord::Onward(ramp.terminal, ramp.from, ramp.to),
            Self::Entry { set, terminal } => RowRecord::Entry(gaps(set.clone()), *terminal),
            Self::Path {
                terminal,
                heights,
                by_shares,
            } => {
                let (vertices, values) = heights.iter().copied().unzip();
                RowRecord::Path(*terminal, gaps(vertices), values, *by_shares)
            }
            Self::Opened { terminal, opening } => {
                RowRecord::Opened(*terminal, graph.arcs[*opening as usize].head)
            }
            Self::Detours => RowRecord::Detours,
            Self::Shares { opening } => RowRecord::Shares(graph.arcs[*opening as usize].head),
        })
    }
}
