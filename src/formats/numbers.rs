//! Numbers and angles as people write them.

use super::fields::Field;
use crate::error::{Result, bad_input, quoted};
use crate::listener::warning;
use crate::problem::{MAX_CABLES, PointLimits, Quantity, Role};
use crate::site::Site;

/// The decimal mark of a table's numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// As in 1.5.
    Point,
    /// As in 1,5.
    Comma,
}

impl Decimal {
    /// The decimal mark, and the other one, which may group thousands.
    fn marks(self) -> (char, char) {
        if self == Self::Point {
            ('.', ',')
        } else {
            (',', '.')
        }
    }
}

const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// Whether the text could be a whole number with its thousands marked: "1,234" could, "0,234" and
/// "1,23" could not.
fn is_grouped(text: &str, is_mark: impl Fn(char) -> bool) -> bool {
    let mut groups = text.trim_start_matches(['-', '+', '−']).split(is_mark);
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    groups.next().is_some_and(|first| {
        (1..=3).contains(&first.len()) && digits(first) && !first.starts_with('0')
    }) && groups.all(|group| group.len() == 3 && digits(group))
}

/// What a table's numbers say of its decimal mark.
#[derive(Default)]
pub(super) struct Evidence {
    /// For the point and the comma: a number in which it can only be decimal, and one in which it
    /// could be either.
    certain: [Option<(u64, String)>; 2],
    doubtful: [Option<(u64, String)>; 2],
    groups_thousands: bool,
    plain_integers: bool,
}

impl Evidence {
    pub fn add(&mut self, line: u64, text: &str) {
        let note = |slot: &mut Option<(u64, String)>| {
            _ = slot.get_or_insert_with(|| (line, text.to_owned()))
        };
        let Some(last) = text.rfind(['.', ',']) else {
            self.plain_integers |= !text.is_empty() && text != "0";
            return;
        };
        let (kind, mark) = if text[last..].starts_with('.') {
            (0, '.')
        } else {
            (1, ',')
        };
        match text[..last]
            .chars()
            .find(|&earlier| earlier == '.' || earlier == ',')
        {
            Some(earlier) => {
                self.groups_thousands = true;
                note(&mut self.certain[if earlier == mark { 1 - kind } else { kind }]);
            }
            None if is_grouped(text, |next| next == mark) => note(&mut self.doubtful[kind]),
            None => note(&mut self.certain[kind]),
        }
    }

    /// Semicolons between cells are themselves a sign of decimal commas.
    pub fn decide(&self, semicolons: bool) -> Result<Decimal> {
        let unclear = match (&self.certain, &self.doubtful) {
            ([Some(point), Some(comma)], _) => {
                bad_input!(
                    "line {} has {} but line {} has {}; use one decimal mark throughout",
                    point.0,
                    quoted(&point.1),
                    comma.0,
                    quoted(&comma.1)
                )
            }
            ([Some(_), None], [_, Some(odd)]) | ([None, Some(_)], [Some(odd), _])
                if !self.groups_thousands =>
            {
                odd
            }
            ([Some(_), None], _) => return Ok(Decimal::Point),
            ([None, Some(_)], _) => return Ok(Decimal::Comma),
            (_, [None, Some(_)]) if semicolons => return Ok(Decimal::Comma),
            (_, [_, Some(odd)]) => odd,
            (_, [Some(odd), None]) if semicolons && self.plain_integers => odd,
            _ => return Ok(Decimal::Point),
        };
        bad_input!(
            "line {}: {} may have a decimal mark or a thousands mark; give ⟦--decimal point⟧ or \
             ⟦--decimal comma⟧",
            unclear.0,
            quoted(&unclear.1)
        )
    }
}

