//! The one result type and its JSON form.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::error::{Error, Result};

/// The version of the JSON form. Keys may be added within a version; none changes or goes.
const SCHEMA: u64 = 1;

/// Named values of any shape, in the order in which they were added.
pub(crate) type Fields = serde_json::Map<String, Value>;

/// The result of one multiplier on one input.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// The workload, or `errors` or `cost` for the multiplier alone.
    pub workload: String,
    /// The multiplier's spec, with its defaults filled in.
    pub multiplier: String,
    /// The width of port `a`.
    pub bits: u32,
    /// The width of port `b`.
    pub bits_b: u32,
    /// Whether the multiplier is two's complement.
    pub signed: bool,
    /// A hash of the multiplier's behaviour.
    pub fingerprint: String,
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

/// Named figures, in a fixed order.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Metrics(IndexMap<String, Value>);

impl Metrics {
    /// The figure called `key`, which may be infinite. `None` if it is absent or undefined.
    pub fn get(&self, key: &str) -> Option<f64> {
        match self.0.get(key)? {
            Value::String(infinity) => infinity.parse().ok().filter(|x: &f64| x.is_infinite()),
            number => number.as_f64(),
        }
    }

    /// Every key, with what [`Self::get`] gives for it.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Option<f64>)> {
        self.0.keys().map(|key| (key.as_str(), self.get(key)))
    }

    /// Sets a figure. NaN stands for an undefined one.
    pub(crate) fn set(&mut self, key: &str, figure: f64) {
        let value = if figure.is_infinite() { figure.to_string().into() } else { figure.into() };
        self.0.insert(key.to_owned(), value);
    }

    /// Sets a whole number, which stays exact beyond 2^53.
    pub(crate) fn set_count(&mut self, key: &str, count: u64) {
        self.0.insert(key.to_owned(), count.into());
    }

    pub(crate) fn extend(&mut self, other: &Self) {
        self.0.extend(other.0.clone());
    }
}

impl Record {
    /// Reads the text that `--format json` prints and `records.json` holds.
    pub fn from_json(text: &str) -> Result<Vec<Self>> {
        #[derive(Deserialize)]
        struct Version {
            schema: u64,
        }
        #[derive(Deserialize)]
        struct Document {
            records: Vec<Record>,
        }
        let text = text.trim_start_matches('\u{feff}');
        let malformed = |cause| Error::input(format!("not a dspbench records file: {cause}"));
        let Version { schema } = serde_json::from_str(text).map_err(malformed)?;
        if schema != SCHEMA {
            return Err(Error::input(format!(
                "the records have schema {schema}, but this version of dspbench reads schema {SCHEMA}"
            )));
        }
        Ok(serde_json::from_str::<Document>(text).map_err(malformed)?.records)
    }

    /// The JSON form of `records`.
    pub fn to_json(records: &[Self]) -> String {
        Self::to_json_with(records, [])
    }

    /// As [`Self::to_json`], with more keys at the top.
    pub(crate) fn to_json_with<const N: usize>(
        records: &[Self],
        keys: [(&str, String); N],
    ) -> String {
        let mut document = serde_json::json!({ "schema": SCHEMA });
        keys.into_iter().for_each(|(key, text)| document[key] = text.into());
        document["records"] = serde_json::json!(records);
        format!("{document:#}\n")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn infinite_undefined_and_huge_figures_survive_json() {
        let mut record = Record::default();
        record.metrics.set("psnr_db", f64::INFINITY);
        record.metrics.set("sqnr_db", f64::NEG_INFINITY);
        record.metrics.set("ssim", f64::NAN);
        record.metrics.set_count("wce", u64::MAX);
        let json = Record::to_json(&[record.clone()]);
        for pair in [r#""psnr_db": "inf""#, r#""ssim": null"#, r#""wce": 18446744073709551615"#] {
            assert!(json.contains(pair), "{pair} is not in {json}");
        }
        assert_eq!(Record::from_json(&json).unwrap(), [record.clone()]);
        assert_eq!(record.metrics.get("sqnr_db"), Some(f64::NEG_INFINITY));
        assert_eq!(record.metrics.get("ssim"), None);
    }

    #[test]
    fn a_later_schema_is_refused_by_number() {
        let error = Record::from_json(r#"{"schema": 2, "records": 0}"#).unwrap_err();
        assert!(error.to_string().contains("schema 2"));
    }
}
