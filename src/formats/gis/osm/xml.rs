//! The elements of an extract in XML, as the website, Overpass and JOSM write it.

use super::{Element, Extract, is_a_place};
use crate::control::Watch;
use crate::error::{Error, Result, bad_input, quoted};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use std::str::FromStr;

fn invalid(cause: impl std::fmt::Display) -> Error {
    Error::input(format!(
        "it is not valid XML ({}); mend it there or fetch it again",
        quoted(&cause.to_string())
    ))
}

fn attribute(tag: &BytesStart, name: &str) -> Result<Option<String>> {
    let found = tag.try_get_attribute(name).map_err(invalid)?;
    let value = found.map(|attribute| attribute.normalized_value(XmlVersion::Implicit1_0));
    Ok(value.transpose().map_err(invalid)?.map(Into::into))
}

fn number<T: FromStr>(tag: &BytesStart, name: &str) -> Result<T> {
    let parsed = attribute(tag, name)?.and_then(|value| value.parse().ok());
    parsed.ok_or_else(|| {
        Error::input(format!(
            "the element needs a number as its `{name}`; fetch the extract again"
        ))
    })
}

pub(super) fn extract(text: &str, watch: &Watch) -> Result<Extract> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut extract = Extract::default();
    match read_elements(&mut reader, &mut extract, watch) {
        Ok(()) => Ok(extract),
        Err(error) => {
            let read = text.bytes().take(reader.buffer_position() as usize);
            Err(error.or_at(format_args!(
                "line {}",
                read.filter(|&byte| byte == b'\n').count() + 1
            )))
        }
    }
}

fn read_elements(reader: &mut Reader<&[u8]>, extract: &mut Extract, watch: &Watch) -> Result<()> {
    let mut open: Option<Element> = None;
    for count in 0.. {
        watch.poll(count / 16, "reading")?;
        extract.check_size()?;
        match reader.read_event().map_err(invalid)? {
            Event::Start(tag) => match (tag.name().as_ref(), &mut open) {
                (kind @ ("node" | "way" | "relation"), _) => {
                    // Editors keep what was deleted in the file.
                    let is_deleted = attribute(&tag, "action")?.as_deref() == Some("delete")
                        || attribute(&tag, "visible")?.as_deref() == Some("false");
                    let id = number(&tag, "id")?;
                    if kind == "node" && !is_deleted {
                        extract
                            .nodes
                            .push((id, [number(&tag, "lon")?, number(&tag, "lat")?]));
                    }
                    open = (!is_deleted).then_some(Element {
                        id,
                        ..Element::default()
                    });
                }
                ("tag", Some(element)) => element
                    .tags
                    .extend(attribute(&tag, "k")?.zip(attribute(&tag, "v")?)),
                // Overpass may put positions in the ways, and with no `ref` in the relations.
                ("nd", Some(way)) if attribute(&tag, "ref")?.is_some() => {
                    let id = number(&tag, "ref")?;
                    way.members.push(id);
                    if attribute(&tag, "lon")?.is_some() {
                        extract
                            .nodes
                            .push((id, [number(&tag, "lon")?, number(&tag, "lat")?]));
                    }
                }
                ("nd", Some(relation)) => {
                    let is_known = attribute(&tag, "lon")?.is_some();
                    let at = is_known.then(|| Ok([number(&tag, "lon")?, number(&tag, "lat")?]));
                    match relation.own_corners.last_mut() {
                        Some(corners) => corners.push(at.transpose()?),
                        // A way's corner beyond the area that was asked for.
                        None => relation.members.push(i64::MIN),
                    }
                }
                ("member", Some(relation))
                    if attribute(&tag, "type")?.as_deref() == Some("way") =>
                {
                    relation.members.push(number(&tag, "ref")?);
                    relation.own_corners.push(Vec::new());
                }
                ("remark", _) => bad_input!(
                    "the server left a remark, as it does when a query is cut short; fetch it again, or remove the remark"
                ),
                _ => {}
            },
            Event::End(tag) => match tag.name().as_ref() {
                "node" => extract
                    .tagged_nodes
                    .extend(open.take().filter(|node| is_a_place(&node.tags))),
                "way" => open.take().into_iter().for_each(|way| extract.add_way(way)),
                "relation" => open
                    .take()
                    .into_iter()
                    .for_each(|relation| extract.add_relation(relation)),
                "osm" => return Ok(()),
                _ => {}
            },
            Event::Eof => break,
            _ => {}
        }
    }
    bad_input!("the extract is cut off; fetch it again")
}
