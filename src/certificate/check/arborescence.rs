//! The cheapest arborescence, and what each arc would add to it.

use super::model::Graph;

/// Edmonds' algorithm. Each group of vertices pays for its cheapest entering arc, and that comes
/// off all arcs that enter it. Returns the sum paid and leaves the remainders in `costs`, or `None`
/// if some group cannot be entered.
pub(super) fn cheapest_arborescence(graph: &Graph, costs: &mut [i128]) -> Option<i128> {
    let count = graph.vertices.len();
    let mut entering = vec![Vec::new(); count];
    graph
        .arcs
        .iter()
        .enumerate()
        .for_each(|(index, arc)| entering[arc.head as usize].push(index));
    let mut group_of: Vec<usize> = (0..count).collect();
    let mut members: Vec<Vec<usize>> = (0..count).map(|vertex| vec![vertex]).collect();
    let (mut rooted, mut on_walk) = (vec![false; count], vec![false; count]);
    rooted[0] = true;
    let mut paid = 0;
    for start in 1..count {
        let (mut walk, mut group) = (Vec::new(), group_of[start]);
        while !rooted[group] {
            on_walk[group] = true;
            walk.push(group);
            let cheapest = *entering[group].iter().min_by_key(|&&arc| costs[arc])?;
            let price = costs[cheapest];
            entering[group].iter().for_each(|&arc| costs[arc] -= price);
            paid += price;
            group = group_of[graph.arcs[cheapest].tail as usize];
            if on_walk[group] && !rooted[group] {
                let cycle = walk.split_off(walk.iter().rposition(|&earlier| earlier == group)?);
                group = *cycle.iter().max_by_key(|&&part| members[part].len())?;
                for part in cycle.into_iter().filter(|&part| part != group) {
                    let (vertices, arcs) = (
                        std::mem::take(&mut members[part]),
                        std::mem::take(&mut entering[part]),
                    );
                    vertices.iter().for_each(|&vertex| group_of[vertex] = group);
                    members[group].extend(vertices);
                    entering[group].extend(arcs);
                }
                entering[group].retain(|&arc| group_of[graph.arcs[arc].tail as usize] != group);
            }
        }
        walk.into_iter().for_each(|group| rooted[group] = true);
    }
    Some(paid)
}
