//! The one result type and its JSON form.

pub(crate) mod details;
mod metrics;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use self::details::Detail;
pub use self::metrics::Metrics;
use crate::arith::fixed::Format;
use crate::error::{Error, Result};

/// The version of the JSON form. Keys may be added within a version; none changes or goes.
const SCHEMA: u64 = 1;

/// Named values of any shape, in the order in which they were added.
pub(crate) type Fields = serde_json::Map<String, Value>;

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

    pub(crate) fn format(&self) -> Format {
        Format { bits: self.bits, bits_b: self.bits_b, signed: self.signed }
    }

    /// `None` if it is absent, or was stored in another shape.
    pub(crate) fn detail<T: DeserializeOwned>(&self, detail: Detail<T>) -> Option<T> {
        T::deserialize(self.details.get(detail.key)?).ok()
    }

    pub(crate) fn set_detail<T: Serialize>(&mut self, detail: Detail<T>, value: T) {
        self.details.insert(detail.key.into(), serde_json::json!(value));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::metric::{PSNR_DB, SQNR_DB, SSIM, WCE};

    #[test]
    fn infinite_undefined_and_huge_figures_survive_json() {
        let mut record = Record::default();
        record.metrics.set(PSNR_DB, f64::INFINITY);
        record.metrics.set(SQNR_DB, f64::NEG_INFINITY);
        record.metrics.set(SSIM, f64::NAN);
        record.metrics.set_count(WCE, u64::MAX);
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
