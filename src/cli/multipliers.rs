//! The flags that name multipliers.

use std::path::PathBuf;

use super::Console;
use crate::error::Result;
use crate::multiplier::Design;
use crate::select::{file_of, select};

/// The width of built-in designs in commands that have no workload to take one from.
pub(super) const DEFAULT_BITS: u32 = 16;

/// Parses `--bits`.
pub(super) fn width() -> impl clap::builder::TypedValueParser<Value = u32> {
    clap::value_parser!(u32).range(4..=32)
}

#[derive(clap::Args)]
pub(super) struct Multipliers {
    /// A family (roba, drum:k=3..6), all, a file or a folder; repeatable
    #[arg(long, short, required = true, value_name = "SPEC")]
    pub(super) mult: Vec<String>,

    /// The width of built-in designs, 4 to 32 (default: 16, and 8 for cnn)
    #[arg(long, short, value_name = "N", value_parser = width())]
    pub(super) bits: Option<u32>,
}

impl Multipliers {
    /// The designs, with a note for each that is skipped.
    pub(super) fn designs(&self, default_bits: u32, console: &Console) -> Result<Vec<Design>> {
        let selection = select(&self.mult, self.bits.unwrap_or(default_bits))?;
        for reason in selection.skipped {
            console.note(format_args!("skipped {reason}"));
        }
        Ok(selection.designs)
    }

    /// The files and folders that the specs name, which no output may replace.
    pub(super) fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.mult.iter().filter_map(|spec| file_of(spec))
    }
}

#[derive(clap::Args)]
pub(super) struct OneMultiplier {
    /// A family (roba, drum:k=4) or a file
    #[arg(long, short, value_name = "SPEC")]
    mult: String,

    /// The width of a built-in design, 4 to 32
    #[arg(long, short, value_name = "N", value_parser = width(), default_value_t = DEFAULT_BITS)]
    bits: u32,
}

impl OneMultiplier {
    /// The design, with its notes on how a file was read.
    pub(super) fn design(&self, console: &Console) -> Result<Design> {
        let design = Design::parse(&self.mult, self.bits)?;
        design.notes.iter().for_each(|note| console.note(note));
        Ok(design)
    }
}
