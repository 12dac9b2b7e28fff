//! The kinds of file, by extension.

use std::path::Path;

use super::{blif, c, table, verilog};

/// A kind of file. Those that tell more of a design come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Verilog,
    Blif,
    Table(table::Layout),
    C,
}

pub(super) const EXTENSIONS: [(&str, Kind); 10] = [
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
    pub(super) fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        EXTENSIONS
            .iter()
            .find(|(known, _)| extension.eq_ignore_ascii_case(known))
            .map(|(_, kind)| *kind)
    }

    pub(super) fn extensions() -> String {
        EXTENSIONS.map(|(extension, _)| format!(".{extension}")).join(", ")
    }

    pub(super) fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Verilog => verilog::KEYS,
            Self::Blif => blif::KEYS,
            Self::Table(_) => table::KEYS,
            Self::C => c::KEYS,
        }
    }
}
