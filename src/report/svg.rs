//! Maps: the site, its trenches, a scale bar and a legend.

use super::legend::{is_area, paint, size_colour, size_keys, trench_keys};
use super::placement::placed;
use super::solved::positions;
use super::{Solved, escaped, figure};
use crate::problem::{Metric, Position, Role, Trench};
use crate::trace::Outline;

pub(super) const SIZE: f64 = 900.0;
const MARGIN: f64 = 34.0;
pub(super) const FOOTER: f64 = 58.0;
const MOST_LABELS: usize = 60;
pub(super) const TRENCH: &str = "#c2571a";
const EXISTING: &str = "#3d8b5a";
const NOT_CLEAR: &str = "#d01ec8";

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

    fn path(&self, line: impl IntoIterator<Item = Position>) -> String {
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

    fn obstacles(&self) -> String {
        let drawn = |outline: &Outline| {
            let closing = if is_area(&outline.role) { "Z" } else { "" };
            let path: String = outline
                .lines
                .iter()
                .map(|line| self.path(line.iter().map(|&at| at.into())) + closing)
                .collect();
            format!(
                "<path d=\"{path}\" fill-rule=\"evenodd\" {}/>\n",
                paint(&outline.role)
            )
        };
        self.outlines.iter().map(drawn).collect()
    }

    pub fn dot(&self, dot: &Dot, [x, y]: [f64; 2]) -> String {
        let (radius, paint) = match (dot.role, dot.used) {
            (Role::Root, true) => (
                self.radius.max(3.0) * 1.7,
                "fill=\"#b3122b\" stroke=\"#fff\" stroke-width=\"1.5\"",
            ),
            (Role::Root, false) => (
                self.radius.max(3.0) * 1.7,
                "fill=\"#fff\" stroke=\"#b3122b\" stroke-width=\"1.5\"",
            ),
            (Role::Terminal, _) => (self.radius, "fill=\"#1d4e89\""),
            (Role::Junction, _) => (self.radius * 0.7, "fill=\"#fff\" stroke=\"#333\""),
        };
        format!(
            "<circle data-vertex=\"{}\" cx=\"{x}\" cy=\"{y}\" r=\"{radius:.1}\" \
             {paint}><title>{}</title></circle>\n",
            dot.index,
            escaped(dot.name)
        )
    }

    /// `trenches` is SVG for the layer between obstacles and points. `keys` are further symbols and
    /// labels for the legend.
    pub fn draw(
        &self,
        title: &str,
        trenches: &str,
        dots: &[Dot],
        keys: &[(String, String)],
    ) -> String {
        let at = |dot: &Dot| self.pixel(self.positions[dot.index]);
        let (roots, others): (Vec<&Dot>, Vec<&Dot>) =
            dots.iter().partition(|dot| dot.role == Role::Root);
        let points: String = others
            .iter()
            .chain(&roots)
            .map(|dot| self.dot(dot, at(dot)))
            .collect();
        let label = |dot: &&Dot| {
            let short: String = dot.name.chars().take(24).collect();
            let (offset, anchor) = if at(dot)[0] > SIZE - 110.0 {
                (-0.75, " text-anchor=\"end\"")
            } else {
                (0.75, "")
            };
            format!(
                "<text x=\"{}\" y=\"{}\" dx=\"{offset}em\" dy=\"-0.6em\"{anchor}>{}</text>\n",
                at(dot)[0],
                at(dot)[1],
                escaped(&short)
            )
        };
        let labelled = others
            .iter()
            .filter(|dot| {
                dots.len() <= MOST_LABELS && (dot.role == Role::Terminal || dots.len() <= 20)
            })
            .chain(roots.iter().take(MOST_LABELS));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" id=\"map\" role=\"img\" viewBox=\"0 0 \
             {SIZE} {:.1}\" font-family=\"sans-serif\" font-size=\"13\" stroke-linecap=\"round\" \
             stroke-linejoin=\"round\">\n<title>{}</title>\n<rect width=\"100%\" height=\"100%\" \
             fill=\"#fff\"/>\n<g id=\"world\">\n{}<g id=\"trenches\" fill=\"none\" \
             stroke=\"{TRENCH}\">\n{trenches}</g>\n<g id=\"overlay\" fill=\"none\"/>\n<g \
             id=\"points\">\n{points}</g>\n<g id=\"labels\" stroke=\"#fff\" stroke-width=\"3\" \
             paint-order=\"stroke\" font-size=\"{}\">\n{}</g>\n</g>\n{}</svg>\n",
            self.height + FOOTER,
            escaped(title),
            self.obstacles(),
            if dots.len() <= 20 { 18 } else { 13 },
            labelled.map(label).collect::<String>(),
            self.footer(dots, keys),
        )
    }
}

