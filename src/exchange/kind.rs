//! The kinds of file, by extension.

use std::path::Path;

use super::c::Dialect;
use super::script::Language;
use super::table::Layout;
use super::{blif, functions, table, verilog};

/// A kind of file. Those that tell more of a design come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Verilog,
    Blif,
    Vhdl,
    Table(Layout),
    Compiled(Dialect),
    Script(Language),
}

pub(super) const EXTENSIONS: [(&str, Kind); 18] = [
    ("v", Kind::Verilog),
    ("sv", Kind::Verilog),
    ("blif", Kind::Blif),
    ("vhd", Kind::Vhdl),
    ("vhdl", Kind::Vhdl),
    ("c", Kind::Compiled(Dialect::C)),
    ("cpp", Kind::Compiled(Dialect::Cpp)),
    ("cc", Kind::Compiled(Dialect::Cpp)),
    ("cxx", Kind::Compiled(Dialect::Cpp)),
    ("py", Kind::Script(Language::Python)),
    ("m", Kind::Script(Language::Matlab)),
    ("bin", Kind::Table(Layout::Binary)),
    ("npy", Kind::Table(Layout::Npy)),
    ("txt", Kind::Table(Layout::Text(' '))),
    ("log", Kind::Table(Layout::Text(' '))),
    ("csv", Kind::Table(Layout::Text(','))),
    ("tsv", Kind::Table(Layout::Text('\t'))),
    ("h", Kind::Table(Layout::Header)),
];

impl Kind {
    pub(super) fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        EXTENSIONS
            .iter()
            .find(|(known, _)| extension.eq_ignore_ascii_case(known))
            .map(|(_, kind)| *kind)
    }

    /// The extensions of the wanted kinds, for a message.
    pub(super) fn extensions(is_wanted: fn(Self) -> bool) -> String {
        let wanted = EXTENSIONS.iter().filter(|(_, kind)| is_wanted(*kind));
        wanted.map(|(extension, _)| format!(".{extension}")).collect::<Vec<_>>().join(", ")
    }

    /// Whether reading such a file runs the user's code.
    pub(super) fn is_code(self) -> bool {
        matches!(self, Self::Compiled(_) | Self::Script(_))
    }

    pub(super) fn can_be_written(self) -> bool {
        !self.is_code() && self != Self::Vhdl
    }

    pub(super) fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Verilog | Self::Vhdl => verilog::KEYS,
            Self::Blif => blif::KEYS,
            Self::Table(_) => table::KEYS,
            Self::Compiled(_) | Self::Script(_) => functions::KEYS,
        }
    }
}
