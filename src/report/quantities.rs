//! The bill of quantities: what to dig and to order. Its costs add up to the layout's.

use super::Solved;
use super::table::{Table, cells};
use crate::problem::{Edge, Trench};
use ordered_float::OrderedFloat;
use std::collections::BTreeMap;

/// In the order of the bill.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Item {
    Trench,
    Drop,
    Existing,
    Crossing,
    Duct,
    Cable,
    Root,
    LostRevenue,
}

/// What is priced alike shares a line.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Line {
    item: Item,
    description: String,
    size: Option<OrderedFloat<f64>>,
    /// `None` where it varies, and only the mean can be given.
    price: Option<OrderedFloat<f64>>,
}

/// Each line's quantity and cost.
#[derive(Default)]
struct Bill(BTreeMap<Line, [f64; 2]>);

impl Bill {
    fn add(
        &mut self,
        (item, description, size): (Item, &str, Option<f64>),
        price: Option<f64>,
        [quantity, cost]: [f64; 2],
    ) {
        if quantity > 0.0 || cost > 0.0 {
            let line = Line {
                item,
                description: description.into(),
                size: size.map(OrderedFloat),
                price: price.map(OrderedFloat),
            };
            let sums = self.0.entry(line).or_default();
            *sums = [sums[0] + quantity, sums[1] + cost];
        }
    }

    fn add_digging(&mut self, solved: &Solved, trench: &Trench, edge: &Edge) {
        let problem = solved.problem;
        if trench.existing {
            return self.add((Item::Existing, "", None), Some(0.0), [trench.length, 0.0]);
        }
        let (price, size) = (
            problem.trench_price(edge, trench.demand),
            problem.trench_size(trench.demand),
        );
        let size = size.map(|size| size.0);
        let surface = problem
            .network
            .route(edge)
            .and_then(|route| route.surface.as_deref());
        let item = if edge.is_drop {
            Item::Drop
        } else {
            Item::Trench
        };
        // In open ground the factor is a mean over the trench's own route.
        let is_mixed = !solved.follows_streets() && trench.trench_factor != 1.0;
        let description = if is_mixed {
            "through other ground"
        } else {
            surface.unwrap_or_default()
        };
        let own_price = price * trench.trench_factor;
        self.add(
            (item, description, size),
            Some(own_price).filter(|_| !is_mixed),
            [trench.length, own_price * trench.length],
        );

        let (count, cost) = (
            f64::from(trench.soft_crossings),
            price * problem.crossing_length(edge),
        );
        self.add(
            (Item::Crossing, "", size),
            Some(cost / count),
            [count, cost],
        );
    }
}

pub(super) fn bill(solved: &Solved) -> Table {
    let (problem, layout, mut bill) = (solved.problem, solved.layout(), Bill::default());
    for trench in &layout.trenches {
        let edge = problem.network.edge(trench.link.edge);
        bill.add_digging(solved, trench, &edge);
        if solved.has_size_costs() {
            let amounts = [edge.duct_length(), problem.size_cost(&edge, trench.demand)];
            bill.add(
                (Item::Duct, "", trench.size_load),
                Some(problem.sizes.price(trench.demand)),
                amounts,
            );
        }
    }
    let by_load = if problem.has_loads() {
        "length times load"
    } else {
        ""
    };
    bill.add(
        (Item::Cable, by_load, None),
        Some(problem.scenario.cable_cost),
        [layout.load_length, layout.cable_cost],
    );
    for &root in &layout.root_vertices {
        let root = &problem.vertices()[root as usize];
        bill.add(
            (Item::Root, &root.name, None),
            Some(root.opening_cost),
            [1.0, root.opening_cost],
        );
    }
    if layout.lost_revenue > 0.0 {
        bill.add(
            (Item::LostRevenue, "terminals left out", None),
            None,
            [layout.left_out.len() as f64, layout.lost_revenue],
        );
    }

    let row = |(line, [quantity, cost]): (Line, [f64; 2])| {
        let (item, unit) = match line.item {
            Item::Trench => ("trench", solved.frame.unit()),
            Item::Drop => ("drop", solved.frame.unit()),
            Item::Existing => ("existing trench", solved.frame.unit()),
            Item::Crossing => ("crossing", "each"),
            Item::Duct => ("duct", solved.frame.unit()),
            Item::Cable => ("cable", solved.frame.unit()),
            Item::Root => ("root", "each"),
            Item::LostRevenue => ("lost revenue", "each"),
        };
        let price = line.price.map_or(cost / quantity, |price| price.0);
        cells![
            item,
            line.description,
            line.size.map(|size| size.0),
            quantity,
            unit,
            price,
            cost
        ]
    };
    Table::new(
        "Bill of quantities",
        "item,description,size,quantity,unit,unit price,cost",
        bill.0.into_iter().map(row),
    )
}
