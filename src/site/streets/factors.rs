//! What each street's trench weight is multiplied by.

use crate::error::{Result, bad_input, listed, quoted};
use crate::problem::{Scenario, check_amount};
use crate::site::Site;
use std::collections::BTreeSet;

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
            let found = street
                .properties
                .iter()
                .find(|(name, _)| name.eq_ignore_ascii_case(field));
            let value = found.map_or("", |(_, value)| value.as_str());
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
                "no street has a property {} for --trench-factor; {known}",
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
        log::warn!(
            "no street matches {rules} of --trench-factor; the values that they have are {values}"
        );
    }
    Ok(factors)
}

/// A boolean is `true` in GeoJSON, and 1 once the layer is saved in another format.
fn is_same(value: &str, wanted: &str) -> bool {
    value == wanted || [("1", "true"), ("0", "false")].contains(&(value, wanted))
}
