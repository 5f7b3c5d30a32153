//! The values that have parts. Each is given as a list, or as text in the command's notation.

use super::values::{Form, FromValue, Taken, Value};

/// The items of a list, or what stands between the `separator`s of a text.
fn parts(value: &Value, separator: char) -> Vec<Value> {
    match (value, value.as_text()) {
        (Value::List(items), _) => items.clone(),
        (_, Some(text)) => text.split(separator).map(Value::from).collect(),
        _ => vec![value.clone()],
    }
}

/// What stands between commas, quoted as in CSV if it holds one.
fn cells(text: &str) -> Option<csv::StringRecord> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    reader.records().next()?.ok()
}

/// Items with commas between.
#[derive(Clone)]
pub(super) struct Several<T>(pub Vec<T>);

impl<T: FromValue> FromValue for Several<T> {
    const FORM: Form = T::FORM;
    fn from_value(value: &Value) -> Taken<Self> {
        let items: Taken<Vec<T>> = parts(value, ',').iter().map(T::from_value).collect();
        match items? {
            items if items.is_empty() => Err("give at least one".into()),
            items => Ok(Self(items)),
        }
    }
}

/// The items of an option that was given any number of times.
pub(super) fn all_of<T: Clone>(given: &[Several<T>]) -> Vec<T> {
    given.iter().flat_map(|some| some.0.clone()).collect()
}

fn two<A: FromValue, B: FromValue>(parts: &[Value]) -> Option<(A, B)> {
    match parts {
        [first, second] => A::from_value(first).ok().zip(B::from_value(second).ok()),
        _ => None,
    }
}

impl FromValue for (f64, f64) {
    const FORM: Form = Form::Numbers;
    fn from_value(value: &Value) -> Taken<Self> {
        let numbers = two(&parts(value, ':'));
        Ok(numbers.ok_or("write two numbers with a colon between, such as 2:4")?)
    }
}

/// The most cables or load of a size, and its factor or its price.
#[derive(Clone, Copy)]
pub(super) struct Size(pub (f64, f64));

impl FromValue for Size {
    const FORM: Form = Form::Numbers;
    fn from_value(value: &Value) -> Taken<Self> {
        const HOW: &str = "write each size as CABLES:FACTOR or CABLES:PRICE, with commas between, such as 5:407,10:607";
        Ok(Self(two(&parts(value, ':')).ok_or(HOW)?))
    }
}

/// A field, and the header that holds it.
impl FromValue for (String, String) {
    const FORM: Form = Form::Text;
    fn from_value(value: &Value) -> Taken<Self> {
        let both = match value.as_text().and_then(|text| text.split_once('=')) {
            Some((field, header)) => Some((field.to_owned(), header.to_owned())),
            None => two(&parts(value, '=')),
        };
        Ok(both.ok_or("write it as FIELD=HEADER, such as x=Easting")?)
    }
}

/// The ends of an edge.
impl FromValue for [String; 2] {
    const FORM: Form = Form::Text;
    fn from_value(value: &Value) -> Taken<Self> {
        const HOW: &str =
            "write two names with a comma between, and quote a name that holds a comma";
        let ends = match value.as_text() {
            Some(text) => cells(text).ok_or(HOW)?.iter().map(Value::from).collect(),
            None => parts(value, ','),
        };
        let (from, to): (String, String) = two(&ends).ok_or(HOW)?;
        Ok([from, to].map(|name| name.trim().to_owned()))
    }
}

/// A point's name, or a position as X,Y. The site tells which.
#[derive(Clone)]
pub(super) struct Root(pub String);

impl FromValue for Root {
    const FORM: Form = Form::Numbers;
    fn from_value(value: &Value) -> Taken<Self> {
        String::from_value(value).map(Self)
    }
}

/// Rules of a property, a value and a factor.
#[derive(Clone)]
pub(super) struct TrenchFactors(pub Vec<(String, String, f64)>);

impl FromValue for TrenchFactors {
    const FORM: Form = Form::Text;
    fn from_value(value: &Value) -> Taken<Self> {
        const HOW: &str = "write it as FIELD=VALUE:F,VALUE:F, such as surface=asphalt:3,gravel:1.5";
        let rule = |property: &str, kind: &str, factor: &Value| {
            let factor = f64::from_value(factor).map_err(|_| HOW)?;
            match property.trim() {
                "" => Err(HOW),
                property => Ok((property.to_owned(), kind.trim().to_owned(), factor)),
            }
        };
        if let Value::List(items) = value
            && let [property, kind, factor] = &items[..]
        {
            let (property, kind) = (String::from_value(property)?, String::from_value(kind)?);
            return Ok(Self(vec![rule(&property, &kind, factor)?]));
        }
        // A rule without a property has that of the rule before it.
        let (mut rules, mut property) = (Vec::new(), "");
        let given = value.as_text().and_then(cells).ok_or(HOW)?;
        for cell in &given {
            let (condition, factor) = cell.rsplit_once(':').ok_or(HOW)?;
            let (named, kind) = condition.split_once('=').unwrap_or((property, condition));
            property = named;
            rules.push(rule(property, kind, &factor.into())?);
        }
        Ok(Self(rules))
    }
}

/// An amount of memory. A bare number is in MiB.
#[derive(Clone, Copy)]
pub(super) struct Bytes(pub u64);

impl FromValue for Bytes {
    const FORM: Form = Form::Numbers;
    fn from_value(value: &Value) -> Taken<Self> {
        const HOW: &str = "use a positive size, such as 800M or 4G";
        let text = String::from_value(value).map_err(|_| HOW)?.to_uppercase();
        let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        let power = match unit {
            "K" | "KB" | "KIB" => 1,
            "" | "M" | "MB" | "MIB" => 2,
            "G" | "GB" | "GIB" => 3,
            "T" | "TB" | "TIB" => 4,
            _ => return Err(HOW.into()),
        };
        match number.trim().parse::<f64>() {
            Ok(size) if size.is_finite() && size > 0.0 => {
                Ok(Self((size * 1024f64.powi(power)) as u64))
            }
            _ => Err(HOW.into()),
        }
    }
}
