//! Small random problems under limits, and their optima by brute force. Nothing here uses the
//! crate's idea of a layout or a crossing.

mod enumeration;

use cabletrench::{Error, Problem, Role, Scenario, Site};
use fastrand::Rng;

#[derive(Clone, Debug)]
pub struct Place {
    role: Role,
    at: [i32; 2],
    cables: u32,
    opening_cost: f64,
    root_capacity: Option<u32>,
    max_feeders: Option<u32>,
    max_branches: Option<u32>,
    reach: Option<f64>,
    is_endpoint: bool,
    revenue: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Link {
    ends: [usize; 2],
    cable: f64,
    trench: f64,
    max_cables: Option<u32>,
    is_required: bool,
    is_drop: bool,
}

#[derive(Clone, Debug)]
pub struct Case {
    places: Vec<Place>,
    links: Vec<Link>,
    prices: (f64, f64),
    drop_cost: Option<f64>,
    max_roots: Option<u32>,
    sizes: Vec<(u32, f64)>,
    size_costs: Vec<(u32, f64)>,
    /// If there are loads, the thousandths that each cable here stands for.
    load_of_a_cable: Option<u32>,
    no_crossings: bool,
}

/// The kinds of limit, in the order of [`Case::without`].
pub const KINDS: usize = 6;

impl Case {
    pub fn random(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let count = random.usize(4..8);
        // Many cables make the classes of loads wide.
        let bundle = if seed.is_multiple_of(3) { 20 } else { 1 };
        let rough = if seed.is_multiple_of(2) { 1.0 } else { 0.37 };
        let [
            of_trenches,
            of_roots,
            of_feeders,
            of_reach,
            has_sizes,
            no_crossings,
        ] = [(); KINDS].map(|()| random.u8(..5) < 2);
        let has_roots = of_roots || random.bool();
        let mut places = Vec::new();
        for index in 0..count {
            let role = match random.u8(..8) {
                _ if index == 0 => Role::Root,
                0 | 1 if has_roots => Role::Root,
                2 => Role::Junction,
                _ => Role::Terminal,
            };
            let (is_root, cables) = (
                role == Role::Root,
                [1, 1, 1, 1, 2, 3, u32::from(!seed.is_multiple_of(5))][random.usize(..7)] * bundle,
            );
            places.push(Place {
                role,
                at: [random.i32(0..5), random.i32(0..5)],
                cables: if role == Role::Terminal { cables } else { 0 },
                opening_cost: if is_root && random.bool() {
                    f64::from(random.u8(..20))
                } else {
                    0.0
                },
                root_capacity: (is_root && of_roots).then(|| random.u32(2 * bundle..7 * bundle)),
                max_feeders: (is_root && of_feeders).then(|| random.u32(1..3)),
                reach: (role == Role::Terminal && of_reach && random.bool())
                    .then(|| f64::from(random.u8(7..18)) * rough),
                max_branches: None,
                is_endpoint: false,
                revenue: None,
            });
        }
        let mut links = Vec::new();
        for ends in (0..count).flat_map(|to| (0..to).map(move |from| [from, to])) {
            if random.u8(..4) > 0 || ends[0] + 1 == ends[1] {
                links.push(Link {
                    ends,
                    cable: f64::from(random.u8(..10)) * rough,
                    trench: f64::from(random.u8(..15)) * rough,
                    max_cables: (of_trenches && random.u8(..4) > 0)
                        .then(|| random.u32(bundle..5 * bundle)),
                    is_required: random.u8(..25) == 0,
                    is_drop: false,
                });
            }
        }
        let mut sizes = vec![
            (random.u32(bundle..3 * bundle), 1.0),
            (random.u32(3 * bundle..5 * bundle), 2.5),
            (6 * bundle, f64::from(random.u8(2..6))),
        ];
        sizes.truncate(if has_sizes { random.usize(2..4) } else { 0 });
        let prices = [
            (0.0, 1.0),
            (1.0 / f64::from(bundle), 4.0),
            (1.0, 1.0),
            (1.0, 0.0),
        ][random.usize(..4)];
        Self {
            places,
            links,
            prices,
            drop_cost: None,
            max_roots: (random.u8(..5) == 0).then(|| random.u32(1..3)),
            sizes,
            size_costs: Vec::new(),
            load_of_a_cable: None,
            no_crossings,
        }
    }

