//! Choosing among the layers of a file.

use crate::error::{Result, bad_input, listed, quoted};
use crate::formats::ReadOptions;
use crate::formats::options::Purpose;
use crate::listener::{remark, warning};

/// A layer and the kinds of geometry on it. An empty one has none.
#[derive(Default)]
pub(super) struct Layer {
    pub name: String,
    pub has_points: bool,
    pub has_lines: bool,
    pub has_polygons: bool,
}

impl Layer {
    fn fits(&self, purpose: Purpose) -> bool {
        match purpose {
            Purpose::Site => self.has_points,
            Purpose::Buildings => self.has_points || self.has_polygons,
            Purpose::Streets => self.has_lines,
            // That of a plan which connects nobody is empty.
            Purpose::Built => self.has_lines || self.name == "trenches",
            Purpose::Roots => self.has_points || self.has_lines || self.has_polygons,
            Purpose::Obstacles => self.has_lines || self.has_polygons,
        }
    }
}

/// The layer that the user names, or else the only one that fits.
pub(super) fn choose(layers: &[Layer], options: &ReadOptions) -> Result<usize> {
    let purpose = options.purpose;
    let names =
        |numbers: &[usize]| listed(numbers.iter().map(|&number| layers[number].name.as_str()));
    let all: Vec<usize> = (0..layers.len()).collect();
    let those = |is_wanted: &dyn Fn(&Layer) -> bool| -> Vec<usize> {
        all.iter()
            .copied()
            .filter(|&number| is_wanted(&layers[number]))
            .collect()
    };
    if layers.is_empty() {
        bad_input!("it holds no points, lines or polygons; save a vector layer in it");
    }
    let chosen = match &options.layer {
        Some(name) => {
            let alike = those(&|layer| layer.name.to_lowercase() == name.to_lowercase());
            match those(&|layer| layer.name == *name)
                .first()
                .or(alike.first())
            {
                Some(&number) => number,
                None => bad_input!(
                    "it has no layer {}; choose among {}",
                    quoted(name),
                    names(&all)
                ),
            }
        }
        None if layers.len() == 1 => 0,
        None => match those(&|layer| layer.fits(purpose))[..] {
            [only] if purpose == Purpose::Built => only,
            [only] => {
                let may_be_town = purpose == Purpose::Site
                    && layers.iter().any(|layer| layer.has_polygons)
                    && layers.iter().any(|layer| layer.has_lines);
                if may_be_town {
                    warning!(
                        "only points are read as the site; if other layers are buildings and streets, give FILE:BUILDINGS ⟦--streets FILE:STREETS⟧"
                    );
                }
                remark!(
                    Info,
                    "the layer {} is taken as the {}, of {}",
                    quoted(&layers[only].name),
                    purpose.word(),
                    names(&all)
                );
                only
            }
            [] => {
                let (kind, remedy) = match purpose {
                    Purpose::Site => (
                        "points",
                        "if its polygons are buildings, name the streets with ⟦--streets FILE:NAME⟧",
                    ),
                    Purpose::Streets => ("lines", "give ⟦--streets⟧ a file that has some"),
                    _ => ("anything that fits", "check the file"),
                };
                bad_input!(
                    "none of its layers ({}) holds {kind}; {remedy}",
                    names(&all)
                )
            }
            ref fitting => {
                let how = if purpose.is_site() {
                    "⟦--layer NAME⟧".into()
                } else {
                    format!("⟦--{} FILE:NAME⟧", purpose.word())
                };
                bad_input!(
                    "several layers could be the {}: {}; choose one with {how}",
                    purpose.word(),
                    names(fitting)
                )
            }
        },
    };
    if !layers[chosen].fits(Purpose::Roots) && purpose != Purpose::Built {
        bad_input!(
            "the layer {} is empty; save it again with its features, and not only a selection",
            quoted(&layers[chosen].name)
        );
    }
    Ok(chosen)
}
