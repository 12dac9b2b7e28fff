//! What the records of one workload mean. It is stored with them, and is all that reports know.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Fields, Record};
use crate::results::metric::Description;

/// The setting that tells apart two files of one name, such as two versions of a model.
pub(crate) const CONTENT_HASH: &str = "content_hash";

/// The setting by which an input is known, whatever its name.
pub(crate) const INPUT_HASH: &str = "input_hash";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Task {
    /// The `workload` of its records.
    pub(crate) name: String,
    pub(crate) summary: String,
    /// The settings that designs must share to be compared, each with the value that it has if absent.
    pub(crate) settings: Fields,
    pub(crate) metrics: Vec<Description>,
    /// How the figures were made, in sentences.
    pub(crate) method: Vec<String>,
}

impl Task {
    /// Those of the record's settings that say which job was done.
    pub(crate) fn settings_of(&self, record: &Record) -> Fields {
        let defines = |(key, value): &(&String, &Value)| {
            !value.is_null() && self.settings.get(*key).is_some_and(|default| default != *value)
        };
        record.settings.iter().filter(defines).map(|(x, y)| (x.clone(), y.clone())).collect()
    }

    pub(crate) fn declares(&self, key: &str) -> bool {
        self.metrics.iter().any(|metric| metric.key == key)
    }
}
