//! Reads JSON values one at a time, and words what goes wrong.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{DeserializeSeed, Deserializer, Visitor};

use crate::PlayFault;
use crate::names::excerpt;

/// `error` in the words of a play file.
pub(crate) fn json_fault(error: &serde_json::Error) -> PlayFault {
    let message = error.to_string();
    // serde_json sees one line at a time, so its own line number would mislead.
    let place = format!(" at line {} column {}", error.line(), error.column());
    let (message, column) = match message.strip_suffix(&place) {
        Some(message) => (message, format!(" (column {})", error.column())),
        None => (message.as_str(), String::new()),
    };
    let cause = match message.rsplit_once(", expected ") {
        Some((found, expected)) if error.is_data() => {
            let found = found.trim_start_matches("invalid type: ");
            let found = match found {
                "map" => "an object",
                "sequence" => "a list",
                other => other,
            };
            format!("expected {expected}, found {}{column}", excerpt(found))
        }
        _ => format!("invalid JSON: {message}{column}"),
    };
    PlayFault::Json { cause }
}

/// Hands the next value, of whatever type, to a visitor.
pub(crate) struct Any<V>(pub V);

impl<'de, V: Visitor<'de>> DeserializeSeed<'de> for Any<V> {
    type Value = V::Value;

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<V::Value, D::Error> {
        json.deserialize_any(self.0)
    }
}

/// An object's key, borrowed unless it has escapes.
#[derive(Deserialize)]
#[serde(transparent)]
pub(crate) struct Key<'a>(#[serde(borrow)] pub Cow<'a, str>);

/// A number, with what it stands for.
pub(crate) struct Number(pub &'static str);

impl Visitor<'_> for Number {
    type Value = f64;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a number as {}", self.0)
    }

    fn visit_u64<E>(self, value: u64) -> Result<f64, E> {
        Ok(value as f64)
    }

    fn visit_i64<E>(self, value: i64) -> Result<f64, E> {
        Ok(value as f64)
    }

    fn visit_f64<E>(self, value: f64) -> Result<f64, E> {
        Ok(value)
    }
}
