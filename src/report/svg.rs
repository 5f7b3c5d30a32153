//! Whole maps: the site, its trenches, a scale bar and a legend.

use super::legend::{size_colour, size_keys, trench_keys};
use super::map::{Dot, FOOTER, Map, SIZE, TRENCH};
use super::{Solved, escaped, figure};
use crate::problem::{BuiltTrench, Role, Trench};
use crate::sorting::Order;

const MOST_LABELS: usize = 60;
const EXISTING: &str = "#3d8b5a";
const BUILT: &str = "#4b515b";
const NOT_CLEAR: &str = "#d01ec8";

impl Map {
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
        role: vertex.shown_role(),
        colour: None,
        used: all || used || (alone && vertex.role == Role::Root),
    });
    // Along streets a dot at each junction would hide the trenches.
    dots.filter(|dot| dot.role != Role::Junction || (dot.used && !solved.follows_streets()))
        .collect()
}

pub(super) fn line_key(colour: &str, label: &str) -> (String, String) {
    (
        format!("<path d=\"M3 0H19\" stroke=\"{colour}\" stroke-width=\"3\"/>"),
        label.into(),
    )
}

/// Those of the plan that a result extends, as one path.
pub(super) fn built_trenches(map: &Map, solved: &Solved) -> String {
    let line = |trench: &BuiltTrench| match map.has_own_positions {
        true => map.path(trench.route.iter().copied()),
        false => map.path(trench.ends.map(|end| map.positions[end as usize])),
    };
    let path: String = solved.problem.network.built.iter().map(line).collect();
    if path.is_empty() {
        return path;
    }
    format!(
        "<path id=\"built\" d=\"{path}\" stroke=\"{BUILT}\" stroke-width=\"{:.1}\"/>\n",
        map.radius.clamp(1.5, 3.0)
    )
}

/// The map of a result.
pub(super) fn layout_map(solved: &Solved) -> String {
    let (map, trenches) = (Map::of(solved, &[]), &solved.layout().trenches);
    let most_cables = trenches
        .iter()
        .map(|trench| trench.demand)
        .max()
        .unwrap_or(0);
    let mut sizes: Vec<f64> = trenches
        .iter()
        .filter_map(|trench| trench.size_load)
        .collect();
    sizes.order_by(f64::total_cmp);
    sizes.dedup();
    let drawn = |trench: &Trench| {
        let colour = match trench.size_load {
            _ if trench.crosses.is_some() => format!(" stroke=\"{NOT_CLEAR}\""),
            _ if trench.existing => format!(" stroke=\"{EXISTING}\""),
            Some(size) => format!(" stroke=\"{}\"", size_colour(&sizes, size)),
            None => String::new(),
        };
        let size = trench
            .size_load
            .map_or(String::new(), |size| format!(", size {size}"));
        let crosses = trench.crosses.as_ref();
        let crosses = crosses.map_or(String::new(), |what| format!(", crosses {what}"));
        let about = escaped(&format!(
            "{} to {}: length {}, {}{size}{crosses}",
            trench.from,
            trench.to,
            figure(trench.length),
            solved.problem.demand_in_words(trench.demand)
        ));
        format!(
            "<path data-to=\"{}\" d=\"{}\" \
             stroke-width=\"{:.2}\"{colour}><title>{about}</title></path>\n",
            trench.link.to,
            map.trench_path(solved, trench),
            map.width(trench.demand, most_cables)
        )
    };
    let mut keys = if sizes.is_empty() {
        trench_keys(&map, solved, most_cables)
    } else {
        size_keys(&sizes)
    };
    let mut add_key = |colour: &str, label: &str| keys.push(line_key(colour, label));
    if !solved.problem.network.built.is_empty() {
        add_key(BUILT, "built");
    }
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
        &(built_trenches(&map, solved) + &trenches.iter().map(drawn).collect::<String>()),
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