/// A finite number, or `None`.
pub(super) fn parse(text: &str, decimal: Decimal) -> Option<f64> {
    let (mark, other) = decimal.marks();
    let direct = if decimal == Decimal::Point {
        text.parse().ok()
    } else {
        None
    };
    let value: f64 = direct.or_else(|| {
        let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
        let is_group_mark = |next: char| next == other || SPACERS.contains(&next);
        if whole.contains(is_group_mark) && !is_grouped(whole, is_group_mark) {
            return None;
        }
        let point = if text.contains(mark) { "." } else { "" };
        format!("{}{point}{fraction}", whole.replace(is_group_mark, ""))
            .replace('−', "-")
            .parse()
            .ok()
    })?;
    value.is_finite().then_some(value)
}

pub(super) fn number(what: &str, text: &str, decimal: Decimal) -> Result<f64> {
    match parse(text, decimal) {
        Some(value) => Ok(value),
        None if text.is_empty() => bad_input!("{what} is missing; fill it in or remove the row"),
        None => bad_input!("{what} is {}; use a finite number", quoted(text)),
    }
}

pub(super) fn cable_count(value: f64) -> Result<u32> {
    if value.fract() != 0.0 || !(0.0..=f64::from(MAX_CABLES)).contains(&value) {
        bad_input!("cables is {value}; use a whole number from 0 to {MAX_CABLES}");
    }
    Ok(value as u32)
}

/// A point's load, or why it cannot be read.
pub(super) fn load(read: Result<Option<f64>>) -> Option<Result<Quantity>> {
    let remedy = "If that is no demand, leave it out with ⟦--column load=⟧";
    let read = read.transpose()?;
    Some(
        read.map(Quantity::new)
            .map_err(|error| error.noting(remedy)),
    )
}

/// A point's revenue, or why it cannot be read.
pub(super) fn revenue(read: Result<Option<f64>>) -> Option<Result<f64>> {
    let remedy = "If that is no revenue, leave it out with ⟦--column revenue=⟧";
    Some(read.transpose()?.map_err(|error| error.noting(remedy)))
}

/// A limit on cables or on load.
pub(super) fn capacity(field: Field, value: Option<f64>) -> Result<Option<Quantity>> {
    let checked = |value| Quantity::new(value).check_as_limit(field.word());
    value.map(checked).transpose()
}

/// A limit on a count, as a number gives it.
pub(super) fn limit(field: Field, value: Option<f64>) -> Result<Option<u32>> {
    let least = if field == Field::MaxBranches {
        0.0
    } else {
        1.0
    };
    match value {
        Some(value) if value.fract() != 0.0 || !(least..=f64::from(u32::MAX)).contains(&value) => {
            bad_input!(
                "{} is {value}; use a whole number from {least}, or nothing for no limit",
                field.word()
            )
        }
        _ => Ok(value.map(|value| value as u32)),
    }
}

/// A `reach` may be that of a river or a road. One that starts with a letter is no limit.
pub(super) fn is_other_reach(field: Field, text: &str) -> bool {
    field == Field::Reach && text.starts_with(char::is_alphabetic)
}

pub(super) fn reach_in_words(text: &str) -> Option<String> {
    is_other_reach(Field::Reach, text).then(|| text.to_owned())
}

/// Where other reaches are numbers, words with a number in them are a limit that cannot be read.
pub(super) fn check_reaches_in_words(site: &Site) -> Result<()> {
    let has_numbers = site.points.iter().any(|point| point.limits.reach.is_some());
    let points = site.points.iter();
    let mut in_words = points.filter_map(|point| Some((point, point.reach_in_words.as_ref()?)));
    let has_digit = |found: &(_, &String)| found.1.contains(|letter: char| letter.is_ascii_digit());
    if let Some((point, text)) = in_words.clone().find(has_digit).filter(|_| has_numbers) {
        bad_input!(
            "{} has the reach {}; write the number alone, or nothing for no limit",
            point.label(),
            quoted(text)
        );
    }
    if let Some((point, text)) = in_words.next() {
        let others = match in_words.count() {
            0 => String::new(),
            more => format!("; the same goes for {more} more"),
        };
        warning!(
            "{} has the reach {}, which is no number, and so no limit{others}",
            point.label(),
            quoted(text)
        );
    }
    Ok(())
}