    /// Rings, chains and bridges, with limits on cables alone and prices that are not concave.
    pub fn streets(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let count = random.usize(5..13);
        // Of so many cables, a bound knows only the leading bits.
        let bundle = [1, 1, 7, 300][random.usize(..4)];
        let rough = if random.bool() { 1.0 } else { 0.37 };
        let [has_roots, has_ducts, has_sizes] = [(); 3].map(|()| random.u8(..3) == 0);
        let mut places = Vec::new();
        for index in 0..count {
            let role = match random.u8(..8) {
                _ if index == 0 => Role::Root,
                0 if has_roots => Role::Root,
                1 | 2 => Role::Junction,
                _ => Role::Terminal,
            };
            let is_root = role == Role::Root;
            let has_cables = role == Role::Terminal && random.u8(..8) > 0;
            places.push(Place {
                role,
                at: [0, 0],
                cables: u32::from(has_cables) * random.u32(bundle..3 * bundle),
                opening_cost: f64::from(u8::from(is_root) * random.u8(..20)),
                root_capacity: (is_root && has_roots).then(|| random.u32(4 * bundle..16 * bundle)),
                max_feeders: None,
                reach: None,
                max_branches: None,
                is_endpoint: false,
                revenue: None,
            });
        }
        let mut pairs: Vec<[usize; 2]> = (1..count)
            .map(|to| [random.usize(to.saturating_sub(3)..to), to])
            .collect();
        for _ in 0..random.usize(1..5) {
            let to = random.usize(1..count);
            pairs.push([random.usize(..to), to]);
        }
        let link = |ends| Link {
            ends,
            cable: f64::from(random.u8(..10)) * rough,
            trench: f64::from(random.u8(..15)) * rough,
            max_cables: (has_ducts && random.bool()).then(|| random.u32(3 * bundle..12 * bundle)),
            is_required: random.u8(..30) == 0,
            is_drop: false,
        };
        let links = pairs.into_iter().map(link).collect();
        let mut catalogue = |is_given: bool| {
            let ranges = [1..3, 3..6, 6..10, 10..30].into_iter().filter(|_| is_given);
            let size = |range: std::ops::Range<u32>| {
                let most = random.u32(range.start * bundle..range.end * bundle);
                (most, f64::from(range.start + random.u32(..6)))
            };
            ranges.map(size).collect()
        };
        let (sizes, size_costs) = (catalogue(has_sizes), catalogue(!has_sizes || seed % 4 == 1));
        let prices = [(0.0, 1.0), (1.0 / f64::from(bundle), 4.0), (0.0, 0.0)];
        Self {
            places,
            links,
            prices: prices[random.usize(..if has_sizes { 2 } else { 3 })],
            drop_cost: None,
            max_roots: None,
            sizes,
            size_costs,
            load_of_a_cable: None,
            no_crossings: false,
        }
    }

    /// Turbines of two ratings on a small grid, where trenches run through points.
    pub fn farm(seed: u64) -> Self {
        let (mut random, mut case) = (Rng::with_seed(!seed), Self::random(seed));
        let ratings = [[1, 1], [5, 5], [5, 7], [2, 3], [16, 19]][random.usize(..5)];
        let mut grid: Vec<[i32; 2]> = (0..12).map(|cell| [cell % 4, cell / 4]).collect();
        random.shuffle(&mut grid);
        for (place, at) in case.places.iter_mut().zip(grid) {
            place.at = at;
            place.cables = place.cables.min(1) * ratings[random.usize(..2)];
            place.root_capacity = place.root_capacity.map(|_| random.u32(3..7) * ratings[1]);
            place.reach = place.reach.filter(|_| seed.is_multiple_of(4));
        }
        let most = random.u32(2 * ratings[1]..4 * ratings[1]);
        case.links
            .iter_mut()
            .for_each(|link| link.max_cables = Some(most));
        case.sizes.truncate(2);
        for (size, most) in case.sizes.iter_mut().zip([most / 2 + 1, most + 1]) {
            size.0 = most;
        }
        case.no_crossings = random.u8(..4) > 0;
        case
    }

