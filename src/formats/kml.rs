//! KML as Google Earth and GIS tools write it.

use super::features::{BY_FOLDER, Features, Geometry};
use super::numbers::{self, Decimal};
use super::{ReadOptions, foreign, xml};
use crate::control::Watch;
use crate::error::{Error, Result, bad_input, listed, quoted};
use crate::site::{Coordinates, Site};
use roxmltree::{Document, Node};
use std::borrow::Cow;

const ROLES: [&str; 7] = [
    "root", "terminal", "junction", "hard", "soft", "boundary", "zone",
];

/// Reads one KML file, or those of a KMZ by their names in lower case: the main one, and those that
/// it links to.
pub(super) fn read(
    files: &[(&str, Cow<str>)],
    options: &ReadOptions,
    watch: &Watch,
) -> Result<Site> {
    options.warn_of_idle(&["⟦--decimal⟧", "⟦--sheet⟧"], "KML");
    let at_top = || files.iter().position(|file| !file.0.contains('/'));
    let main = files
        .iter()
        .position(|file| file.0 == "doc.kml")
        .or_else(at_top)
        .unwrap_or(0);
    let mut reader = Reader {
        features: Features::new(&options.columns, options.purpose)?,
        count: 0,
        watch,
    };
    let (mut linked, mut done) = (vec![main], 0);
    while let Some(&index) = linked.get(done) {
        let (name, text) = &files[index];
        let links = reader
            .read_file(text, done > 0)
            .map_err(|error| if done > 0 { error.at(name) } else { error })?;
        for link in links {
            let Some(target) = files
                .iter()
                .position(|file| file.0 == resolved(name, &link))
            else {
                bad_input!(
                    "it links to {}, which is not in the file and is not followed; save the \
                     places themselves in one file",
                    quoted(&link)
                );
            };
            if !linked.contains(&target) {
                linked.push(target);
            }
        }
        done += 1;
    }
    let unlinked = files
        .iter()
        .enumerate()
        .filter(|(index, file)| !linked.contains(index) && file.1.contains("Placemark"));
    let unlinked = listed(unlinked.map(|(_, file)| file.0));
    if !unlinked.is_empty() {
        bad_input!(
            "the archive holds several KML files, and nothing links to {unlinked}; save the \
             places in one"
        );
    }
    let mut site = reader.features.finish()?;
    (site.coordinates, site.is_crs_assumed) =
        (options.coordinates.unwrap_or(Coordinates::LonLat), true);
    Ok(site)
}

/// The name in the archive that a link from the file `name` leads to.
fn resolved(name: &str, link: &str) -> String {
    let link = link
        .split(['#', '?'])
        .next()
        .unwrap_or_default()
        .to_lowercase()
        .replace('\\', "/")
        .replace("%20", " ");
    let mut path: Vec<&str> = name.split('/').collect();
    path.pop();
    for step in link.split('/') {
        match step {
            "." => {}
            ".." => _ = path.pop(),
            _ => path.push(step),
        }
    }
    path.join("/")
}

struct Reader<'a> {
    features: Features<'a>,
    /// Of placemarks so far.
    count: usize,
    watch: &'a Watch,
}

impl Reader<'_> {
    /// Returns the file's links.
    fn read_file(&mut self, text: &str, is_layer: bool) -> Result<Vec<String>> {
        if let Some((element, _)) = xml::outermost(text).filter(|found| found.0 != "kml") {
            return Err(foreign::xml(element));
        }
        xml::check_nesting(text)?;
        let text = xml::with_prefixes(text.trim_start());
        let document = Document::parse(&text).map_err(|cause| {
            Error::input(format!(
                "it is not valid XML ({cause}); mend it there or export it again"
            ))
        })?;
        let mut links = Vec::new();
        for node in document.descendants() {
            if is(node, "NetworkLink") {
                let target = node
                    .children()
                    .find(|child| is(*child, "Link") || is(*child, "Url"));
                links.push(
                    target
                        .and_then(|target| child_text(target, "href"))
                        .unwrap_or_default(),
                );
            } else if is(node, "Placemark") {
                self.count += 1;
                self.watch.poll(self.count, "reading")?;
                let place = format!("placemark {}", self.count);
                let geometries = geometries(node).map_err(|error| error.at(&place))?;
                let properties = self.properties(node, is_layer);
                self.features.add(
                    place,
                    properties
                        .iter()
                        .map(|(key, value)| (key.as_str(), value.clone())),
                    geometries,
                )?;
            }
        }
        Ok(links)
    }

    /// Google Earth cannot edit data fields, so `key: value` lines in the description count too,
    /// and so does a folder or layer named after a role. ArcGIS writes a table there.
    fn properties(&mut self, placemark: Node, is_layer: bool) -> Vec<(String, String)> {
        let mut properties: Vec<(String, String)> = Vec::new();
        properties.extend(child_text(placemark, "name").map(|name| ("name".into(), name)));
        for field in placemark
            .descendants()
            .filter(|node| is(*node, "Data") || is(*node, "SimpleData"))
        {
            let value = child_text(field, "value").unwrap_or_else(|| content(field));
            properties.push((field.attribute("name").unwrap_or_default().into(), value));
        }
        let description = child_text(placemark, "description").unwrap_or_default();
        let table = table_rows(&description);
        for piece in description.split(['\n', ';', '<', '>']) {
            // Prose and markup have colons too, so only the lines that give a field count.
            if let Some((key, value)) = piece
                .split_once([':', '='])
                .filter(|(key, _)| self.features.field_of(key.trim()).is_some())
            {
                properties.push((key.trim().into(), value.trim().into()));
            }
        }
        properties.extend(table);
        let role_in = |is_container: &dyn Fn(&Node) -> bool| {
            placemark
                .ancestors()
                .filter(is_container)
                .find_map(|container| as_role(&child_text(container, "name")?))
        };
        let is_layer = |node: &Node| {
            is(*node, "Document")
                && (is_layer || node.parent().is_some_and(|parent| !is(parent, "kml")))
        };
        let by_folder = as_role(&description).or_else(|| role_in(&|node| is(*node, "Folder")));
        let by_layer = role_in(&is_layer);
        properties.extend(
            by_folder
                .or(by_layer)
                .map(|role| (BY_FOLDER.into(), role.into())),
        );
        properties
    }
}

