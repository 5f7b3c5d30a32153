//! Numbers as people read them.

/// Four decimals at most, unless that would hide the number.
pub(crate) fn figure(number: f64) -> String {
    if number == 0.0 || (1e-2..1e15).contains(&number.abs()) {
        return format!("{:.4}", number + 0.0)
            .trim_end_matches('0')
            .trim_end_matches('.')
            .to_owned();
    }
    let scientific = format!("{number:.4e}");
    match scientific.parse::<f64>() {
        Ok(short) if (1e-6..1.0).contains(&short.abs()) => short.to_string(),
        _ => scientific,
    }
}

/// For a reader: four figures, or a whole number with commas.
pub(crate) fn rounded(number: f64) -> String {
    if !(999.95..1e15).contains(&number.abs()) {
        return figure(format!("{number:.3e}").parse().unwrap_or(number));
    }
    let mut whole = format!("{number:.0}");
    let digits = whole.trim_start_matches('-').len();
    for after in (3..digits).step_by(3) {
        whole.insert(whole.len() - after - (after / 3 - 1), ',');
    }
    whole
}

pub(crate) fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

pub(crate) fn percent(fraction: f64) -> String {
    format!("{:.2}%", 100.0 * fraction)
}
