//! The rows of the LP, as data. Each says `terms >= side`, in whole numbers, and holds for every
//! layout of its node. docs/certificate-limits.md defines them for the checkers.

use super::constraints::Ramp;
use super::{Choices, Column, Selection, constraints};
use crate::certificate::{RowRecord, gaps};
use crate::model::{Kind, Model};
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
    /// it, and any share of it in a root counts for that root's opening.
    Entry {
        set: Vec<u32>,
        terminal: Option<u32>,
    },
    /// Along a terminal's path, each rise in height is made up by the arc's detour and its toll. So
    /// the terminal's detour and the tolls of the dug arcs that may serve it add up to its height.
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

    /// Calls `visit` with the place of each column in the row, and its coefficient. In
    /// [`Detours`](Self::Detours), that is for each cable of the column. `marks` has a 0 for each
    /// vertex, and is left so.
    #[inline]
    pub fn each_term(
        &self,
        choices: &Choices,
        selection: &Selection,
        marks: &mut [i64],
        mut visit: impl FnMut(usize, i64),
    ) {
        let graph = &choices.graph;
        let mut count = |arcs: &[u32], least: u32, factor: i64| {
            for &arc in arcs {
                let own = selection
                    .along(choices, arc)
                    .filter(|(_, column)| column.least >= least);
                own.for_each(|(place, _)| visit(place, factor));
            }
        };
        match self {
            Self::Count { arcs, sign, .. } => count(arcs, 0, *sign),
            Self::Decision {
                tally, is_reached, ..
            } => count(&tally.arcs, tally.least, if *is_reached { 1 } else { -1 }),
            Self::Feed { arc, least } => {
                count(&[*arc], *least, -1);
                let fed = &graph.arcs[*arc as usize];
                for (place, column) in selection.entering(fed.tail) {
                    if column.kind != Kind::Unused
                        && column.tail != fed.head
                        && column.most >= least + choices.cables(fed.tail)
                    {
                        visit(place, 1);
                    }
                }
            }
            Self::Onward(ramp) => {
                for (place, column) in selection.entering(ramp.terminal) {
                    visit(
                        place,
                        ramp.most_of(column.most - choices.cables(ramp.terminal)),
                    );
                }
                for (place, column) in selection.leaving(ramp.terminal) {
                    visit(place, -ramp.of(column.least));
                }
            }
            Self::Opened { terminal, opening } => {
                count(&[*opening], 0, 1);
                let shares = selection.entering(choices.shares_of(*terminal));
                shares
                    .filter(|(_, share)| share.arc == *opening)
                    .for_each(|(place, _)| visit(place, -1));
            }
            Self::Choose { head } => selection.of_head(*head).for_each(|place| visit(place, 1)),
            Self::Flow { vertex } => each_of_flow(selection, *vertex, |load| load, visit),
            Self::Balance { vertex, measure } => each_of_flow(
                selection,
                *vertex,
                |load| choices.measures[*measure].of(load),
                visit,
            ),
            Self::Load {
                set,
                rounding,
                measure,
            } => {
                set.iter().for_each(|&vertex| marks[vertex as usize] = 1);
                let round = |load, sign: i64| {
                    rounding.of(sign * i64::from(choices.measured(*measure, load)))
                };
                each_of_load_cut(selection, set, round, marks, visit);
                set.iter().for_each(|&vertex| marks[vertex as usize] = 0);
            }
            Self::Entry { set, terminal } => {
                set.iter().for_each(|&vertex| marks[vertex as usize] = 1);
                let may_serve = terminal.map(|terminal| choices.may_serve(terminal));
                let counts = |column: &Column| match column.kind {
                    Kind::Trench => may_serve
                        .as_ref()
                        .is_none_or(|may_serve| may_serve(column.arc)),
                    Kind::Opening => terminal.is_none() || !choices.has_shares,
                    Kind::Unused => false,
                };
                for (place, column) in set.iter().flat_map(|&vertex| selection.entering(vertex)) {
                    if counts(column) && marks[column.tail as usize] == 0 {
                        visit(place, 1);
                    }
                }
                for (place, share) in terminal
                    .iter()
                    .flat_map(|&terminal| selection.entering(choices.shares_of(terminal)))
                {
                    visit(place, marks[graph.arcs[share.arc as usize].head as usize]);
                }
                set.iter().for_each(|&vertex| marks[vertex as usize] = 0);
            }
            Self::Path {
                terminal,
                heights,
                by_shares,
            } => {
                heights
                    .iter()
                    .for_each(|&(vertex, height)| marks[vertex as usize] = height);
                let may_serve = choices.may_serve(*terminal);
                let counts = |column: &Column| match column.kind {
                    Kind::Trench => may_serve(column.arc),
                    Kind::Opening => !by_shares,
                    Kind::Unused => false,
                };
                for &(vertex, height) in heights {
                    for (place, column) in selection
                        .entering(vertex)
                        .filter(|(_, column)| counts(column))
                    {
                        let rise = height - graph.hops[column.arc as usize].detour;
                        // Arcs come in the order of their detours.
                        if rise <= 0 {
                            break;
                        }
                        visit(place, (rise - marks[column.tail as usize]).max(0));
                    }
                }
                for (place, share) in selection
                    .entering(choices.shares_of(*terminal))
                    .filter(|_| *by_shares)
                {
                    visit(place, marks[graph.arcs[share.arc as usize].head as usize]);
                }
                heights
                    .iter()
                    .for_each(|&(vertex, _)| marks[vertex as usize] = 0);
            }
            Self::Detours => {
                for (place, column) in selection
                    .columns
                    .iter()
                    .enumerate()
                    .filter(|(_, column)| column.kind == Kind::Trench)
                {
                    visit(place, graph.hops[column.arc as usize].detour);
                }
            }
            Self::Shares { opening } => {
                selection
                    .along(choices, *opening)
                    .for_each(|(place, column)| visit(place, column.load.into()));
                for terminal in graph.vertices() {
                    for (place, _) in selection
                        .entering(choices.shares_of(terminal))
                        .filter(|(_, share)| share.arc == *opening)
                    {
                        visit(place, -i64::from(choices.cables(terminal)));
                    }
                }
            }
            Self::Reach { .. } => {}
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

#[inline]
fn each_of_flow(
    selection: &Selection,
    vertex: u32,
    measured: impl Fn(u32) -> u32,
    mut visit: impl FnMut(usize, i64),
) {
    for (place, column) in selection.entering(vertex) {
        visit(place, measured(column.load).into());
    }
    for (place, column) in selection.leaving(vertex) {
        visit(place, -i64::from(measured(column.load)));
    }
}

/// The vertices of the set are marked. A wide class counts with the load that is best for the row.
#[inline]
fn each_of_load_cut(
    selection: &Selection,
    set: &[u32],
    round: impl Fn(u32, i64) -> i64,
    marks: &[i64],
    mut visit: impl FnMut(usize, i64),
) {
    // Dividing takes longer than all else here, so each light load is rounded once.
    let mut known = [[i64::MIN; 256]; 2];
    let mut rounded = |load: u32, is_leaving: bool| {
        let round = || round(load, if is_leaving { -1 } else { 1 });
        let Some(known) = known[usize::from(is_leaving)].get_mut(load as usize) else {
            return round();
        };
        if *known == i64::MIN {
            *known = round();
        }
        *known
    };
    for &vertex in set {
        for (place, column) in selection
            .entering(vertex)
            .filter(|(_, column)| marks[column.tail as usize] == 0)
        {
            visit(place, rounded(column.most, false));
        }
        for (place, column) in selection
            .leaving(vertex)
            .filter(|(_, column)| marks[column.head as usize] == 0)
        {
            visit(place, rounded(column.least, true));
        }
    }
}
