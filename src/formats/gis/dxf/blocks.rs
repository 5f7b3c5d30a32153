//! Blocks: drawings that are inserted into others, moved, turned, scaled and repeated.
//!
//! On a layer of points, a block is as a rule the *symbol* of one point. Elsewhere it is what it
//! draws.

use super::entities::{self, Entity, Extent};
use super::records::{Record, number_in, position_in, unescaped};
use super::roles::Roles;
use crate::control::Watch;
use crate::error::{Result, bad_input, quoted};
use crate::formats::features::Geometry;
use crate::formats::gis::rings::on_circle;
use crate::listener::warning;
use std::collections::{BTreeMap, HashMap};

const DEEPEST_NESTING: usize = 32;
const MOST_ENTITIES: usize = 5_000_000;
/// A symbol that is so many times its size from its insertion point was pasted where it is drawn.
const FAR: f64 = 3.0;
const CONSTANT: u32 = 2;
const EXTERNAL: u32 = 4;
/// These belong to the entity before them.
const PARTS: [&str; 3] = ["VERTEX", "ATTRIB", "SEQEND"];
/// These only annotate a drawing, and name nothing.
const NOT_DRAWN: [&str; 14] = [
    "SECTION",
    "ENDBLK",
    "ATTDEF",
    "DIMENSION",
    "LEADER",
    "MULTILEADER",
    "TOLERANCE",
    "ACAD_TABLE",
    "IMAGE",
    "WIPEOUT",
    "VIEWPORT",
    "OLE2FRAME",
    "RAY",
    "XLINE",
];

pub(super) struct Blocks<'r, 'a> {
    /// By name in lower case. The first record of each is its header.
    definitions: HashMap<String, &'r [Record<'a>]>,
    roles: &'r Roles,
    watch: &'r Watch,
    /// Of the entities so far, in every copy of every block.
    count: usize,
    /// The first insert that may be one point or several.
    doubtful: Option<String>,
}

