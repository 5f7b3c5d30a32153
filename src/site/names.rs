//! The names of points: finding one, and telling apart those that a list repeats.

use super::{MOST_POINTS, Point, Site};
use crate::error::{Result, bad_input, listed, quoted};
use crate::listener::warning;
use crate::problem::{Role, as_seen};
use std::borrow::Cow;
use std::collections::HashMap;
use unicode_normalization::UnicodeNormalization;

impl Site {
    pub(crate) fn find(&self, name: &str) -> Option<u32> {
        self.index.get(name).copied()
    }

    /// The point that an option or an edge means. It may be typed with plain spaces, or be a
    /// point's alias.
    pub(crate) fn resolve(&self, name: &str) -> Result<Option<u32>> {
        if let Some(namesakes) = self.namesakes.get(name) {
            let names = namesakes
                .iter()
                .map(|&index| self.points[index as usize].name.as_str());
            bad_input!(
                "{} is a duplicate name; rename one of the points, or choose among {}",
                quoted(name),
                listed(names)
            );
        }
        Ok(self
            .find(name)
            .or_else(|| self.other_names.get(&*as_seen(name)).copied())
            .or_else(|| self.find(&as_seen(name))))
    }

    pub(super) fn push_point(&mut self, point: Point) -> Result<()> {
        if self.points.len() >= MOST_POINTS {
            bad_input!(
                "there are more than {MOST_POINTS} points, which is the limit; split the site"
            );
        }
        let index = self.points.len() as u32;
        if as_seen(&point.name) != point.name {
            self.other_names
                .entry(as_seen(&point.name).into_owned())
                .or_insert(index);
        }
        if let Some(alias) = &point.alias {
            self.other_names.entry(alias.clone()).or_insert(index);
        }
        self.index.entry(point.name.clone()).or_insert(index);
        self.points.push(point);
        Ok(())
    }

    /// A site along streets, without some of its terminals.
    pub(super) fn with_only(&self, keeps: impl Fn(&Point) -> bool) -> Self {
        let mut site = self.clone();
        let kept = (0..).zip(&self.points).filter(|(_, point)| keeps(point));
        let numbers: HashMap<u32, u32> = kept.map(|(old, _)| old).zip(0..).collect();
        let renumber = |point: &mut u32| numbers.get(point).map(|&new| *point = new).is_some();
        site.points.retain(&keeps);
        site.index.retain(|_, point| renumber(point));
        site.other_names.retain(|_, point| renumber(point));
        for namesakes in site.namesakes.values_mut() {
            namesakes.retain_mut(renumber);
        }
        for street in &mut site.streets {
            street.root = street.root.map(|root| numbers[&root]);
        }
        site
    }

    /// Adds a point of a list, whose name may be taken.
    /// [`number_namesakes`](Self::number_namesakes) must follow.
    pub(crate) fn add_listed(&mut self, point: Point) -> Result<()> {
        point.check()?;
        if let Some(first) = self.find(&point.name) {
            self.namesakes
                .entry(point.name.clone())
                .or_insert_with(|| vec![first])
                .push(self.points.len() as u32);
        }
        self.push_point(point)
    }

    /// Renames all points that share a name, as `Mill (1)` and `Mill (2)`.
    pub(crate) fn number_namesakes(&mut self) {
        for (name, namesakes) in &self.namesakes {
            let mut number = 0;
            for &index in namesakes {
                let numbered = loop {
                    number += 1;
                    let numbered = format!("{name} ({number})");
                    if !self.index.contains_key(&numbered) {
                        break numbered;
                    }
                };
                self.index.insert(numbered.clone(), index);
                self.points[index as usize].name = numbered;
            }
            self.index.remove(name);
        }
        if let Some(namesakes) = self.namesakes.values().next() {
            let [first, second] =
                [0, 1].map(|which| self.points[namesakes[which] as usize].label());
            warning!(
                "repeated names are told apart by a number, as in {first} and {second}. The \
                 duplicate names are {}",
                listed(self.namesakes.keys().map(String::as_str))
            );
        }
    }

    /// The end of a listed edge. A new name becomes a terminal.
    pub(crate) fn find_or_add(&mut self, name: &str) -> Result<u32> {
        if let Some(index) = self.find(name) {
            return Ok(index);
        }
        self.add_point(Point::new(name, Role::Terminal))?;
        Ok(self.points.len() as u32 - 1)
    }

    /// How a list of edges first spelled a name. One that nobody could tell from it on a screen is
    /// the same.
    pub(crate) fn first_spelling<'a>(&mut self, name: &'a str) -> Cow<'a, str> {
        if (name.is_ascii() && self.other_names.is_empty()) || self.find(name).is_some() {
            return name.into();
        }
        let Ok(Some(index)) = self.resolve(name) else {
            return name.into();
        };
        let first = self.points[index as usize].name.clone();
        if !std::mem::replace(&mut self.has_respelled, true) {
            warning!(
                "{} is also spelled with a no-break space, a loose accent or another unseen difference; \
                 such spellings are taken as one point",
                quoted(&first)
            );
        }
        first.into()
    }

    /// In a list of edges a slip in a name makes a new point, and no error.
    pub(crate) fn warn_of_look_alikes(&self) {
        let mut seen: HashMap<String, &str> = HashMap::new();
        let mut pairs = Vec::new();
        for point in &self.points {
            let letters = point
                .name
                .trim_end_matches('.')
                .nfkc()
                .filter(|letter| !letter.is_whitespace());
            if let Some(earlier) =
                seen.insert(letters.flat_map(char::to_lowercase).collect(), &point.name)
            {
                pairs.push((earlier, &point.name));
            }
        }
        if let Some((first, second)) = pairs.first() {
            let others = match pairs.len() {
                1 => String::new(),
                _ => format!(
                    ". So are the look-alikes of {}",
                    listed(pairs[1..].iter().map(|pair| pair.0))
                ),
            };
            warning!(
                "{} and {} are taken as two points; if they are one, spell them alike{others}",
                quoted(first),
                quoted(second)
            );
        }
    }
}
