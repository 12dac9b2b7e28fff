//! The kinds of file, by extension.

use std::path::Path;

use super::function::c::Dialect;
use super::function::script::Language;
use super::table::Layout;
use super::{blif, function, table, verilog};

/// A kind of file. Those that tell more of a design come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum FileType {
    Verilog,
    Blif,
    Vhdl,
    Table(Layout),
    Compiled(Dialect),
    Script(Language),
}

pub(super) const EXTENSIONS: [(&str, FileType); 18] = [
    ("v", FileType::Verilog),
    ("sv", FileType::Verilog),
    ("blif", FileType::Blif),
    ("vhd", FileType::Vhdl),
    ("vhdl", FileType::Vhdl),
    ("c", FileType::Compiled(Dialect::C)),
    ("cpp", FileType::Compiled(Dialect::Cpp)),
    ("cc", FileType::Compiled(Dialect::Cpp)),
    ("cxx", FileType::Compiled(Dialect::Cpp)),
    ("py", FileType::Script(Language::Python)),
    ("m", FileType::Script(Language::Matlab)),
    ("bin", FileType::Table(Layout::Binary)),
    ("npy", FileType::Table(Layout::Npy)),
    ("txt", FileType::Table(Layout::Text(' '))),
    ("log", FileType::Table(Layout::Text(' '))),
    ("csv", FileType::Table(Layout::Text(','))),
    ("tsv", FileType::Table(Layout::Text('\t'))),
    ("h", FileType::Table(Layout::Header)),
];

impl FileType {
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
        self == Self::Compiled(Dialect::C) || !self.is_code() && self != Self::Vhdl
    }

    pub(super) fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Verilog | Self::Vhdl => verilog::KEYS,
            Self::Blif => blif::KEYS,
            Self::Table(_) => table::KEYS,
            Self::Compiled(_) | Self::Script(_) => function::KEYS,
        }
    }
}
