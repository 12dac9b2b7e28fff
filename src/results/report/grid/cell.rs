//! One value of a table, both as people read it and as programs do.

use serde_json::Value;

use super::escape;
use crate::results::metric::Metric;
use crate::results::report::figure;
use crate::results::verdict::{Entry, Source, in_print};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Cell {
    pub(in crate::results::report) shown: String,
    pub(super) value: Value,
    pub(in crate::results::report) is_number: bool,
    /// The metric that it names, which a page or a paper spells out.
    pub(in crate::results::report) metric: Option<&'static Metric>,
    pub(in crate::results::report) mark: Option<Mark>,
    /// What a page says when the pointer rests on it.
    pub(in crate::results::report) hint: Option<String>,
    /// How it reads without its heading.
    pub(in crate::results::report) reading: Option<String>,
    /// What a paper calls the design that it names, and where a built-in one is from.
    pub(super) in_print: Option<String>,
    pub(super) source: Option<Source>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::results::report) enum Mark {
    /// Figures: the best of its kind, and one on an input where a bound is missed.
    Best,
    Short,
    /// Verdicts.
    Pass,
    Fail,
    Choice,
}

impl Cell {
    /// A figure, shown at the precision that suits `metric`. `None` is undefined.
    pub(crate) fn figure(metric: &Metric, figure: Option<f64>) -> Self {
        Self::number(figure.unwrap_or(f64::NAN), figure::rounded(metric, figure))
    }

    pub(crate) fn undefined() -> Self {
        Self::number(f64::NAN, figure::UNDEFINED)
    }

    /// A number that people see as `shown`, while CSV and JSON get it unrounded.
    pub(crate) fn number(number: f64, shown: impl Into<String>) -> Self {
        let value = if number.is_infinite() { number.to_string().into() } else { number.into() };
        Self { shown: shown.into(), value, is_number: true, ..Self::default() }
    }

    /// A whole number, which stays exact.
    pub(crate) fn integer(integer: impl Into<i128>) -> Self {
        let integer = integer.into();
        let value = serde_json::Number::from_i128(integer)
            .map_or_else(|| integer.to_string().into(), Value::Number);
        Self { shown: integer.to_string(), value, is_number: true, ..Self::default() }
    }

    /// A setting or a stored figure, as it is.
    pub(crate) fn json(value: &Value) -> Self {
        let is_number = value.is_number() || value == "inf" || value == "-inf";
        Self { shown: unrounded(value), value: value.clone(), is_number, ..Self::default() }
    }

    pub(crate) fn metric(metric: &'static Metric) -> Self {
        Self { metric: Some(metric), ..metric.label().into() }
    }

    /// The metric that it names, spelled out, and the input that is its reading.
    pub(in crate::results::report) fn title(&self) -> String {
        let on = self.reading.as_ref().map(|input| format!(" on {input}")).unwrap_or_default();
        self.metric.map_or(self.shown.clone(), |metric| metric.title() + &on)
    }

    pub(in crate::results::report) fn design(entry: &Entry) -> Self {
        let (title, keys) = entry.title_and_keys();
        // An exact multiplier that nobody asked for needs no citation.
        let source =
            entry.source.filter(|_| !entry.is_baseline() || entry.is_own_baseline()).cloned();
        let name = Self::name(&entry.label, &entry.first.multiplier);
        Self { in_print: Some(in_print(title, &keys)), source, ..name }
    }

    /// A name that is shown as `label`.
    fn name(label: &str, whole: &str) -> Self {
        Self { shown: label.into(), hint: (label != whole).then(|| whole.into()), ..whole.into() }
    }

    pub(crate) fn hinted(self, hint: String) -> Self {
        Self { hint: Some(hint), ..self }
    }

    pub(crate) fn reading(self, reading: String) -> Self {
        Self { reading: Some(reading), ..self }
    }

    pub(in crate::results::report) fn marked(self, mark: Option<Mark>) -> Self {
        Self { mark, ..self }
    }

    /// The sign that follows a marked figure, which a note explains.
    pub(in crate::results::report) fn sign(&self) -> &'static str {
        match self.mark {
            Some(Mark::Best) => "*",
            Some(Mark::Short) => "!",
            _ => "",
        }
    }

    pub(super) fn csv(&self) -> String {
        let text = unrounded(&self.value);
        if self.is_number { text } else { escape::spreadsheet(&text) }
    }
}

fn unrounded(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self { value: text.as_str().into(), shown: text, ..Self::default() }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}
