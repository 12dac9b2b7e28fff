//! Study files: TOML whose keys are the flags of `sweep`, with a table for any workload.

use std::collections::HashSet;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::choices::Choices;
use crate::cost::Terms;
use crate::error::{Error, Result};
use crate::exchange::select::{Width, file_of};
use crate::results::record::{Fields, fields_of};
use crate::results::verdict::rank_named;
use crate::workload::{Options, Workload, check_concerns};

const SCHEMA: u64 = 1;
const MOST_BYTES: u64 = 1 << 20;

/// Besides the workloads' options: the keys of any table, and those of the top alone.
const TASK_KEYS: [&str; 2] = ["mult", "bits"];
const STUDY_KEYS: [&str; 5] = ["workload", "require", "rank", "baselines", "schema"];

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
        let schema = fields.iter().find(|(key, _)| key.eq_ignore_ascii_case("schema"));
        if let Some(schema) = schema.map(|(_, schema)| schema).filter(|&schema| schema != SCHEMA) {
            return Err(Error::input(format!(
                "the study has schema {schema}, but this version of dspbench reads schema {SCHEMA}"
            )));
        }
        if fields.is_empty() {
            return Err(Error::input("the study is empty; it needs at least mult = [\"roba\"]"));
        }
        let (mut top, mut tables) = (Fields::new(), Vec::new());
        for (name, value) in fields {
            let Ok(workload) = name.parse() else {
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
    let (of_options, of_terms) = (fields_of(Options::default()), fields_of(Terms::default()));
    let (mut choices, mut fields) = (Choices::default(), Fields::new());
    let of_top = || STUDY_KEYS.into_iter().chain(of_terms.keys().map(String::as_str));
    let mut seen = HashSet::new();
    for (written, value) in table {
        let key = written.to_lowercase().replace('-', "_");
        if !is_top && of_top().any(|own| own == key) {
            return Err(Error::usage(format!("'{key}' belongs at the top, above every table")));
        }
        let outcome = if !seen.insert(key.clone()) {
            Err(Error::input("given twice"))
        } else if STUDY_KEYS.contains(&key.as_str()) || TASK_KEYS.contains(&key.as_str()) {
            choose(&mut choices, &key, value, folder)
        } else if let Some(default) = of_options.get(&key) {
            option::<Options>(&key, value, default, folder).map(|x| drop(fields.insert(key, x)))
        } else if let Some(default) = of_terms.get(&key) {
            option::<Terms>(&key, value, default, folder).map(|x| drop(fields.insert(key, x)))
        } else {
            let of_top = of_top().chain(Workload::all().map(|x| x.name())).filter(|_| is_top);
            let known = TASK_KEYS.into_iter().chain(of_options.keys().map(String::as_str));
            return Err(Error::unknown("key", &written, known.chain(of_top)));
        };
        outcome.map_err(|error| error.about(&written))?;
    }
    choices.terms = typed(fields.clone().into())?;
    fields.retain(|key, _| of_options.contains_key(key));
    Ok(Choices { options: typed(fields.into())?, ..choices })
}

fn choose(choices: &mut Choices, key: &str, value: Value, folder: &Path) -> Result<()> {
    match key {
        "mult" => {
            choices.mult = each(value, |spec| Ok(spec_from(folder, &typed::<String>(spec)?)))?
        }
        "bits" => choices.bits = each(value, widths)?.concat(),
        "workload" => {
            let lists = each(value, |name| Workload::named(&typed::<String>(name)?))?;
            choices.workloads = lists.concat();
        }
        "require" => choices.require = each(value, |text| typed::<String>(text)?.parse())?,
        "baselines" => choices.baselines = Some(typed(value)?),
        "rank" => choices.rank = Some(rank_named(&typed::<String>(value)?)?),
        _ => {}
    }
    Ok(())
}

/// The value of a field of `T`, checked alone so that an error can name its key.
fn option<T: DeserializeOwned>(
    key: &str,
    value: Value,
    default: &Value,
    folder: &Path,
) -> Result<Value> {
    let is_path =
        key == "liberty" || Workload::all_settings().any(|x| x.option == key && x.is_path);
    let read = |value: Value| match value.as_str() {
        Some(name) if is_path => path_from(folder, name).into(),
        Some(text) if key == "layer" => match text.split_once('=') {
            Some((layer, spec)) => format!("{layer}={}", spec_from(folder, spec.trim())).into(),
            None => value,
        },
        Some(name) => name.to_lowercase().into(),
        None => value,
    };
    let value =
        if default.is_array() { each(value, |item| Ok(read(item)))?.into() } else { read(value) };
    typed::<T>(json!({ key: value })).map(|_| value)
}

fn widths(value: Value) -> Result<Vec<Width>> {
    Width::list(&value.as_str().map_or_else(|| value.to_string(), Into::into))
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

fn typed<T: DeserializeOwned>(value: Value) -> Result<T> {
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
