//! The elements of an extract in the binary format.

use super::{Element, Extract, Tags};
use crate::control::Watch;
use crate::error::{Error, Result, bad_input, quoted};
use osmpbf::{BlobDecode, BlobReader, RelMemberType};

const UNDERSTOOD_FEATURES: [&str; 2] = ["OsmSchema-V0.6", "DenseNodes"];

fn damaged(cause: osmpbf::Error) -> Error {
    Error::input(format!(
        "the extract is damaged or cut off ({}); fetch it again",
        quoted(&cause.to_string())
    ))
}

fn owned<'a>(tags: impl Iterator<Item = (&'a str, &'a str)>) -> Tags {
    tags.map(|(key, value)| (key.to_owned(), value.to_owned()))
        .collect()
}

pub(super) fn extract(bytes: &[u8], watch: &Watch) -> Result<Extract> {
    let mut extract = Extract::default();
    for blob in BlobReader::new(bytes) {
        watch.check("reading")?;
        match blob.map_err(damaged)?.decode().map_err(damaged)? {
            BlobDecode::OsmHeader(header) => {
                let mut needed = header.required_features().iter();
                if let Some(feature) =
                    needed.find(|feature| !UNDERSTOOD_FEATURES.contains(&feature.as_str()))
                {
                    bad_input!(
                        "it needs {}, which is not read; make a plain extract with `osmium`",
                        quoted(feature)
                    );
                }
            }
            BlobDecode::OsmData(block) => {
                block.for_each_element(|element| add(&mut extract, element))
            }
            BlobDecode::Unknown(_) => {}
        }
        extract.check_size()?;
    }
    Ok(extract)
}

fn add_node<'a>(
    extract: &mut Extract,
    id: i64,
    nanodegrees: [i64; 2],
    tags: impl Iterator<Item = (&'a str, &'a str)> + Clone,
) {
    // Dividing gives the very number that the same digits do in XML.
    extract
        .nodes
        .push((id, nanodegrees.map(|angle| angle as f64 / 1e9)));
    if tags
        .clone()
        .any(|(key, _)| ["building", "power", "construction:power"].contains(&key))
    {
        extract.tagged_nodes.push(Element {
            id,
            tags: owned(tags),
            ..Element::default()
        });
    }
}

fn add(extract: &mut Extract, element: osmpbf::Element) {
    match element {
        osmpbf::Element::Node(node) => add_node(
            extract,
            node.id(),
            [node.nano_lon(), node.nano_lat()],
            node.tags(),
        ),
        osmpbf::Element::DenseNode(node) => add_node(
            extract,
            node.id(),
            [node.nano_lon(), node.nano_lat()],
            node.tags(),
        ),
        osmpbf::Element::Way(way) => {
            // A node that the extract lacks has a place that is not on Earth.
            let located = way.refs().zip(way.node_locations());
            for (id, at) in located.filter(|(_, at)| at.lat().abs() <= 90.0) {
                add_node(
                    extract,
                    id,
                    [at.nano_lon(), at.nano_lat()],
                    std::iter::empty(),
                );
            }
            extract.add_way(Element {
                id: way.id(),
                members: way.refs().collect(),
                tags: owned(way.tags()),
                ..Element::default()
            });
        }
        osmpbf::Element::Relation(relation) => {
            let ways = relation
                .members()
                .filter(|member| member.member_type == RelMemberType::Way);
            let members = ways.map(|member| member.member_id).collect();
            extract.add_relation(Element {
                id: relation.id(),
                members,
                tags: owned(relation.tags()),
                ..Element::default()
            });
        }
    }
}