impl<'r, 'a> Blocks<'r, 'a> {
    /// All that the `model` space shows, with the blocks of the `section` put in.
    pub fn expand(
        section: &'r [Record<'a>],
        model: &[Record<'a>],
        roles: &'r Roles,
        watch: &'r Watch,
    ) -> Result<Vec<Entity<'a>>> {
        let runs = section.chunk_by(|_, next| next.kind != "BLOCK");
        let named = |run: &'r [Record<'a>]| Some((run[0].text(2)?.to_lowercase(), run));
        let mut blocks = Self {
            definitions: runs
                .filter(|run| run[0].kind == "BLOCK")
                .filter_map(named)
                .collect(),
            roles,
            watch,
            count: 0,
            doubtful: None,
        };
        let entities = blocks.entities(model, "0", 0)?;
        if let Some(place) = blocks.doubtful {
            warning!(
                "{place} holds several points or blocks, and each is taken as a point of its own; if it is one point, give it an attribute, such as its name"
            );
        }
        Ok(entities)
    }

    /// In a block, what is not on a layer that matters takes the layer of the insert: the `outer`.
    fn entities(
        &mut self,
        records: &[Record<'a>],
        outer: &str,
        depth: usize,
    ) -> Result<Vec<Entity<'a>>> {
        let mut entities = Vec::new();
        for run in records.chunk_by(|_, next| PARTS.contains(&next.kind)) {
            self.count_one()?;
            let (record, parts) = (&run[0], &run[1..]);
            let is_hidden = record.text(67) == Some("1") || record.text(60) == Some("1");
            if is_hidden || NOT_DRAWN.contains(&record.kind) {
                continue;
            }
            let mut layer = unescaped(record.text(8).unwrap_or("0"));
            if depth > 0 && (layer == "0" || !self.roles.matters(&layer)) {
                layer = outer.to_owned();
            }
            let entity = Entity::of(record, parts, layer);
            if record.kind == "INSERT" && entity.geometries.is_ok() {
                let place = entity.place();
                let inserted = self.insert(record, entity, depth);
                entities.extend(inserted.map_err(|error| error.or_at(place))?);
            } else {
                entities.push(entity);
            }
        }
        Ok(entities)
    }

    fn count_one(&mut self) -> Result<()> {
        self.count += 1;
        if self.count > MOST_ENTITIES {
            bad_input!(
                "with its blocks the drawing has more than {MOST_ENTITIES} entities, which is the limit; save only the layers that are needed"
            );
        }
        self.watch.poll(self.count, "reading")
    }

    /// What an insert shows. `own` is the insert as a point, with its attributes.
    fn insert(
        &mut self,
        record: &Record,
        mut own: Entity<'a>,
        depth: usize,
    ) -> Result<Vec<Entity<'a>>> {
        if depth >= DEEPEST_NESTING {
            bad_input!("its block holds itself, or is nested too deeply; explode it");
        }
        let name = record.text(2).unwrap_or_default();
        let Some((header, content)) = self
            .definitions
            .get(&name.to_lowercase())
            .and_then(|run| run.split_first())
        else {
            return Ok(vec![own]);
        };
        if header.has_flag(EXTERNAL) && !self.roles.has_points(&own.layer) {
            let fault = format!(
                "the block {} is in another drawing; bind it to this one",
                quoted(name)
            );
            own.geometries = Err(crate::Error::input(fault));
            return Ok(vec![own]);
        }
        let constants = content
            .iter()
            .filter(|part| part.kind == "ATTDEF" && part.has_flag(CONSTANT));
        own.attributes
            .extend(constants.filter_map(entities::attribute));
        let base = position_in(&header.groups, 10)?;
        let drawn = self.entities(content, &own.layer, depth + 1)?;
        let shown = self.shown(&own, base, drawn);

        let mut copies = Vec::new();
        let [columns, rows] = [70, 71].map(|code| number_in(&record.groups, code));
        let (columns, rows) = (columns?.max(1.0) as usize, rows?.max(1.0) as usize);
        for cell in 0..columns.saturating_mul(rows) {
            self.count_one()?;
            let placement = Placement::of(record, base, [cell % columns, cell / columns])?;
            for entity in &shown {
                self.count_one()?;
                copies.push(entity.clone().moved(&|at| placement.apply(at)));
            }
        }
        Ok(copies)
    }

    /// What is `drawn` in a block, with each symbol as its point. All is in the block's coordinates.
    fn shown(
        &mut self,
        insert: &Entity<'a>,
        base: [f64; 2],
        drawn: Vec<Entity<'a>>,
    ) -> Vec<Entity<'a>> {
        let (texts, drawn): (Vec<_>, Vec<_>) =
            drawn.into_iter().partition(|entity| entity.text.is_some());
        let mut by_layer: BTreeMap<String, Vec<Entity>> = BTreeMap::new();
        if drawn.is_empty() && self.roles.has_points(&insert.layer) {
            by_layer.insert(insert.layer.to_lowercase(), Vec::new());
        }
        for mut entity in drawn {
            // One symbol may serve roots and terminals alike, whichever layer it was drawn on.
            let is_part_of_symbol = self.roles.has_role_of_points(&insert.layer)
                && self.roles.has_role_of_points(&entity.layer)
                && entity.point().is_none();
            if is_part_of_symbol {
                entity.layer.clone_from(&insert.layer);
            }
            by_layer
                .entry(entity.layer.to_lowercase())
                .or_default()
                .push(entity);
        }
        let (mut shown, mut has_symbol) = (Vec::new(), false);
        for own in by_layer.into_values() {
            let layer = own
                .first()
                .map_or(&insert.layer, |entity| &entity.layer)
                .clone();
            let has_points = self.roles.has_points(&layer);
            match has_points
                .then(|| self.place_of_symbol(insert, base, &own))
                .flatten()
            {
                Some(at) => {
                    let mut symbol = Entity {
                        layer,
                        geometries: Ok(vec![Geometry::Point(at)]),
                        ..insert.clone()
                    };
                    symbol
                        .attributes
                        .extend(own.into_iter().flat_map(|part| part.attributes));
                    shown.push(symbol);
                    has_symbol = true;
                }
                None => {
                    // Lines among points and buildings only adorn them.
                    let kept = own
                        .into_iter()
                        .filter(|entity| !has_points || !entity.is_line());
                    shown.extend(kept.map(|mut entity| {
                        entity.attributes.extend(insert.attributes.iter().cloned());
                        entity
                    }));
                }
            }
        }
        // The text of a symbol is the same in each copy, and so no name.
        shown.extend(texts.into_iter().filter(|_| !has_symbol));
        shown
    }

    /// Where the one point is that a block draws on a layer. `None` if it draws several, or buildings.
    fn place_of_symbol(
        &mut self,
        insert: &Entity,
        base: [f64; 2],
        drawn: &[Entity],
    ) -> Option<[f64; 2]> {
        let Some(extent) = Extent::of(drawn.iter().flat_map(Entity::corners)) else {
            return Some(base);
        };
        let points: Vec<&Entity> = drawn
            .iter()
            .filter(|entity| entity.point().is_some())
            .collect();
        let is_far = extent.distance_to(base) > FAR * extent.size();
        let is_on_own_layer = !drawn[0].layer.eq_ignore_ascii_case(&insert.layer);
        if points
            .iter()
            .any(|other| other.point() != points[0].point())
        {
            let are_named = points.iter().any(|point| !point.attributes.is_empty());
            if !are_named
                && !is_on_own_layer
                && self.roles.matters(&insert.layer)
                && insert.attributes.is_empty()
            {
                self.doubtful.get_or_insert_with(|| insert.place());
            }
            if are_named || insert.attributes.is_empty() {
                return None;
            }
        }
        let has_outline = drawn
            .iter()
            .any(|entity| entity.outline().is_some() && !entity.is_round());
        let are_outlines = drawn.iter().all(|entity| entity.outline().is_some());
        let are_buildings = (has_outline && Roles::is_of_buildings(&drawn[0].layer))
            || (are_outlines && drawn.len() > 1 && (is_far || is_on_own_layer));
        match points.first() {
            _ if are_buildings => None,
            Some(point) if is_far => point.point(),
            _ if is_far => Some(extent.centre()),
            _ => Some(base),
        }
    }
}