/// The points of a result. With `all`, unused junctions too.
pub(super) fn dots<'a>(solved: &Solved<'a>, all: bool) -> Vec<Dot<'a>> {
    let alone = solved.problem.network.roots().count() == 1;
    let vertices = solved
        .problem
        .vertices()
        .iter()
        .zip(solved.used())
        .enumerate();
    let dots = vertices.map(|(index, (vertex, used))| Dot {
        index,
        name: &vertex.name,
        role: vertex.role,
        used: all || used || (alone && vertex.role == Role::Root),
    });
    // Along streets a dot at each junction would hide the trenches.
    dots.filter(|dot| dot.role != Role::Junction || (dot.used && !solved.follows_streets()))
        .collect()
}

/// The map of a result.
pub(super) fn layout_map(solved: &Solved) -> String {
    let (map, trenches) = (Map::of(solved, &[]), &solved.layout().trenches);
    let most_cables = trenches
        .iter()
        .map(|trench| trench.cables)
        .max()
        .unwrap_or(0);
    let mut sizes: Vec<u32> = trenches.iter().filter_map(|trench| trench.size).collect();
    sizes.sort_unstable();
    sizes.dedup();
    let drawn = |trench: &Trench| {
        let colour = match trench.size {
            _ if trench.crosses.is_some() => format!(" stroke=\"{NOT_CLEAR}\""),
            _ if trench.existing => format!(" stroke=\"{EXISTING}\""),
            Some(size) => format!(" stroke=\"{}\"", size_colour(&sizes, size)),
            None => String::new(),
        };
        let size = trench
            .size
            .map_or(String::new(), |size| format!(", size {size}"));
        let crosses = trench.crosses.as_ref();
        let crosses = crosses.map_or(String::new(), |what| format!(", crosses {what}"));
        let about = escaped(&format!(
            "{} to {}: length {}, {}{size}{crosses}",
            trench.from,
            trench.to,
            figure(trench.length),
            crate::figures::counted(trench.cables as usize, "cable")
        ));
        format!(
            "<path data-to=\"{}\" d=\"{}\" \
             stroke-width=\"{:.2}\"{colour}><title>{about}</title></path>\n",
            trench.link.to,
            map.trench_path(solved, trench),
            map.width(trench.cables, most_cables)
        )
    };
    let mut keys = if sizes.is_empty() {
        trench_keys(&map, most_cables)
    } else {
        size_keys(&sizes)
    };
    let mut add_key = |colour: &str, label: &str| {
        let symbol = format!("<path d=\"M3 0H19\" stroke=\"{colour}\" stroke-width=\"3\"/>");
        keys.push((symbol, label.into()));
    };
    if trenches.iter().any(|trench| trench.existing) {
        add_key(EXISTING, "existing");
    }
    if trenches.iter().any(|trench| trench.crosses.is_some()) {
        add_key(NOT_CLEAR, "drop not clear");
    }
    let title = format!(
        "{}: {}, cost {}",
        solved.title(),
        solved.outcome.status,
        figure(solved.layout().cost)
    );
    map.draw(
        &title,
        &trenches.iter().map(drawn).collect::<String>(),
        &dots(solved, false),
        &keys,
    )
}

pub(super) fn document(solved: &Solved) -> String {
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}",
        layout_map(solved)
    )
}
