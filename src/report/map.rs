//! A map's frame and scale, and how it paints each thing.

use super::placement::placed;
use super::solved::positions;
use super::{Solved, escaped};
use crate::problem::{Metric, Position, Role, Trench};
use crate::trace::Outline;

pub(super) const SIZE: f64 = 900.0;
const MOST_IN_A_PATH: usize = 200;
const MARGIN: f64 = 34.0;
pub(super) const FOOTER: f64 = 58.0;
pub(super) const TRENCH: &str = "#c2571a";

pub(super) struct Map {
    /// By vertex, on the site's plane.
    pub positions: Vec<Position>,
    /// False where the positions were made up for the drawing.
    pub has_own_positions: bool,
    pub outlines: Vec<Outline>,
    /// The unit of the scale bar; `None` if the drawing is not to scale.
    pub unit: Option<&'static str>,
    pub top_left: Position,
    /// Whom the data is from.
    pub credit: Option<&'static str>,
    pub scale: f64,
    pub height: f64,
    pub radius: f64,
}

/// A vertex to draw.
pub(super) struct Dot<'a> {
    pub index: usize,
    pub name: &'a str,
    pub role: Role,
    pub used: bool,
    /// In place of its role's.
    pub colour: Option<&'static str>,
}

impl Map {
    /// Frames the points and `also`; obstacles beyond them are cut off.
    pub fn new(
        positions: Vec<Position>,
        also: &[Position],
        outlines: Vec<Outline>,
        unit: Option<&'static str>,
    ) -> Self {
        let extent = |points: &mut dyn Iterator<Item = Position>| {
            points.fold(None, |found: Option<(Position, Position)>, at| {
                Some(found.map_or((at, at), |(low, high)| (low.inf(&at), high.sup(&at))))
            })
        };
        let (low, high) = extent(&mut positions.iter().chain(also).copied()).unwrap_or_default();
        let reach = nalgebra::Vector2::repeat(0.1 * (high - low).max());
        let nearby = outlines
            .iter()
            .flat_map(|outline| outline.lines.iter().flatten())
            .map(|&at| Position::from(at).sup(&(low - reach)).inf(&(high + reach)));
        let (low, high) = extent(&mut nearby.chain([low, high])).unwrap_or_default();
        let size = high - low;
        let scale = if size.max() > 0.0 {
            (SIZE - 2.0 * MARGIN) / size.max()
        } else {
            1.0
        };
        let height = (size.y * scale + 2.0 * MARGIN).max(240.0);
        let middle = nalgebra::center(&low, &high);
        let top_left = Position::new(
            middle.x - SIZE / 2.0 / scale,
            middle.y + height / 2.0 / scale,
        );
        let radius = (45.0 / (positions.len() as f64).sqrt()).clamp(1.1, 7.0);
        Self {
            positions,
            has_own_positions: false,
            outlines,
            unit,
            top_left,
            credit: None,
            scale,
            height,
            radius,
        }
    }

    pub fn of(solved: &Solved, also: &[Position]) -> Self {
        let trenches = &solved.layout().trenches;
        let bends: Vec<Position> = trenches
            .iter()
            .flat_map(|trench| solved.route(trench))
            .chain(
                solved
                    .problem
                    .network
                    .built
                    .iter()
                    .flat_map(|trench| trench.route.clone()),
            )
            .chain(also.iter().copied())
            .collect();
        match positions(solved.problem) {
            Some(positions) => {
                let is_euclidean =
                    matches!(solved.site.metric, Metric::Horizontal | Metric::Rounded);
                let to_scale = solved.site.edges.is_none() && is_euclidean;
                let outlines = solved.site.outlines(&solved.frame);
                Self {
                    credit: solved.site.credit,
                    has_own_positions: true,
                    ..Self::new(
                        positions,
                        &bends,
                        outlines,
                        to_scale.then(|| solved.frame.unit()),
                    )
                }
            }
            None => {
                let tree: Vec<[u32; 2]> = trenches
                    .iter()
                    .map(|trench| [trench.link.from, trench.link.to])
                    .chain(
                        solved
                            .problem
                            .network
                            .built
                            .iter()
                            .map(|trench| trench.ends),
                    )
                    .collect();
                Self::new(
                    placed(solved.problem.vertex_count(), &tree, &[]),
                    &[],
                    Vec::new(),
                    None,
                )
            }
        }
    }

    pub fn pixel(&self, at: Position) -> [f64; 2] {
        [at.x - self.top_left.x, self.top_left.y - at.y]
            .map(|offset| (offset * self.scale * 100.0).round() / 100.0)
    }

    pub fn path(&self, line: impl IntoIterator<Item = Position>) -> String {
        line.into_iter()
            .map(|at| self.pixel(at))
            .enumerate()
            .map(|(index, [x, y])| format!("{}{x} {y}", if index == 0 { 'M' } else { 'L' }))
            .collect()
    }

