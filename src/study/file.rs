//! Study files: TOML whose keys are the flags of `sweep`, with a table for any workload.

use std::collections::HashSet;
use std::path::Path;

use serde_json::Value;

use super::keys::{is_path, list};
use super::request::{Command, Request};
use crate::error::{Error, Result};
use crate::exchange::select::file_of;
use crate::results::record::{Fields, fields_of};
use crate::workload::{Options, Workload, check_concerns};

const SCHEMA: u64 = 1;
const MOST_BYTES: u64 = 1 << 20;

#[derive(Default)]
pub(super) struct StudyFile {
    pub(super) top: Request,
    pub(super) tables: Vec<(Workload, Request)>,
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
                let own = request(table, false, folder)
                    .and_then(|own| check_concerns(&own.options, &[workload]).map(|()| own));
                tables.push((workload, own.map_err(|e| e.about(format_args!("[{name}]")))?));
            }
        }
        Ok(Self { top: request(top, true, folder)?, tables })
    }
}

fn request(table: Fields, is_top: bool, folder: &Path) -> Result<Request> {
    let (keys, options) = (Command::Sweep.keys(), fields_of(Options::default()));
    let is_in_place =
        |key: &str| is_top || key == "mult" || key == "bits" || options.contains_key(key);
    let (mut request, mut seen) = (Request::default(), HashSet::new());
    for (written, value) in table {
        let key = written.to_lowercase().replace('-', "_");
        if key != "schema" && !keys.contains(&key) {
            let known = keys.iter().map(String::as_str).chain(Workload::all().map(|x| x.name()));
            return Err(Error::unknown("key", &written, known.filter(|key| is_in_place(key))));
        } else if !is_in_place(&key) {
            return Err(Error::usage(format!("'{key}' belongs at the top, above every table")));
        } else if !seen.insert(key.clone()) {
            return Err(Error::input("given twice").about(written));
        } else if key != "schema" {
            request.set_known(&key, located(&key, value, folder)).map_err(|x| x.about(&written))?;
        }
    }
    Ok(request)
}

/// `value`, with the files that it names taken from `folder`.
fn located(key: &str, value: Value, folder: &Path) -> Value {
    match value {
        Value::Array(all) => all.into_iter().map(|item| located(key, item, folder)).collect(),
        Value::String(name) if is_path(key) => path_from(folder, &name).into(),
        Value::String(spec) if key == "mult" || key == "baseline" => {
            spec_from(folder, &spec).into()
        }
        Value::String(text) if key == "layer" => match text.split_once('=') {
            Some((layer, spec)) => format!("{layer}={}", spec_from(folder, spec)).into(),
            None => text.into(),
        },
        other => other,
    }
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
