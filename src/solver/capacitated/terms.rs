//! The coefficients of each row, for the columns of a selection.

use super::{Choices, Column, Row, Selection};
use crate::model::Kind;

impl Row {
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
                    Kind::Unused => *terminal == Some(column.head),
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
                if let Some(waiver) = graph.waiver(*terminal) {
                    selection
                        .along(choices, waiver as u32)
                        .for_each(|(place, _)| visit(place, marks[*terminal as usize]));
                }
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