    /// Most terminals get one limit on branches, and a few another.
    pub fn with_branches(mut self, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed ^ 0xb4a);
        let usual = [Some(1), Some(1), Some(2), None][random.usize(..4)];
        for place in self
            .places
            .iter_mut()
            .filter(|place| place.role == Role::Terminal)
        {
            place.max_branches = if random.u8(..6) == 0 {
                Some(random.u32(..3))
            } else {
                usual
            };
        }
        self
    }

    /// With loads of up to three decimals, and perhaps with its sizes as size costs.
    pub fn with_loads(mut self, seed: u64) -> Self {
        let mut random = Rng::with_seed(!seed);
        let has_terminals = self.places.iter().any(|place| place.role == Role::Terminal);
        self.load_of_a_cable = has_terminals.then(|| [1, 125, 3300, 1_000_000][random.usize(..4)]);
        if self.size_costs.is_empty() && random.bool() {
            self.size_costs = std::mem::take(&mut self.sizes);
        }
        self
    }

    /// With limits that a bound over draws ignores.
    pub fn with_reach_and_feeders(mut self, seed: u64) -> Self {
        let mut random = Rng::with_seed(!seed);
        for place in &mut self.places {
            let is_limited = random.u8(..3) == 0;
            match place.role {
                Role::Root => place.max_feeders = is_limited.then(|| random.u32(1..3)),
                Role::Terminal => place.reach = is_limited.then(|| random.u8(8..25).into()),
                _ => {}
            }
        }
        self
    }

    /// As the problem states so many cables.
    fn stated(&self, cables: u32) -> f64 {
        f64::from(cables) * f64::from(self.load_of_a_cable.unwrap_or(1000)) / 1000.0
    }

    /// With some endpoints, and a price of their own for the edges at those.
    pub fn with_endpoints(mut self, seed: u64) -> Self {
        let mut random = Rng::with_seed(!seed);
        for place in &mut self.places {
            place.is_endpoint = place.role != Role::Junction && random.u8(..5) < 2;
        }
        for link in &mut self.links {
            link.is_drop = link.ends.iter().any(|&end| self.places[end].is_endpoint);
            link.is_required |= random.u8(..30) == 0;
        }
        let has_drops = self.links.iter().any(|link| link.is_drop);
        self.drop_cost = (has_drops && random.bool()).then(|| f64::from(random.u8(..6)) / 2.0);
        self
    }

    /// With bundles that differ by more than an LP resolves, and weights that nearly tie.
    pub fn with_wide_range(mut self, seed: u64) -> Self {
        let mut random = Rng::with_seed(!seed);
        let scale = |count: &mut u32| *count = *count * 2000 + 1;
        for place in &mut self.places {
            place.cables *= [1, 2000][random.usize(..2)];
            place.root_capacity.iter_mut().for_each(scale);
        }
        for link in &mut self.links {
            link.max_cables.iter_mut().for_each(scale);
            link.trench = (link.trench / 5.0).round() * (1.0 + 1e-8 * f64::from(random.u8(..9)));
        }
        self.sizes.iter_mut().for_each(|size| scale(&mut size.0));
        self
    }