    pub fn trench_path(&self, solved: &Solved, trench: &Trench) -> String {
        let route = solved.route(trench);
        if route.is_empty() || !self.has_own_positions {
            let ends = [trench.link.from, trench.link.to];
            return self.path(ends.map(|end| self.positions[end as usize]));
        }
        self.path(route)
    }

    /// The width of a trench. It goes with the square root of its cables, so that a few stand out
    /// beside a hundred.
    pub fn width(&self, cables: u64, most_cables: u64) -> f64 {
        let step = (2.6 * self.radius.max(3.0) / (most_cables.max(1) as f64).sqrt())
            .min(0.6 * self.radius);
        (100.0 * ((0.2 * self.radius).max(0.5) + step * (cables as f64).sqrt())).round() / 100.0
    }

    pub fn obstacles(&self) -> String {
        let path = |outline: &Outline| -> String {
            let closing = if is_area(&outline.role) { "Z" } else { "" };
            let lines = outline.lines.iter();
            lines
                .map(|line| self.path(line.iter().map(|&at| at.into())) + closing)
                .collect()
        };
        // A browser draws one long path far sooner than thousands. Areas that may overlap stay apart.
        let is_alike = |a: &Outline, b: &Outline| {
            a.role == b.role && (!is_area(&a.role) || a.role == "building")
        };
        let drawn = |alike: &[Outline]| {
            let path: String = alike.iter().map(path).collect();
            format!(
                "<path d=\"{path}\" fill-rule=\"evenodd\" {}/>\n",
                paint(&alike[0].role)
            )
        };
        let groups = self
            .outlines
            .chunk_by(is_alike)
            .flat_map(|alike| alike.chunks(MOST_IN_A_PATH));
        groups.map(drawn).collect()
    }

    pub fn dot(&self, dot: &Dot, [x, y]: [f64; 2]) -> String {
        let own_paint = dot.colour.map(|colour| format!("fill=\"{colour}\""));
        let (radius, paint) = match (dot.role, dot.used) {
            (Role::Root, true) => (
                self.radius.max(3.0) * 1.7,
                "fill=\"#b3122b\" stroke=\"#fff\" stroke-width=\"1.5\"",
            ),
            (Role::Root, false) => (
                self.radius.max(3.0) * 1.7,
                "fill=\"#fff\" stroke=\"#b3122b\" stroke-width=\"1.5\"",
            ),
            (Role::Terminal, true) => (
                self.radius,
                own_paint.as_deref().unwrap_or("fill=\"#1d4e89\""),
            ),
            (Role::Terminal, false) => (self.radius, "fill=\"#c4c9d1\""),
            (Role::Junction, _) => (self.radius * 0.7, "fill=\"#fff\" stroke=\"#333\""),
        };
        format!(
            "<circle data-vertex=\"{}\" data-role=\"{}\" cx=\"{x}\" cy=\"{y}\" r=\"{radius:.1}\" \
             {paint}><title>{}</title></circle>\n",
            dot.index,
            dot.role.word(),
            escaped(dot.name)
        )
    }
}

pub(super) fn is_area(role: &str) -> bool {
    !["soft", "street", "root-line", "water", "railway"].contains(&role)
}

pub(super) fn paint(role: &str) -> &'static str {
    match role {
        "building" => "fill=\"#e6e1d6\"",
        "street" => "fill=\"none\" stroke=\"#b9bdc4\" stroke-width=\"0.8\"",
        "root-line" => "fill=\"none\" stroke=\"#b3122b\" stroke-width=\"3\"",
        "water" => "fill=\"none\" stroke=\"#7db8e0\" stroke-width=\"0.8\"",
        "railway" => {
            "fill=\"none\" stroke=\"#6b7078\" stroke-width=\"0.6\" stroke-dasharray=\"3 2\""
        }
        "hard" => "fill=\"#c9ccd1\" stroke=\"#7b8089\"",
        "soft" => "fill=\"none\" stroke=\"#3aa0b8\" stroke-width=\"2\" stroke-dasharray=\"6 6\"",
        "soft-area" => {
            "fill=\"#3aa0b8\" fill-opacity=\"0.15\" stroke=\"#3aa0b8\" stroke-dasharray=\"6 6\""
        }
        "ground" => "fill=\"#b98a4a\" fill-opacity=\"0.25\" stroke=\"#b98a4a\"",
        "boundary" => {
            "fill=\"none\" stroke=\"#333\" stroke-width=\"1.5\" stroke-dasharray=\"12 5 2 5\""
        }
        _ => "fill=\"none\" stroke=\"#9a86c4\"",
    }
}
