//! What a built plan leaves to be added: the cables that are not yet laid, and the room for them.
//!
//! New cables may take any way, through built trenches and new ones. Where a duct is too full, a
//! second trench may be dug beside it. But a plan with switchgear stays *radial*: each of its
//! trenches is required, so that nothing new closes a ring, and feeders and crossings count them.

use crate::collections::Lists;
use crate::problem::{
    Duct, Edge, Edges, Network, PointLimits, Quantity, Role, Route, Scenario, in_thousandths,
};

/// `edges` are those of `network.built`.
pub(super) fn leave_what_may_be_added(
    network: &mut Network,
    edges: &[u32],
    scenario: &Scenario,
    is_open_ground: bool,
) {
    let is_radial = stays_radial(network, scenario, is_open_ground);
    let demands = Demands::take_off_what_is_laid(network);
    let open_roots = open_roots(network, scenario, &demands);
    let Edges::Listed(mut listed) =
        std::mem::replace(&mut network.edges, Edges::Listed(Vec::new()))
    else {
        unreachable!("the edges of a site with a built plan are listed");
    };

    let (mut is_kept, mut has_room) = (vec![true; listed.len()], Vec::new());
    for (place, &index) in edges.iter().enumerate() {
        let new = Edge {
            required: false,
            ..listed[index as usize]
        };
        let (built, route) = (
            &network.built[place],
            network.route(&new).cloned().unwrap_or_default(),
        );
        let less_laid = |most: f64| in_thousandths(most - built.laid.load);
        let (in_trench, in_duct) = match route.duct {
            Duct::OfRoot => (None, None),
            Duct::Holds(most) => (Some(most), built.size),
            Duct::Usual => (scenario.limits.max_cables, built.size),
        };
        let in_trench = in_trench.map_or(f64::INFINITY, |most| less_laid(most.0));
        let room = in_duct.map_or(in_trench, less_laid).min(in_trench);
        has_room.push(room >= demands.least);
        let is_required = is_radial && built.laid.load > 0.0;
        is_kept[index as usize] = has_room[place] || is_required;
        listed[index as usize] = Edge {
            existing: true,
            has_duct: built.size.is_some(),
            required: is_required,
            ..demands.with_room(
                network,
                new,
                Route {
                    built: Some(place as u32),
                    ..route.clone()
                },
                room,
            )
        };
        if !is_radial && room < demands.all.min(in_trench) && in_trench >= demands.least {
            listed.push(demands.with_room(network, new, route, in_trench));
            is_kept.push(true);
        }
    }

    let mut is_shut = vec![false; network.vertices.len()];
    if is_radial {
        is_shut = beyond_full_trenches(network, &open_roots, &has_room);
        for &(root, _) in &open_roots {
            network.vertices[root as usize].is_endpoint = true;
        }
    } else {
        retire_points(network, &open_roots, &mut is_shut);
    }
    let mut is_kept = is_kept.into_iter();
    listed.retain(|edge| {
        let is_open = !is_shut[edge.from as usize] && !is_shut[edge.to as usize];
        is_kept.next() == Some(true) && (is_open || edge.required)
    });
    network.edges = Edges::Listed(listed);
}

fn stays_radial(network: &Network, scenario: &Scenario, is_open_ground: bool) -> bool {
    let limits = &scenario.limits;
    let of_points = || network.vertices.iter().map(|vertex| vertex.limits);
    let counts_trenches = limits.max_feeders.or(limits.max_branches).is_some()
        || of_points().any(|own| own.max_feeders.or(own.max_branches).is_some())
        || scenario
            .max_roots
            .is_some_and(|most| (most as usize) < network.roots().count());
    let limits_loads = limits
        .max_cables
        .or(limits.largest_size())
        .or(limits.root_capacity)
        .is_some()
        || of_points().any(|own| own.root_capacity.is_some())
        || network.built.iter().any(|trench| trench.size.is_some());
    counts_trenches || limits.no_crossings || (is_open_ground && limits_loads)
}

/// The loads, or else the cables, that are still to be laid.
struct Demands {
    all: f64,
    /// Of one terminal, among those that have any.
    least: f64,
}