/// From the coordinates of a block to those of one copy of it.
struct Placement {
    base: [f64; 2],
    scale: [f64; 2],
    /// To its cell of an array, before it is turned.
    step: [f64; 2],
    /// The cosine and the sine.
    turn: [f64; 2],
    at: [f64; 2],
    is_mirrored: bool,
}

impl Placement {
    fn of(insert: &Record, base: [f64; 2], [column, row]: [usize; 2]) -> Result<Self> {
        let number = |code| number_in(&insert.groups, code);
        let scale = |code| insert.text(code).map_or(Ok(1.0), |_| number(code));
        Ok(Self {
            base,
            scale: [scale(41)?, scale(42)?],
            step: [column as f64 * number(44)?, row as f64 * number(45)?],
            turn: on_circle([0.0; 2], 1.0, number(50)?.to_radians()),
            at: position_in(&insert.groups, 10)?,
            is_mirrored: number(230)? < 0.0,
        })
    }

    fn apply(&self, at: [f64; 2]) -> [f64; 2] {
        let [x, y] =
            [0, 1].map(|axis| (at[axis] - self.base[axis]) * self.scale[axis] + self.step[axis]);
        let [cosine, sine] = self.turn;
        let [x, y] = [
            self.at[0] + (cosine * x - sine * y),
            self.at[1] + (sine * x + cosine * y),
        ];
        [if self.is_mirrored { -x } else { x }, y]
    }
}
