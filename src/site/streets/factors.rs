//! What each street's trench weight is multiplied by.

use crate::error::{Result, bad_input, listed, quoted};
use crate::listener::warning;
use crate::problem::{Scenario, as_seen, check_amount};
use crate::site::{Site, Street};
use std::collections::BTreeSet;
use std::sync::Arc;

/// Its own factor, times that of each rule of the scenario that it matches.
pub(super) fn of_streets(site: &Site, scenario: &Scenario) -> Result<Vec<f64>> {
    let mut factors: Vec<f64> = site
        .streets
        .iter()
        .map(|street| street.trench_factor.unwrap_or(1.0))
        .collect();
    let mut unmatched = Vec::new();
    for (field, wanted, factor) in &scenario.trench_factors {
        let mut values = BTreeSet::new();
        for (street, own) in site.streets.iter().zip(&mut factors) {
            let value = street.property(field).unwrap_or_default();
            if is_same(value, wanted) {
                *own *= factor;
            }
            values.insert(value);
        }
        if values.iter().all(|value| value.is_empty()) {
            let all = site
                .streets
                .iter()
                .flat_map(|street| street.properties.iter());
            let names: BTreeSet<&str> = all.map(|(name, _)| &**name).collect();
            let known = if names.is_empty() {
                "they have none".into()
            } else {
                format!("they have {}", listed(names))
            };
            bad_input!(
                "no street has a property {} for ⟦--trench-factor⟧; {known}",
                quoted(field)
            );
        }
        if !values.iter().any(|value| is_same(value, wanted)) {
            unmatched.push((format!("{field}={wanted}"), listed(values)));
        }
    }
    for (street, &factor) in site.streets.iter().zip(&factors) {
        check_amount("its trench factor", factor).map_err(|error| error.at(&street.label))?;
    }
    if let Some((_, values)) = unmatched.first() {
        let rules = listed(unmatched.iter().map(|rule| rule.0.as_str()));
        warning!(
            "no street matches {rules} of ⟦--trench-factor⟧; the values that they have are {values}"
        );
    }
    Ok(factors)
}

/// By street: what a bill of quantities calls its surface. That is its `surface`, and each other
/// property that a rule gives a factor for.
pub(super) fn surfaces(site: &Site, scenario: &Scenario) -> Vec<Option<Arc<str>>> {
    let of_street = |street: &Street| {
        let mut words = Vec::from_iter(street.property("surface").map(str::to_owned));
        for (field, wanted, _) in &scenario.trench_factors {
            let value = street.property(field).unwrap_or_default();
            if is_same(value, wanted) && !field.eq_ignore_ascii_case("surface") {
                words.push(format!("{field}={value}"));
            }
        }
        (!words.is_empty()).then(|| words.join(", ").into())
    };
    site.streets.iter().map(of_street).collect()
}

/// A boolean is `true` in GeoJSON, and 1 or T once the layer is saved in another format.
fn is_same(value: &str, wanted: &str) -> bool {
    let both_mean = |words: [&str; 4]| {
        let both = [value, wanted].map(str::to_lowercase);
        both.iter().any(|word| word == words[0])
            && both.iter().all(|word| words.contains(&word.as_str()))
    };
    as_seen(value) == as_seen(wanted)
        || both_mean(["true", "1", "t", "y"])
        || both_mean(["false", "0", "f", "n"])
}
