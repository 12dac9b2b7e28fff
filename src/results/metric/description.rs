//! A metric as it is stored, so that records from elsewhere can be judged and ranked by it.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::{Kind, Metric, Unit};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Description {
    pub(crate) key: String,
    name: String,
    #[serde(default)]
    unit: String,
    kind: Kind,
    more_is_better: bool,
}

impl From<&Metric> for Description {
    fn from(&Metric { key, name, unit, kind, is_more_better, .. }: &Metric) -> Self {
        let [key, name, unit] = [key, name, unit.symbol()].map(String::from);
        Self { key, name, unit, kind, more_is_better: is_more_better }
    }
}

impl Description {
    /// Of a figure that nothing describes.
    pub(crate) fn plain(key: &str) -> Self {
        let [key, name, unit] = [key, key, ""].map(String::from);
        Self { key, name, unit, kind: Kind::Context, more_is_better: false }
    }

    /// The catalogue's metric of this key, or else one that is made once and kept for good.
    pub(crate) fn metric(&self) -> &'static Metric {
        static MADE: LazyLock<Mutex<HashMap<String, &Metric>>> = LazyLock::new(Mutex::default);
        let make = || {
            let [key, name, unit] = [&self.key, &self.name, &self.unit].map(|x| &*x.clone().leak());
            let mut known = [Unit::Pure, Unit::Decibels, Unit::Percent].into_iter();
            let unit = known.find(|known| known.symbol() == unit).unwrap_or(Unit::In(unit));
            &*Box::leak(Box::new(self.kind.of(key, name, unit).more_is_better(self.more_is_better)))
        };
        Metric::named(&self.key).unwrap_or_else(|| {
            let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
            made.entry(format!("{self:?}")).or_insert_with(make)
        })
    }
}
