//! A map's footer: the legend and the scale bar.

use super::figure;
use super::map::{Dot, FOOTER, Map, SIZE, TRENCH, is_area, paint};
use crate::problem::Role;

impl Map {
    pub fn footer(&self, dots: &[Dot], extra_keys: &[(String, String)]) -> String {
        let mut keys: Vec<(String, String)> = Vec::new();
        for (role, used, label) in [
            (Role::Root, true, "root"),
            (Role::Root, false, "unused root"),
            (Role::Terminal, true, "terminal"),
            (Role::Terminal, false, "left out"),
            (Role::Junction, true, "junction"),
        ] {
            if dots
                .iter()
                .any(|dot| dot.role == role && dot.used == used && dot.colour.is_none())
            {
                let key = Self {
                    radius: 4.5,
                    positions: Vec::new(),
                    outlines: Vec::new(),
                    ..*self
                }
                .dot(
                    &Dot {
                        index: 0,
                        name: label,
                        role,
                        used,
                        colour: None,
                    },
                    [11.0, 0.0],
                );
                keys.push((key.replace(" data-vertex=\"0\"", ""), label.into()));
            }
        }
        keys.extend_from_slice(extra_keys);
        for (role, label) in [
            ("hard", "hard obstacle"),
            ("soft", "soft obstacle"),
            ("soft-area", "soft area"),
            ("boundary", "boundary"),
            ("ground", "ground"),
            ("zone", "zone"),
            ("building", "building"),
            ("street", "street"),
            ("root-line", "root line"),
            ("water", "water"),
            ("railway", "railway"),
        ] {
            if self.outlines.iter().any(|outline| outline.role == role) {
                keys.push((
                    format!(
                        "<path d=\"{}\" {}/>",
                        if is_area(role) {
                            "M0 -6H22V6H0Z"
                        } else {
                            "M0 0H22"
                        },
                        paint(role)
                    ),
                    label.into(),
                ));
            }
        }
        let (mut x, mut y) = (230.0, self.height + 18.0);
        let mut footer = format!(
            "<g id=\"footer\" data-top=\"{0}\"><rect y=\"{0}\" width=\"{SIZE}\" height=\"{FOOTER}\" fill=\"#f6f4ef\"/>\n<g \
             id=\"legend\">",
            self.height
        );
        for (symbol, label) in keys {
            let width = 42.0 + 7.0 * label.chars().count() as f64;
            (x, y) = if x + width > SIZE {
                (230.0, y + 22.0)
            } else {
                (x, y)
            };
            footer += &format!(
                "<g transform=\"translate({x} {y})\">{symbol}<text x=\"28\" \
                 y=\"4.5\">{label}</text></g>\n"
            );
            x += width;
        }
        footer += "</g>\n";
        if let Some(credit) = self.credit {
            footer += &format!(
                "<text id=\"credit\" x=\"{}\" y=\"{}\" text-anchor=\"end\" font-size=\"11\">{credit}</text>\n",
                SIZE - 6.0,
                self.height - 6.0
            );
        }
        footer + &self.scale_bar() + "</g>\n"
    }

    fn scale_bar(&self) -> String {
        let y = self.height + 40.0;
        let Some(unit) = self.unit else {
            return format!("<text x=\"20\" y=\"{}\">not to scale</text>\n", y - 8.0);
        };
        let longest = 170.0 / self.scale;
        let decade = 10f64.powf(longest.log10().floor());
        let length = [5.0, 2.0]
            .map(|step| step * decade)
            .into_iter()
            .find(|&length| length <= longest)
            .unwrap_or(decade);
        format!(
            "<g id=\"scale\" data-pixels=\"{}\" data-unit=\"{unit}\" transform=\"translate(20 \
             {y})\"><path d=\"M0 -6V0H{:.1}V-6\" fill=\"none\" stroke=\"#222\" \
             stroke-width=\"1.5\"/><text y=\"-12\">{} {unit}</text></g>\n",
            self.scale,
            length * self.scale,
            figure(length),
        )
    }
}

/// The legend's entries for trenches.
pub(super) fn trench_keys(
    map: &Map,
    solved: &super::Solved,
    most_cables: u64,
) -> Vec<(String, String)> {
    let key = |cables: u64| {
        (
            format!(
                "<path d=\"M0 0H22\" stroke-linecap=\"butt\" stroke=\"{TRENCH}\" \
                 stroke-width=\"{:.2}\"/>",
                map.width(cables, most_cables)
            ),
            solved.problem.demand_in_words(cables),
        )
    };
    let loads = solved
        .problem
        .vertices()
        .iter()
        .filter(|vertex| vertex.load.is_some());
    let least = loads
        .map(|vertex| u64::from(vertex.demand))
        .min()
        .unwrap_or(1);
    [least]
        .into_iter()
        .chain(Some(most_cables).filter(|&most| most > least))
        .map(key)
        .collect()
}

/// From light to dark, through the `sizes` that the layout has.
pub(super) fn size_colour(sizes: &[f64], size: f64) -> String {
    const RAMP: [[f64; 3]; 3] = [
        [240.0, 165.0, 30.0],
        [205.0, 55.0, 90.0],
        [45.0, 25.0, 130.0],
    ];
    let along =
        2.0 * sizes.partition_point(|&other| other < size) as f64 / (sizes.len() - 1).max(1) as f64;
    let step = usize::from(along > 1.0);
    let [red, green, blue] = [0, 1, 2].map(|part| {
        (RAMP[step][part] + (RAMP[step + 1][part] - RAMP[step][part]) * (along - step as f64)) as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Of many sizes, the legend has room for a few that are spread evenly.
pub(super) fn size_keys(sizes: &[f64]) -> Vec<(String, String)> {
    let shown = sizes.len().min(10);
    let key = |place: usize| {
        let size = sizes[place * (sizes.len() - 1) / (shown - 1).max(1)];
        (
            format!(
                "<path d=\"M3 0H19\" stroke=\"{}\" stroke-width=\"4\"/>",
                size_colour(sizes, size)
            ),
            format!("size {size}"),
        )
    };
    (0..shown).map(key).collect()
}
