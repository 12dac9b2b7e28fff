//! Multipliers in files: Verilog, BLIF, C and tables, read and written.

mod blif;
mod c;
mod cells;
mod choices;
mod evoapprox;
mod export;
mod fault;
mod folder;
#[cfg(test)]
mod fuzz;
mod inference;
mod netlist;
mod ports;
mod table;
#[cfg(test)]
mod tests;
mod tool;
mod verilog;
mod yosys;

use std::path::Path;
use std::sync::Arc;

pub(crate) use export::Export;
pub(crate) use table::Index;
pub(crate) use yosys::{Liberty, Mapped};

use self::choices::Choices;
use crate::circuit::Circuit;
use crate::data::{file, text};
use crate::error::{Error, Result};
use crate::multiplier::BitSliced;
use crate::multiplier::Candidate;
use crate::multiplier::{Behaviour, Design, Keys, with_key};

/// The largest Verilog, BLIF or C file.
const MOST_SOURCE_BYTES: u64 = 64 << 20;

/// A kind of file. Those that tell more of a design come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Verilog,
    Blif,
    Table(table::Layout),
    C,
}

/// What a reader makes of a file.
struct Loaded {
    model: Arc<dyn Behaviour>,
    circuit: Option<Circuit>,
    /// What was inferred, and reasons for doubt.
    notes: Vec<String>,
}

const EXTENSIONS: [(&str, Kind); 10] = [
    ("v", Kind::Verilog),
    ("sv", Kind::Verilog),
    ("blif", Kind::Blif),
    ("c", Kind::C),
    ("bin", Kind::Table(table::Layout::Binary)),
    ("npy", Kind::Table(table::Layout::Npy)),
    ("txt", Kind::Table(table::Layout::Text(' '))),
    ("csv", Kind::Table(table::Layout::Text(','))),
    ("tsv", Kind::Table(table::Layout::Text('\t'))),
    ("h", Kind::Table(table::Layout::Header)),
];

impl Kind {
    fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        EXTENSIONS
            .iter()
            .find(|(known, _)| extension.eq_ignore_ascii_case(known))
            .map(|(_, kind)| *kind)
    }

    fn extensions() -> String {
        EXTENSIONS.map(|(extension, _)| format!(".{extension}")).join(", ")
    }

    fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Verilog => verilog::KEYS,
            Self::Blif => blif::KEYS,
            Self::Table(_) => table::KEYS,
            Self::C => c::KEYS,
        }
    }
}

impl Loaded {
    fn from_circuit(circuit: Circuit, notes: Vec<String>) -> Self {
        Self { model: Arc::new(BitSliced(circuit.program())), circuit: Some(circuit), notes }
    }
}

/// The design in a file, or every design in a folder. The error is for keys that are wrong.
pub(crate) fn candidates(path: &Path, keys: &Keys) -> Result<Vec<Candidate>> {
    if path.is_dir() { folder::candidates(path, keys) } else { Ok(vec![candidate(path, keys)]) }
}

fn candidate(path: &Path, keys: &Keys) -> Candidate {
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

fn decode(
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

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
