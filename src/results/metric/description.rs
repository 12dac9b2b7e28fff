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
    /// Whether it is an application's own, and so not the catalogue's metric of its key.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) own: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) beside: Option<Box<Self>>,
}

impl From<&Metric> for Description {
    fn from(&Metric { key, name, unit, kind, is_more_better, .. }: &Metric) -> Self {
        let [key, name, unit] = [key, name, unit.symbol()].map(String::from);
        Self { key, name, unit, kind, more_is_better: is_more_better, own: false, beside: None }
    }
}

impl Description {
    /// Of a figure that nothing describes.
    pub(crate) fn plain(key: &str) -> Self {
        let [key, name, unit] = [key, key, ""].map(String::from);
        Self {
            key,
            name,
            unit,
            kind: Kind::Context,
            more_is_better: false,
            own: false,
            beside: None,
        }
    }

    /// Of an application's figure, beside what that reaches `in_reference`. Its key may end in a unit.
    pub(crate) fn own(key: &str, name: &str, more_is_better: bool, in_reference: &str) -> Self {
        let units = [("_db", Unit::Decibels), ("_percent", Unit::Percent)];
        let unit =
            units.into_iter().find(|(end, _)| key.ends_with(end)).map_or("", |x| x.1.symbol());
        let plain = Self { unit: unit.into(), own: true, more_is_better, ..Self::plain(key) };
        let (key, reference) = (format!("reference_{key}"), format!("{name} {in_reference}"));
        let beside = Some(Box::new(Self { key, name: reference, ..plain.clone() }));
        Self { name: name.into(), kind: Kind::Quality, beside, ..plain }
    }

    /// The catalogue's metric of this key, or else one that is made once and kept for good.
    pub(crate) fn metric(&self) -> &'static Metric {
        static MADE: LazyLock<Mutex<HashMap<String, &Metric>>> = LazyLock::new(Mutex::default);
        let beside = self.beside.as_deref().map(Self::metric);
        let make = || {
            let [key, name, unit] = [&self.key, &self.name, &self.unit].map(|x| &*x.clone().leak());
            let mut known = [Unit::Pure, Unit::Decibels, Unit::Percent].into_iter();
            let unit = known.find(|known| known.symbol() == unit).unwrap_or(Unit::In(unit));
            let metric = self.kind.of(key, name, unit).more_is_better(self.more_is_better);
            &*Box::leak(Box::new(Metric { beside, ..metric }))
        };
        Metric::named(&self.key).filter(|_| !self.own).unwrap_or_else(|| {
            let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
            made.entry(format!("{self:?}")).or_insert_with(make)
        })
    }
}