fn as_role(text: &str) -> Option<&'static str> {
    let lower = text.trim().to_lowercase().replace('_', " ");
    ROLES.into_iter().find(|role| {
        lower
            .strip_prefix(role)
            .is_some_and(|rest| ["", "s", " obstacle", " obstacles"].contains(&rest))
    })
}

/// The rows of two cells in the HTML of a description.
fn table_rows(html: &str) -> Vec<(String, String)> {
    let (mut rows, mut cells): (_, Vec<String>) = (Vec::new(), Vec::new());
    let mut is_in_cell = false;
    for piece in html.replace("<Null>", "").split('<').skip(1).chain(["tr>"]) {
        let (tag, text) = piece.split_once('>').unwrap_or((piece, ""));
        match tag
            .split_whitespace()
            .next()
            .unwrap_or_default()
            .to_lowercase()
            .as_str()
        {
            "tr" | "/tr" | "/table" => {
                if let [key, value] = &cells[..] {
                    rows.push((
                        unescaped(key).trim_end_matches(':').to_owned(),
                        unescaped(value),
                    ));
                }
                (cells, is_in_cell) = (Vec::new(), false);
            }
            "td" | "th" => {
                cells.push(String::new());
                is_in_cell = true;
            }
            "/td" | "/th" => is_in_cell = false,
            _ => {}
        }
        if let Some(cell) = cells.last_mut().filter(|_| is_in_cell) {
            cell.push_str(text);
        }
    }
    rows
}

fn unescaped(html: &str) -> String {
    let entities = [
        ("&lt;Null&gt;", ""),
        ("&nbsp;", " "),
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&quot;", "\""),
        ("&#39;", "'"),
        ("&amp;", "&"),
    ];
    entities
        .iter()
        .fold(html.to_owned(), |text, (entity, letter)| {
            text.replace(entity, letter)
        })
        .trim()
        .to_owned()
}

fn is(node: Node, name: &str) -> bool {
    node.tag_name().name() == name
}

fn content(node: Node) -> String {
    node.children()
        .filter(Node::is_text)
        .filter_map(|child| child.text())
        .collect::<String>()
        .trim()
        .to_owned()
}

/// A name comes before a folder's contents, so only the first few children are searched there.
fn child_text(node: Node, name: &str) -> Option<String> {
    node.children()
        .take_while(|child| !is(*child, "Placemark"))
        .find(|child| is(*child, name))
        .map(content)
}

fn geometries(placemark: Node) -> Result<Vec<Geometry>> {
    let mut found = Vec::new();
    for node in placemark.descendants() {
        match node.tag_name().name() {
            "Point" => match positions(node)?[..] {
                [at] => found.push(Geometry::Point(at)),
                _ => bad_input!("a Point needs exactly one position; place it again"),
            },
            "LineString" => found.push(Geometry::Line(positions(node)?)),
            "LinearRing" if !node.ancestors().any(|above| is(above, "Polygon")) => {
                found.push(Geometry::Polygon(vec![positions(node)?]))
            }
            "Polygon" => {
                let rings = |side: &'static str| {
                    node.children()
                        .filter(move |child| is(*child, side))
                        .flat_map(|border| border.children())
                        .filter(|ring| is(*ring, "LinearRing"))
                };
                found.push(Geometry::Polygon(
                    rings("outerBoundaryIs")
                        .chain(rings("innerBoundaryIs"))
                        .map(positions)
                        .collect::<Result<_>>()?,
                ));
            }
            "Track" | "Model" => {
                bad_input!("tracks and models are not read; redraw it as a point, path or polygon")
            }
            _ => {}
        }
    }
    Ok(found)
}

fn positions(geometry: Node) -> Result<Vec<[f64; 2]>> {
    let text = child_text(geometry, "coordinates").unwrap_or_default();
    let tight = text.split(',').map(str::trim).collect::<Vec<_>>().join(",");
    let position = |tuple: &str| match tuple
        .split(',')
        .map(|value| numbers::parse(value, Decimal::Point))
        .take(4)
        .collect::<Vec<_>>()[..]
    {
        [Some(x), Some(y)] | [Some(x), Some(y), Some(_)] => Ok([x, y]),
        _ => bad_input!(
            "{} is not a position; use longitude,latitude",
            quoted(tuple)
        ),
    };
    tight.split_whitespace().map(position).collect()
}
