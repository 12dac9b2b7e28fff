//! One file to its design.

use std::path::Path;
use std::sync::Arc;

use super::choices::Choices;
use super::kind::Kind;
use super::loaded::{Loaded, stem};
use super::{blif, c, evoapprox, table, verilog};
use crate::data::{file, text};
use crate::error::{Error, Result};
use crate::multiplier::{Candidate, Design, Keys, with_key};

/// The largest Verilog, BLIF or C file.
const MOST_SOURCE_BYTES: u64 = 64 << 20;

pub(super) fn candidate(path: &Path, keys: &Keys) -> Candidate {
    let name = keys
        .iter()
        .fold(path.display().to_string(), |name, (key, value)| with_key(&name, key, value));
    Candidate { design: load(path, keys, name.clone()), name, optional: false }
}

fn load(path: &Path, keys: &Keys, name: String) -> Result<Design> {
    let Some(kind) = Kind::of(path) else {
        path.metadata().map_err(|cause| Error::in_file(path, cause))?;
        return Err(Error::in_file(
            path,
            format!("a multiplier file's name must end in one of {}", Kind::extensions()),
        ));
    };
    let choices = Choices::parse(keys, kind.keys()).map_err(|error| error.about(path.display()))?;
    let is_table = matches!(kind, Kind::Table(_));
    let bytes = file::read(path, if is_table { table::MOST_BYTES } else { MOST_SOURCE_BYTES })?;
    decode(path, kind, &bytes, &choices, name)
}

pub(super) fn decode(
    path: &Path,
    kind: Kind,
    bytes: &[u8],
    choices: &Choices,
    name: String,
) -> Result<Design> {
    let is_table = matches!(kind, Kind::Table(_));
    let source = if is_table {
        Default::default()
    } else {
        text::decode(bytes).map_err(|error| error.about(path.display()))?
    };
    let loaded = match kind {
        Kind::Verilog => verilog::read(path, &source, choices),
        Kind::Blif => blif::read(&source, choices),
        Kind::C => c::read(path, &source, choices),
        Kind::Table(layout) => table::read(layout, bytes, &stem(path), choices),
    };
    let Loaded { model, circuit, notes } = loaded.map_err(|fault| fault.in_file(path))?;

    let mut design = Design::from_model(name, model);
    // Included files are in the gates, though not in the bytes.
    let mut hasher = xxhash_rust::xxh3::Xxh3::new();
    hasher.update(bytes);
    std::hash::Hash::hash(&circuit, &mut hasher);
    design.source = Some(path.to_owned());
    design.source_hash = hasher.digest();
    design.hardware = circuit.map(|circuit| Arc::new(circuit) as _);
    design.published = evoapprox::published(&source);
    design.notes = notes;
    Ok(design)
}
