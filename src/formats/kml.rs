//! KML as Google Earth and GIS tools write it.

use super::features::{Feature, Geometry, Spellings};
use super::numbers::{self, Decimal};
use crate::error::{Error, Result, bad_input, quoted};
use crate::site::Site;
use roxmltree::{Document, Node};

const DEEPEST_NESTING: usize = 128;
const ROLES: [&str; 7] = ["root", "terminal", "junction", "hard", "soft", "boundary", "zone"];

pub(super) fn read(text: &str) -> Result<Site> {
    check_nesting(text)?;
    let document = Document::parse(text.trim_start())
        .map_err(|cause| Error::input(format!("it is not valid XML ({cause}); mend it there or export it again")))?;
    if !is(document.root_element(), "kml") {
        bad_input!("it is XML but not KML; export the site as KML, GeoJSON or CSV");
    }
    if document.descendants().any(|node| is(node, "NetworkLink")) {
        bad_input!("it links to other files, which are not followed; save the places themselves in one file");
    }
    let mut site = Site::lon_lat();
    let mut spellings = Spellings::new();
    for (number, placemark) in (1..).zip(document.descendants().filter(|node| is(*node, "Placemark"))) {
        let mut feature = Feature::new(
            properties(placemark).iter().map(|(key, value)| (key.as_str(), value.clone())),
            &mut spellings,
        );
        feature.geometries = geometries(placemark).map_err(|error| error.at(format_args!("placemark {number}")))?;
        feature.add_to(&mut site, "placemark", number)?;
    }
    Ok(site)
}

/// The parser recurses, so depth is checked first.
fn check_nesting(text: &str) -> Result<()> {
    let (mut depth, mut rest) = (0usize, text);
    while let Some((_, tag)) = rest.split_once('<') {
        let closer =
            [("![CDATA[", "]]>"), ("!--", "-->"), ("?", "?>")].into_iter().find(|(opener, _)| tag.starts_with(opener));
        let mut quote = None;
        let mut ends_tag = |next: char| {
            quote = if quote == Some(next) { None } else { quote.or(Some(next).filter(|next| "\"'".contains(*next))) };
            next == '>' && quote.is_none()
        };
        let end = closer.map_or_else(|| tag.find(&mut ends_tag), |(_, closer)| tag.find(closer)).unwrap_or(tag.len());
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if closer.is_none() && !tag[..end].ends_with('/') {
            depth += 1;
        }
        if depth > DEEPEST_NESTING {
            bad_input!("its elements nest more than {DEEPEST_NESTING} deep, which is the limit; flatten its folders");
        }
        rest = &tag[end..];
    }
    Ok(())
}

fn is(node: Node, name: &str) -> bool {
    node.tag_name().name() == name
}

fn content(node: Node) -> String {
    node.children().filter(Node::is_text).filter_map(|child| child.text()).collect::<String>().trim().to_owned()
}

/// A name comes before a folder's contents, so only the first few children are searched there.
fn child_text(node: Node, name: &str) -> Option<String> {
    node.children().take_while(|child| !is(*child, "Placemark")).find(|child| is(*child, name)).map(content)
}

/// Google Earth cannot edit data fields, so `key: value` lines in the description count too, and so does a folder
/// named after a role.
fn properties(placemark: Node) -> Vec<(String, String)> {
    let mut properties: Vec<(String, String)> =
        child_text(placemark, "name").map(|name| ("name".into(), name)).into_iter().collect();
    for field in placemark.descendants().filter(|node| is(*node, "Data") || is(*node, "SimpleData")) {
        properties.push((
            field.attribute("name").unwrap_or_default().into(),
            child_text(field, "value").unwrap_or_else(|| content(field)),
        ));
    }
    let description = child_text(placemark, "description").unwrap_or_default();
    for piece in description.split(['\n', ';', '<', '>']) {
        properties.extend(piece.split_once([':', '=']).map(|(key, value)| (key.trim().into(), value.trim().into())));
    }
    let as_role = |text: &str| {
        let lower = text.trim().to_lowercase();
        ROLES.into_iter().find(|role| {
            lower.strip_prefix(role).is_some_and(|rest| ["", "s", " obstacle", " obstacles"].contains(&rest))
        })
    };
    let folders =
        placemark.ancestors().filter(|node| is(*node, "Folder")).filter_map(|folder| child_text(folder, "name"));
    properties.extend(
        [description.clone()]
            .into_iter()
            .chain(folders)
            .find_map(|text| as_role(&text))
            .map(|role| ("role".into(), role.into())),
    );

    properties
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
                    rings("outerBoundaryIs").chain(rings("innerBoundaryIs")).map(positions).collect::<Result<_>>()?,
                ));
            }
            "Track" | "Model" => bad_input!("tracks and models are not read; redraw it as a point, path or polygon"),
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
        _ => bad_input!("{} is not a position; use longitude,latitude", quoted(tuple)),
    };
    tight.split_whitespace().map(position).collect()
}
