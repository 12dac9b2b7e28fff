//! The one result type and its JSON form.

pub(crate) mod details;
mod metrics;
mod shard;
mod task;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use self::details::Detail;
pub use self::metrics::Metrics;
pub(crate) use self::shard::Shard;
pub(crate) use self::task::{CONTENT_HASH, INPUT_HASH, Task};
use crate::arith::fixed::Format;
use crate::arith::float::{Float, Numbers};

/// The version of the JSON form. Keys may be added within a version; none changes or goes.
pub(crate) const SCHEMA: u64 = 1;

/// Named values of any shape, in the order in which they were added.
pub(crate) type Fields = serde_json::Map<String, Value>;

/// The same for all records of one multiplier.
pub(crate) type DesignKey<'a> = (&'a str, Format, &'a str);

/// The fields of a struct, by name.
pub(crate) fn fields_of(value: impl Serialize) -> Fields {
    match serde_json::to_value(value) {
        Ok(Value::Object(fields)) => fields,
        _ => Fields::new(),
    }
}

/// The result of one multiplier on one input.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// The workload, or `errors` or `cost` for the multiplier alone.
    pub workload: String,
    /// The multiplier's spec, with its defaults filled in, or the name that `name=` gave it.
    pub multiplier: String,
    /// The spec, if `multiplier` is such a name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spec: Option<String>,
    /// The width of port `a`.
    pub bits: u32,
    /// The width of port `b`.
    pub bits_b: u32,
    /// Whether the multiplier is two's complement.
    pub signed: bool,
    /// The floating-point format, if the multiplier has one.
    #[serde(default, rename = "format", skip_serializing_if = "Option::is_none")]
    pub(crate) float: Option<Float>,
    /// A hash of the multiplier's behaviour.
    pub fingerprint: String,
    /// Whether its products are exact, whatever its name.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub exact: bool,
    /// Whether the multiplier came from a file or from code, and not from a built-in family.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub external: bool,
    /// Why it ran.
    #[serde(default)]
    pub role: Role,
    /// The name of the input.
    pub input: String,
    /// Every choice that the figures depend on.
    pub settings: serde_json::Map<String, Value>,
    /// The figures.
    pub metrics: Metrics,
    /// Reasons to doubt the figures.
    pub warnings: Vec<String>,
    /// Why this combination could not run, if it could not.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// Results that are not single numbers, such as histograms and intervals.
    #[serde(default, skip_serializing_if = "Fields::is_empty")]
    pub details: serde_json::Map<String, Value>,
}

/// Why a design is among the results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Role {
    /// The user named it, or a search found it.
    #[default]
    Candidate,
    /// It is an exact multiplier that the others are set against.
    Baseline,
    /// It is a whole filter, which `design fir` gives beside the multipliers.
    Filter,
}

impl Record {
    /// The JSON form of `records`.
    pub fn to_json(records: &[Self]) -> String {
        Self::to_json_with(records, ())
    }

    /// As [`Self::to_json`], with the fields of `label` at the top.
    pub(crate) fn to_json_with(records: &[Self], label: impl Serialize) -> String {
        let mut document = serde_json::json!({ "schema": SCHEMA });
        for (key, value) in fields_of(label) {
            document[key] = value;
        }
        document["records"] = serde_json::json!(records);
        format!("{document:#}\n")
    }

    pub(crate) fn design(&self) -> DesignKey<'_> {
        (&self.multiplier, self.format(), &self.fingerprint)
    }

    pub(crate) fn format(&self) -> Format {
        Format { bits: self.bits, bits_b: self.bits_b, signed: self.signed }
    }

    /// The name of the multiplier's floating-point format. `None` if it multiplies integers.
    pub fn float_format(&self) -> Option<&'static str> {
        self.float.map(Float::name)
    }

    pub(crate) fn numbers(&self) -> Numbers {
        Numbers::new(self.format(), self.float)
    }

    /// `None` if it is absent, or was stored in another shape.
    pub(crate) fn detail<T: DeserializeOwned>(&self, detail: Detail<T>) -> Option<T> {
        T::deserialize(self.details.get(detail.key)?).ok()
    }

    pub(crate) fn remove_detail<T>(&mut self, detail: Detail<T>) {
        self.details.shift_remove(detail.key);
    }

    pub(crate) fn set_detail<T: Serialize>(&mut self, detail: Detail<T>, value: T) {
        self.details.insert(detail.key.into(), serde_json::json!(value));
    }
}
