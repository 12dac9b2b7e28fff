//! One file to its design.

use std::hash::Hash;
use std::path::{Path, PathBuf};

use super::fault::{Class, Fault, Outcome};
use super::file_type::FileType;
use super::function::{c, script};
use super::netlist::written::{stated_float, stated_format};
use super::reader::choices::Choices;
use super::reader::loaded::{Loaded, MOST_SOURCE_BYTES, stem};
use super::reader::project::Project;
use super::reader::{evoapprox, floats};
use super::{blif, table, verilog, vhdl};
use crate::data::{file, text};
use crate::error::{Error, Result};
use crate::multiplier::{Candidate, Design, Keys, with_key};

/// A file's design, and what a folder must know to tell its multipliers from the rest.
pub(super) struct Reading {
    pub(super) candidate: Candidate,
    /// Whether it failed because it holds something else.
    pub(super) holds_none: bool,
    /// Its module or function, and its misfit.
    pub(super) top: Option<(String, f64)>,
    /// The other files that it was read from, and the modules that it takes from them.
    pub(super) files: Vec<PathBuf>,
    pub(super) parts: Vec<String>,
}

pub(super) fn read(path: &Path, keys: &Keys, project: &Project) -> Reading {
    let name = keys
        .iter()
        .fold(path.display().to_string(), |name, (key, value)| with_key(&name, key, value));
    let (mut holds_none, mut top, mut files, mut parts) = Default::default();
    let design = open(path, keys).and_then(|(kind, choices, bytes)| {
        let mut loaded = decode(path, kind, &bytes, &choices, project).map_err(|fault| {
            holds_none = fault.class == Class::NoMultiplier;
            fault.in_file(path)
        })?;
        (top, parts) =
            (Some((loaded.name.clone(), loaded.misfit)), std::mem::take(&mut loaded.parts));
        files = loaded.files.clone();
        match loaded.objection.take() {
            Some(cause) => Err(Error::in_file(path, cause)),
            None => design(name.clone(), path, &bytes, loaded, keys),
        }
    });
    Reading {
        candidate: Candidate { design, name, optional: false },
        holds_none,
        top,
        files,
        parts,
    }
}

/// The design in `bytes`, which are as a file with this extension would hold them.
pub(crate) fn in_memory(name: &str, extension: &str, bytes: &[u8], keys: &Keys) -> Candidate {
    let path = Path::new(name);
    let read = || {
        let kind =
            FileType::of(&Path::new("design").with_extension(extension)).expect("a known kind");
        let choices = Choices::parse(keys, kind.keys()).map_err(|error| error.about(name))?;
        let loaded = decode(path, kind, bytes, &choices, &Project::new(path, Vec::new()));
        let loaded = loaded.map_err(|fault| fault.in_file(path))?;
        if let Some(cause) = loaded.objection {
            return Err(Error::in_file(path, cause));
        }
        let mut design = design(name.into(), path, bytes, loaded, keys)?;
        design.source.clear();
        Ok(design)
    };
    Candidate { name: name.into(), design: read(), optional: false }
}

fn open(path: &Path, keys: &Keys) -> Result<(FileType, Choices, Vec<u8>)> {
    let Some(kind) = FileType::of(path) else {
        path.metadata().map_err(|cause| Error::in_file(path, cause))?;
        let cause = format!(
            "a multiplier file's name must end in one of {}",
            FileType::extensions(|_| true)
        );
        return Err(Error::in_file(path, cause));
    };
    let about = |error: Error| error.about(path.display());
    let choices = Choices::parse(keys, kind.keys()).map_err(about)?;
    if kind == FileType::Verilog {
        choices.whole_parameters().map_err(about)?;
    }
    let is_table = matches!(kind, FileType::Table(_));
    Ok((
        kind,
        choices,
        file::read(path, if is_table { table::MOST_BYTES } else { MOST_SOURCE_BYTES })?,
    ))
}

pub(super) fn decode(
    path: &Path,
    kind: FileType,
    bytes: &[u8],
    choices: &Choices,
    project: &Project,
) -> Outcome<Loaded> {
    if let FileType::Table(layout) = kind {
        return table::read(layout, bytes, &stem(path), choices);
    }
    let text = &text::decode(bytes).map_err(Fault::new)?;
    let float = choices.float.or(stated_float(text));
    let choices = &Choices { stated: stated_format(text), float, ..choices.clone() };
    let loaded = match kind {
        FileType::Verilog => {
            let entities = |name: &str, generics: &[verilog::Generic]| {
                vhdl::entity(path, project, name, generics)
            };
            verilog::read(path, text, choices, project, &entities)
        }
        FileType::Vhdl => vhdl::read(path, text, choices, project),
        FileType::Compiled(dialect) => c::read(dialect, path, text, choices, project),
        FileType::Script(language) => script::read(language, path, text, choices, project),
        _ => blif::read(text, choices),
    };
    Ok(Loaded { published: evoapprox::published(text), float: stated_float(text), ..loaded? })
}

pub(super) fn design(
    name: String,
    path: &Path,
    bytes: &[u8],
    loaded: Loaded,
    keys: &Keys,
) -> Result<Design> {
    let mut design = Design::from_model(name, loaded.model);
    design.hardware = loaded.hardware;
    let mut hasher = xxhash_rust::xxh3::Xxh3::new();
    hasher.update(bytes);
    design.circuit().hash(&mut hasher);
    loaded
        .files
        .iter()
        .flat_map(|other| file::read(other, MOST_SOURCE_BYTES))
        .for_each(|bytes| bytes.hash(&mut hasher));
    design.source = [vec![path.to_owned()], loaded.files].concat();
    design.source_hash = hasher.digest();
    design.published = loaded.published;
    design.notes = loaded.notes;
    floats::in_format(design, keys, loaded.float).map_err(|error| error.about(path.display()))
}
