//! The parts of a request by name, as study files and Python's keywords give them.

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::request::{Command, Request};
use crate::cost::CostOptions;
use crate::error::{Error, Result};
use crate::exchange::select::{Mult, Width};
use crate::results::record::fields_of;
use crate::results::verdict::View;
use crate::workload::{Options, USUAL_CROP, Workload};

impl Request {
    /// Sets the flag called `key`, as in `set("clock_mhz", 200)`. A list repeats a flag.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) -> Result<()> {
        let known = self.command.keys();
        if !known.iter().any(|own| own == key) {
            return Err(Error::unknown("key", key, known.iter().map(String::as_str)));
        }
        self.set_known(key, value.into()).map_err(|error| error.about(key))
    }

    /// As [`Self::set`], with an error that does not name the key.
    pub(super) fn set_known(&mut self, key: &str, value: Value) -> Result<()> {
        let text = typed::<String>;
        match (key, &mut self.command) {
            ("mult", _) => self.mult = each(value, |spec| text(spec).map(Mult::Spec))?,
            ("bits", _) => self.bits = each(without_commas(value), widths)?.concat(),
            ("workload", _) => {
                self.workloads = each(value, |x| Workload::named(&text(x)?))?.concat()
            }
            ("require", _) => self.require = each(value, |x| text(x)?.parse())?,
            ("rank", _) => self.rank = Some(self.rank_named(&text(value)?)?),
            ("baselines", _) => self.baselines = typed(value)?,
            ("no_baselines", _) => self.baselines = Some(!typed::<bool>(value)?),
            ("baseline", _) => self.baseline = Some(text(value)?),
            ("columns", _) => self.view.columns = View::names_in(&each(value, text)?),
            ("plot", _) => {
                let pairs = each(value, |pair| each(pair, text))?;
                self.view.plots = View::pairs_in(&pairs.concat())?;
            }
            ("cost", Command::Errors(own)) => own.cost = typed(value)?,
            ("cost", Command::Run(run)) => run.cost = typed(value)?,
            ("rivals", Command::Run(run)) => run.rivals = typed(value)?,
            ("save_outputs", Command::Run(run)) => run.save_outputs = typed(value)?,
            ("save_logits", Command::Run(run)) => run.save_logits = typed(value)?,
            ("list_layers", Command::Run(run)) => run.list_layers = typed(value)?,
            ("effort", Command::Design(search)) => search.effort = typed(value)?,
            ("check", Command::Design(search)) => search.check = each(value, typed)?,
            ("max_drop", Command::Tune(tuning)) => tuning.max_drop = typed(value)?,
            ("trials", Command::Tune(tuning)) => tuning.trials = typed(value)?,
            ("exhaustive", Command::Errors(own)) => own.exhaustive = typed(value)?,
            ("samples", Command::Errors(own)) => own.samples = typed(value)?,
            ("sigma", Command::Errors(own)) => own.sigma = typed(value)?,
            ("distribution", Command::Errors(own)) => own.distribution = typed(lowercase(value))?,
            _ => match fields_of(CostOptions::default()).get(key) {
                Some(default) => {
                    self.cost_options =
                        only::<CostOptions>(key, value, default)?.or(&self.cost_options)
                }
                None => {
                    let default = &fields_of(Options::default())[key];
                    self.options = only::<Options>(key, value, default)?.or(&self.options);
                }
            },
        }
        Ok(())
    }
}

impl Command {
    pub(super) fn keys(&self) -> Vec<String> {
        let own = match self {
            Self::Sweep => "bits require rank baseline baselines",
            Self::Run(_) => {
                "bits require rank baseline no_baselines cost rivals save_outputs save_logits list_layers"
            }
            Self::Design(_) => "require rank effort check",
            Self::Tune(_) => "bits rank max_drop trials",
            Self::Errors(_) => "bits require baseline cost exhaustive samples distribution sigma",
            Self::Cost => "bits require baseline",
        };
        let mut fields = fields_of(Options::default());
        fields.extend(fields_of(CostOptions::default()));
        let own = ["mult", "workload", "columns", "plot"]
            .into_iter()
            .chain(own.split(' '))
            .map(String::from);
        own.chain(fields.into_iter().map(|(key, _)| key)).collect()
    }
}

/// Whether text under `key` names a file.
pub(super) fn is_path(key: &str) -> bool {
    key == "liberty" || Workload::all_settings().any(|x| x.option == key && x.is_path)
}

/// A single value stands for a list of one.
pub(super) fn list(value: Value) -> Vec<Value> {
    if let Value::Array(items) = value { items } else { vec![value] }
}

/// A `T` that has only the field `key`.
fn only<T: DeserializeOwned>(key: &str, value: Value, default: &Value) -> Result<T> {
    let value = match (is_path(key) || key == "layer", default.is_array()) {
        (true, true) => each(value, Ok)?.into(),
        (true, false) => value,
        (false, true) => each(without_commas(value), |item| Ok(lowercase(item)))?.into(),
        (false, false) if key == "crop" && value == true => word(USUAL_CROP),
        (false, false) => lowercase(value),
    };
    typed(json!({ key: value }))
}

/// Text such as `weights,bias` is a list, as it is in a flag.
fn without_commas(value: Value) -> Value {
    value.as_str().map(|text| text.split(',').map(word).collect()).unwrap_or(value)
}

fn word(text: &str) -> Value {
    text.trim().parse().map_or_else(|_| text.trim().into(), Value::Number)
}

fn lowercase(value: Value) -> Value {
    value.as_str().map(|name| name.to_lowercase().into()).unwrap_or(value)
}

fn widths(value: Value) -> Result<Vec<Width>> {
    Width::list(&value.as_str().map_or_else(|| value.to_string(), Into::into))
}

fn each<T>(value: Value, read: impl Fn(Value) -> Result<T>) -> Result<Vec<T>> {
    let items = list(value);
    if items.is_empty() {
        return Err(Error::input("the list is empty"));
    }
    items.into_iter().map(read).collect()
}

fn typed<T: DeserializeOwned>(value: Value) -> Result<T> {
    serde_json::from_value(value).map_err(Error::input)
}
