//! Which of a node's columns its LP holds.

use super::{Choices, Selection, Stance};
use crate::lp::Standing;
use crate::model::Kind;
use crate::solver::tuning::limited::{COLUMNS_A_ROUND, SPARE_COLUMNS};
use crate::sorting::Order;

/// A column that would save less than this share of a vertex's cost saves nothing.
const LEAST_SAVING: f64 = 1e-10;

/// All that come from the source or a root, and for each vertex its cheapest few trenches.
pub fn first(choices: &Choices, left: &Selection) -> Vec<(u32, Stance)> {
    let (is_root, mut columns) = (choices.roots(), Vec::new());
    for head in choices.choosers() {
        let mut arcs: Vec<_> = left.arcs_into(head).collect();
        arcs.order_by_key(|column| column.cost);
        let from_root = arcs
            .iter()
            .find(|column| is_root[column.tail as usize])
            .map(|column| column.arc);
        arcs.truncate(COLUMNS_A_ROUND);
        for (place, column) in left.entering(head) {
            if column.kind != Kind::Trench
                || Some(column.arc) == from_root
                || arcs.iter().any(|cheap| cheap.arc == column.arc)
            {
                columns.push((left.numbers[place], Stance::OF_NEW_COLUMN));
            }
        }
    }
    columns
}

/// Keeps the columns that are in use or nearly worth it, and adds the best of those that are
/// missing. `extra` has the reduced costs of what is `left`. Returns whether any would lower the LP.
pub fn renew(
    choices: &Choices,
    left: &Selection,
    extra: &[i128],
    columns: &mut Vec<(u32, Stance)>,
    best_cost: i128,
) -> bool {
    let mut standing = vec![None; extra.len()];
    let mut held = columns.iter().peekable();
    for (place, &number) in left.numbers.iter().enumerate() {
        while held.next_if(|column| column.0 < number).is_some() {}
        standing[place] = held
            .next_if(|column| column.0 == number)
            .map(|column| column.1);
    }
    let tolerance = (LEAST_SAVING * best_cost as f64 / choices.graph.len() as f64) as i128;
    let (mut is_missing_some, mut resting, mut missing) = (false, Vec::new(), Vec::new());
    let mut wanted = Vec::new();
    for head in choices.choosers() {
        let places = left.of_head(head);
        let cheapest_held = places
            .clone()
            .filter(|&place| standing[place].is_some())
            .map(|place| extra[place])
            .min();
        missing.clear();
        for place in places {
            let saving = cheapest_held.map_or(i128::MAX, |held| held - extra[place]);
            match standing[place].map(|stance: Stance| stance.standing) {
                Some(Standing::Basic | Standing::AtUpper) => wanted.push(place),
                None if saving > tolerance => missing.push(place),
                // Those that are held already count for more, so that none goes and comes for ever.
                Some(Standing::AtLower) => resting.push((-saving / 2, place)),
                None => resting.push((-saving, place)),
            }
        }
        is_missing_some |= !missing.is_empty();
        missing.order_by_key(|&place| extra[place]);
        wanted.extend(missing.iter().take(COLUMNS_A_ROUND));
    }
    let spare = SPARE_COLUMNS * choices.graph.len();
    if resting.len() > spare {
        resting.select_nth_unstable(spare);
        let ties = resting
            .split_off(spare)
            .into_iter()
            .filter(|&(cost, place)| cost <= tolerance && standing[place].is_some());
        resting.extend(ties);
    }
    wanted.extend(resting.iter().map(|resting| resting.1));
    wanted.sort_unstable();
    *columns = wanted
        .into_iter()
        .map(|place| {
            (
                left.numbers[place],
                standing[place].unwrap_or(Stance::OF_NEW_COLUMN),
            )
        })
        .collect();
    is_missing_some
}