/// `amount` gives the number in a field of the point.
pub(super) fn point_limits(
    mut amount: impl FnMut(Field) -> Result<Option<f64>>,
) -> Result<PointLimits> {
    Ok(PointLimits {
        root_capacity: capacity(Field::RootCapacity, amount(Field::RootCapacity)?)?,
        max_feeders: limit(Field::MaxFeeders, amount(Field::MaxFeeders)?)?,
        max_branches: limit(Field::MaxBranches, amount(Field::MaxBranches)?)?,
        reach: amount(Field::Reach)?,
    })
}

pub(super) fn role(text: &str) -> Result<Role> {
    match text.trim().to_lowercase().as_str() {
        "root" => Ok(Role::Root),
        "terminal" | "" => Ok(Role::Terminal),
        "junction" => Ok(Role::Junction),
        _ => bad_input!(
            "a point's role is {}; use root, terminal or junction",
            quoted(text)
        ),
    }
}

/// Degrees, from a decimal or from degrees, minutes and seconds. `hemispheres` is "EW" or "NS".
pub(super) fn angle(what: &str, text: &str, hemispheres: &str, decimal: Decimal) -> Result<f64> {
    if let Some(value) = parse(text, decimal).filter(|_| !text.contains(SPACERS)) {
        return Ok(value);
    }
    // In "47d22m48s" the last letter is a unit, not south.
    let lettered = text.contains('m') && text.ends_with('s');
    let upper = text[..text.len() - usize::from(lettered)]
        .to_uppercase()
        .replace('−', "-");
    let letters: Vec<char> = upper
        .chars()
        .filter(|letter| "NSEW".contains(*letter))
        .collect();
    let letter = if text.contains('m') && letters.len() == 2 {
        letters.last()
    } else {
        letters.first()
    }
    .copied();

    let body = upper.trim_matches(|next: char| "NSEW".contains(next) || next.is_whitespace());
    let negative = body.starts_with('-');
    let words = body
        .strip_prefix(['-', '+'])
        .unwrap_or(body)
        .split(|next: char| next.is_whitespace() || "°º˚'′’\"″”:DM".contains(next));
    let parts: Option<Vec<f64>> = words
        .filter(|word| !word.is_empty())
        .map(|word| {
            word.replace(',', ".")
                .parse()
                .ok()
                .filter(|part: &f64| part.is_finite() && !word.starts_with(['-', '+']))
        })
        .collect();
    let well_formed = |parts: &Vec<f64>| {
        let skips_minutes = parts.len() == 2 && body.ends_with(['"', '″', '”']);
        (1..=3).contains(&parts.len())
            && !skips_minutes
            && parts[1..].iter().all(|&part| part <= 60.0)
            && parts[..parts.len() - 1]
                .iter()
                .all(|part| part.fract() == 0.0)
    };
    match parts.filter(well_formed) {
        Some(_) if letter.is_some_and(|letter| !hemispheres.contains(letter)) => {
            bad_input!(
                "{what} is {}, so the axes look swapped; check the columns' names",
                quoted(text)
            )
        }
        Some(parts)
            if letters.len() <= 1 + usize::from(text.contains('m'))
                && !(negative && letter.is_some()) =>
        {
            let size = parts
                .iter()
                .rev()
                .fold(0.0, |smaller, part| part + smaller / 60.0);
            Ok(if negative || matches!(letter, Some('S' | 'W')) {
                -size
            } else {
                size
            })
        }
        _ if text.is_empty() => number(what, text, decimal),
        _ => bad_input!(
            "{what} is {}; write it like 47.3805 or 47°22'49.8\"N",
            quoted(text)
        ),
    }
}