impl Demands {
    fn take_off_what_is_laid(network: &mut Network) -> Self {
        let (mut all, mut least) = (0.0, f64::INFINITY);
        for vertex in &mut network.vertices {
            if let Some(laid) = vertex.laid {
                vertex.load = vertex
                    .load
                    .map(|load| Quantity(in_thousandths(load.0 - laid.load).max(0.0)));
                vertex.cables = u64::from(vertex.cables).saturating_sub(laid.cables) as u32;
                (vertex.demand, vertex.revenue) = (vertex.cables, None);
            }
            let own = vertex.load.map_or(vertex.cables.into(), |load| load.0);
            if own > 0.0 {
                (all, least) = (in_thousandths(all + own), least.min(own));
            }
        }
        Self {
            all,
            least: least.min(all),
        }
    }

    /// The edge on a route of its own. A limit that cannot bind is left out, which keeps the solve simple.
    fn with_room(&self, network: &mut Network, edge: Edge, mut route: Route, room: f64) -> Edge {
        if self.least <= room && room < self.all {
            route.duct = Duct::Holds(Quantity(room));
        }
        network.routes.push(route);
        Edge {
            route: network.routes.len() as u32 - 1,
            ..edge
        }
    }
}

/// The roots that feed the plan, each with whether it has room. They cost nothing more to open.
fn open_roots(network: &mut Network, scenario: &Scenario, demands: &Demands) -> Vec<(u32, bool)> {
    let mut outflow = vec![0.0; network.vertices.len()];
    for trench in &network.built {
        outflow[trench.ends[0] as usize] += trench.laid.load;
        outflow[trench.ends[1] as usize] -= trench.laid.load;
    }
    let mut open = Vec::new();
    for (index, root) in (0..).zip(&mut network.vertices) {
        let served = in_thousandths(outflow[index as usize]);
        if root.role == Role::Root && served > 0.0 {
            let capacity = root.limits.root_capacity.or(scenario.limits.root_capacity);
            let room = capacity.map(|most| Quantity(in_thousandths(most.0 - served)));
            let has_room = room.is_none_or(|room| room.0 >= demands.least);
            root.limits.root_capacity = room.filter(|room| has_room && room.0 > 0.0);
            root.opening_cost = 0.0;
            open.push((index, has_room));
        }
    }
    open
}

/// By vertex of a radial plan: whether no further cable can get to it.
fn beyond_full_trenches(
    network: &Network,
    open_roots: &[(u32, bool)],
    has_room: &[bool],
) -> Vec<bool> {
    let mut is_shut = vec![false; network.vertices.len()];
    let in_use = network
        .built
        .iter()
        .zip(has_room)
        .filter(|own| own.0.laid.load > 0.0);
    for (trench, _) in in_use.clone() {
        trench
            .ends
            .iter()
            .for_each(|&end| is_shut[end as usize] = true);
    }
    let onward = Lists::new(
        is_shut.len(),
        in_use.filter(|own| *own.1).map(|own| own.0.ends.into()),
    );
    let mut pending: Vec<u32> = open_roots
        .iter()
        .filter(|root| root.1)
        .map(|root| root.0)
        .collect();
    while let Some(vertex) = pending.pop() {
        if std::mem::replace(&mut is_shut[vertex as usize], false) {
            pending.extend(onward.of(vertex));
        }
    }
    is_shut
}

/// A terminal that has all its cables becomes a junction, and so does a full root, unless it is the last.
fn retire_points(network: &mut Network, open_roots: &[(u32, bool)], is_shut: &mut [bool]) {
    let is_served = |vertex: usize| {
        let own = &network.vertices[vertex];
        own.laid.is_some() && own.load.map_or(own.cables == 0, |load| load.0 == 0.0)
    };
    let mut retired: Vec<usize> = (0..is_shut.len())
        .filter(|&vertex| is_served(vertex))
        .collect();
    let mut full: Vec<usize> = open_roots
        .iter()
        .filter(|root| !root.1)
        .map(|root| root.0 as usize)
        .collect();
    if full.len() == network.roots().count() {
        is_shut[full.remove(0)] = true;
    }
    retired.extend(full);
    for index in retired {
        let vertex = &mut network.vertices[index];
        is_shut[index] = std::mem::take(&mut vertex.is_endpoint);
        (vertex.role, vertex.limits) = (Role::Junction, PointLimits::default());
        (vertex.cables, vertex.demand) = (0, 0);
    }
}
