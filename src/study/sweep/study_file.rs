//! Study files: TOML whose keys are the flags of `sweep`, with a table for any workload.

use std::path::Path;

use clap::ValueEnum;
use serde_json::Value;

use super::Choices;
use super::description::fields_of;
use crate::error::{Error, Result};
use crate::record::Fields;
use crate::select::file_of;
use crate::workload::{Options, Workload, check_concerns};

const SCHEMA: u64 = 1;
const MOST_BYTES: u64 = 1 << 20;

/// Besides the workloads' options: the keys of any table, and those of the top alone.
const TASK_KEYS: [&str; 2] = ["mult", "bits"];
const STUDY_KEYS: [&str; 5] = ["workload", "require", "delay", "baselines", "schema"];

/// Options whose values may name files.
const PATH_KEYS: [&str; 5] = ["input", "taps", "mask", "model", "labels"];

#[derive(Default)]
pub(super) struct StudyFile {
    pub(super) top: Choices,
    pub(super) tables: Vec<(Workload, Choices)>,
}

impl StudyFile {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let text = crate::data::text::read(path, MOST_BYTES)?;
        let fields = toml::from_str(&text).map_err(|cause| syntax_error(path, &text, &cause))?;
        Self::from_fields(fields, path.parent().unwrap_or(Path::new("")))
            .map_err(|error| error.about(path.display()))
    }

    fn from_fields(fields: Fields, folder: &Path) -> Result<Self> {
        if let Some(schema) = fields.get("schema").filter(|&schema| schema != SCHEMA) {
            return Err(Error::input(format!(
                "the study has schema {schema}, but this version of dspbench reads schema {SCHEMA}"
            )));
        }
        if fields.is_empty() {
            return Err(Error::input("the study is empty; it needs at least mult = [\"roba\"]"));
        }
        let (mut top, mut tables) = (Fields::new(), Vec::new());
        for (name, value) in fields {
            let Some(workload) = Workload::ALL.into_iter().find(|w| w.name() == name) else {
                top.insert(name, value);
                continue;
            };
            for table in list(value) {
                let Value::Object(table) = table else {
                    return Err(Error::input(format!("'{name}' must be a table: [{name}]")));
                };
                let choices = choices(table, false, folder)
                    .and_then(|own| check_concerns(&own.options, &[workload]).map(|()| own));
                tables.push((workload, choices.map_err(|e| e.about(format_args!("[{name}]")))?));
            }
        }
        Ok(Self { top: choices(top, true, folder)?, tables })
    }
}

fn choices(table: Fields, is_top: bool, folder: &Path) -> Result<Choices> {
    let defaults = fields_of(&Options::default());
    let mut options = Fields::new();
    let mut choices = Choices::default();
    for (written, value) in table {
        let key = written.replace('-', "_");
        let is_study_key = STUDY_KEYS.contains(&key.as_str());
        if is_study_key && !is_top {
            return Err(Error::usage(format!("'{key}' belongs at the top, above every table")));
        }
        let outcome = if is_study_key || TASK_KEYS.contains(&key.as_str()) {
            choose(&mut choices, &key, value, folder)
        } else if let Some(default) = defaults.get(&key) {
            option(&key, value, default.is_array(), folder).and_then(|value| {
                options.insert(key, value).map_or(Ok(()), |_| Err(Error::input("given twice")))
            })
        } else {
            let of_top = STUDY_KEYS.into_iter().chain(Workload::ALL.map(Workload::name));
            let known = TASK_KEYS.into_iter().chain(defaults.keys().map(String::as_str));
            return Err(Error::unknown("key", &written, known.chain(of_top.filter(|_| is_top))));
        };
        outcome.map_err(|error| error.about(&written))?;
    }
    choices.options = serde_json::from_value(options.into()).map_err(Error::input)?;
    Ok(choices)
}

fn choose(choices: &mut Choices, key: &str, value: Value, folder: &Path) -> Result<()> {
    match key {
        "mult" => {
            choices.mult = each(value, |spec| Ok(spec_from(folder, &typed::<String>(spec)?)))?
        }
        "bits" => choices.bits = each(value, width)?,
        "workload" => {
            let lists = each(value, |name| Choices::workloads_named(&typed::<String>(name)?))?;
            choices.workloads = lists.concat();
        }
        "require" => choices.require = each(value, |text| typed::<String>(text)?.parse())?,
        "baselines" => choices.baselines = Some(typed(value)?),
        "delay" => {
            let name: String = typed(value)?;
            let unknown = |_| Error::unknown("delay", &name, ["zero", "unit"]);
            choices.delay = Some(ValueEnum::from_str(&name, true).map_err(unknown)?);
        }
        _ => {}
    }
    Ok(())
}

/// A workload option's value, checked alone so that an error can name its key.
fn option(key: &str, value: Value, is_list: bool, folder: &Path) -> Result<Value> {
    let located = |value: Value| match value.as_str() {
        Some(name) if PATH_KEYS.contains(&key) => path_from(folder, name).into(),
        Some(text) if key == "layer" => match text.split_once('=') {
            Some((layer, spec)) => format!("{layer}={}", spec_from(folder, spec.trim())).into(),
            None => value,
        },
        _ => value,
    };
    let value =
        if is_list { each(value, |item| Ok(located(item)))?.into() } else { located(value) };
    typed::<Options>(serde_json::json!({ key: value }))?;
    Ok(value)
}

fn width(value: Value) -> Result<u32> {
    let bits = value.as_u64().or_else(|| value.as_str()?.trim().parse().ok());
    let bits = bits.filter(|bits| (4..=32).contains(bits));
    bits.map(|bits| bits as u32).ok_or_else(|| Error::usage(format!("{value} is not in 4..32")))
}

/// A single value stands for a list of one.
fn list(value: Value) -> Vec<Value> {
    if let Value::Array(items) = value { items } else { vec![value] }
}

fn each<T>(value: Value, read: impl Fn(Value) -> Result<T>) -> Result<Vec<T>> {
    let items = list(value);
    if items.is_empty() {
        return Err(Error::input("the list is empty"));
    }
    items.into_iter().map(read).collect()
}

fn typed<T: serde::de::DeserializeOwned>(value: Value) -> Result<T> {
    serde_json::from_value(value).map_err(Error::input)
}

/// A file beside the study if there is one, and else the name as it is.
fn path_from(folder: &Path, name: &str) -> String {
    let path = folder.join(name);
    let is_meant = !name.is_empty() && (path.exists() || name.contains(['/', '\\', '.']));
    if is_meant { path.to_string_lossy().into_owned() } else { name.to_owned() }
}

/// `spec` with its file, if it names one, taken from `folder`.
fn spec_from(folder: &Path, spec: &str) -> String {
    let spec = spec.trim();
    let Some(file) = file_of(spec) else { return spec.to_owned() };
    let file = if folder.join(spec).exists() { spec.into() } else { file.to_string_lossy() };
    spec.replacen(&*file, &path_from(folder, &file), 1)
}

fn syntax_error(path: &Path, text: &str, cause: &toml::de::Error) -> Error {
    let before = cause.span().and_then(|span| text.get(..span.start)).unwrap_or("");
    let number = before.matches('\n').count();
    let line = text.lines().nth(number).unwrap_or("");
    let hint = if line.contains(['“', '”', '‘', '’']) {
        "; use straight quotes"
    } else if line.contains('\\') {
        "; put a path with backslashes in single quotes"
    } else if line.contains('\u{a0}') {
        "; the line has a no-break space"
    } else {
        ""
    };
    Error::at_line(path, number + 1, format!("not valid TOML: {}{hint}", cause.message()))
}