    /// Most terminals get a revenue, of about what it costs to connect them, or far less or more.
    pub fn with_revenues(mut self, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed ^ 0x7e7);
        let has_sizes = !self.sizes.is_empty() || !self.size_costs.is_empty();
        let level =
            [0.25, 1.0, 1.0, 2.0, 4.0, 1e6][random.usize(..6)] * if has_sizes { 3.0 } else { 1.0 };
        let (all_have_one, step) = (random.bool(), [1.0, 0.37][random.usize(..2)]);
        let cable_price = self.prices.0 * self.stated(1);
        for place in self
            .places
            .iter_mut()
            .filter(|place| place.role == Role::Terminal)
        {
            let usual = (self.prices.1 + cable_price * f64::from(place.cables)).max(1.0);
            let revenue = f64::from(random.u8(..16)) * step * level * usual;
            place.revenue = (all_have_one || random.u8(..4) > 0).then_some(revenue);
        }
        self
    }

    pub fn all_revenue(&self) -> f64 {
        self.places.iter().filter_map(|place| place.revenue).sum()
    }

    /// Every revenue times a factor.
    pub fn with_revenues_times(mut self, factor: f64) -> Self {
        for revenue in self
            .places
            .iter_mut()
            .filter_map(|place| place.revenue.as_mut())
        {
            *revenue *= factor;
        }
        self
    }

    pub fn without_limits(self) -> Self {
        (0..KINDS).fold(self, |case, kind| case.without(kind))
    }

    pub fn without(&self, kind: usize) -> Self {
        let mut case = self.clone();
        match kind {
            0 => case
                .links
                .iter_mut()
                .for_each(|link| link.max_cables = None),
            1 => case
                .places
                .iter_mut()
                .for_each(|place| place.root_capacity = None),
            2 => case
                .places
                .iter_mut()
                .for_each(|place| place.max_feeders = None),
            3 => case.places.iter_mut().for_each(|place| place.reach = None),
            4 if self.prices == (0.0, 0.0) => {}
            4 => (case.sizes, case.size_costs) = (Vec::new(), Vec::new()),
            _ => case.no_crossings = false,
        }
        case
    }

    pub fn problem(&self) -> Result<Problem, Error> {
        let cell = |value: Option<f64>| value.map(|value| value.to_string()).unwrap_or_default();
        let count = |value: Option<u32>| cell(value.map(|cables| self.stated(cables)));
        let mut table = "from,to,cable,trench,status,max_cables,role,cables,opening_cost,root_capacity,max_feeders,max_branches,reach,x,y,load,revenue\n".to_owned();
        for (index, place) in self.places.iter().enumerate() {
            let Place {
                role,
                cables,
                opening_cost,
                at: [x, y],
                ..
            } = place;
            let status = if place.is_endpoint { "endpoint" } else { "" };
            let limits = [
                count(place.root_capacity),
                cell(place.max_feeders.map(f64::from)),
                cell(place.max_branches.map(f64::from)),
                cell(place.reach),
            ]
            .join(",");
            let (cables, load) = match self.load_of_a_cable {
                Some(_) => (index as u32 % 3, count(Some(*cables))),
                None => (*cables, String::new()),
            };
            table += &format!(
                "{index},,,,{status},,{role:?},{cables},{opening_cost},{limits},{x},{y},{load},{}\n",
                cell(place.revenue)
            );
        }
        for link in &self.links {
            let Link {
                ends: [from, to],
                cable,
                trench,
                ..
            } = link;
            let required = if link.is_required { "required" } else { "" };
            let (drop, most) = (
                if link.is_drop { "drop" } else { "" },
                count(link.max_cables),
            );
            table += &format!("{from},{to},{cable},{trench},{required} {drop},{most},,,,,,,,,,,\n");
        }
        let stated = |size: &(u32, f64)| (self.stated(size.0), size.1);
        let mut scenario = Scenario::new()
            .cable_cost(self.prices.0)
            .trench_cost(self.prices.1)
            .sizes(self.sizes.iter().map(stated))
            .size_costs(self.size_costs.iter().map(stated))
            .no_crossings(self.no_crossings);
        scenario = self
            .max_roots
            .into_iter()
            .fold(scenario, Scenario::max_roots);
        scenario = self
            .drop_cost
            .into_iter()
            .fold(scenario, Scenario::drop_cost);
        Site::from_bytes(table.as_bytes())?.problem(&scenario)
    }
}
