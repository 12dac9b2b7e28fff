//! Writing a multiplier for other tools.

use std::path::Path;

use super::file_type::FileType;
use super::function::c::Dialect;
use super::reader::index::Index;
use super::reader::loaded::stem;
use super::table::{self, Layout, fractions};
use super::{blif, c, verilog};
use crate::error::{Error, Result};
use crate::multiplier::{Design, Stream};
use crate::random::Random;

/// A multiplier, and the file that it is to become.
pub(crate) struct Export<'a> {
    pub(crate) design: &'a Design,
    /// Its extension gives the format, and its stem the module's name.
    pub(crate) path: &'a Path,
    /// The order of a signed table, if not the layout's usual one.
    pub(crate) index: Option<Index>,
    /// Whether text is a line `a b product` for each pair, and not a matrix.
    pub(crate) as_list: bool,
}

impl<'a> Export<'a> {
    pub(crate) fn content(&self) -> Result<Vec<u8>> {
        let refuse = |cause: &str| Err(Error::usage(cause).about(self.path.display()));
        let kind = FileType::of(self.path);
        if self.as_list && !matches!(kind, Some(FileType::Table(Layout::Text(_)))) {
            return refuse("--list applies only to .txt, .csv and .tsv");
        }
        let content = match kind {
            Some(FileType::Table(layout)) if let Some(float) = self.design.float() => {
                if layout != Layout::Binary || self.index.is_some() {
                    return refuse(
                        "a float's table is ApproxTrain's: a .bin file, with no --index",
                    );
                }
                fractions::write(self.design, float, &stem(self.path))
            }
            Some(FileType::Table(layout)) => {
                table::write(self.design, layout, self.index_in(layout), self.as_list)
            }
            None
            | Some(FileType::Vhdl | FileType::Compiled(Dialect::Cpp) | FileType::Script(_)) => {
                return refuse(&format!(
                    "the name must end in one of {}",
                    FileType::extensions(FileType::can_be_written)
                ));
            }
            _ if self.index.is_some() => return refuse("--index applies only to tables"),
            Some(FileType::Compiled(_)) => {
                let title =
                    self.title().replace(|c: char| c.is_control() || "\\?".contains(c), " ");
                c::function(self.design, "dspbench_mul")
                    .map(|text| format!("// {title}\n{text}").into())
            }
            Some(kind) => {
                let write = if kind == FileType::Blif { blif::write } else { verilog::write };
                let circuit = self.design.circuit().ok_or_else(|| {
                    Error::input("it has no circuit, so it can be written only as a table")
                });
                circuit.map(|circuit| write(&circuit, &self.module(), &self.title()).into())
            }
        };
        self.design.intact()?;
        content.map_err(|error| error.about(self.design.name()))
    }

    /// What the file holds, with whatever it cannot record itself.
    pub(crate) fn description(&self) -> String {
        let format = self.design.numbers();
        match FileType::of(self.path) {
            Some(FileType::Table(_)) if let Some(float) = self.design.float() => {
                let bits = fractions::table_bits(float, &stem(self.path));
                format!("ApproxTrain's table of the top {bits} fraction bits of {float}")
            }
            Some(FileType::Table(_)) if self.as_list => {
                format!("{format}, a line 'a b product' for each pair")
            }
            Some(FileType::Table(layout)) if self.design.format().signed => {
                format!("{format}, index={}, with a along the rows", self.index_in(layout).name())
            }
            Some(FileType::Table(_)) => format!("{format}, with a along the rows"),
            Some(FileType::Compiled(_)) if self.design.float().is_some() => {
                format!("{format}, dspbench_mul(a, b) for bit patterns")
            }
            Some(FileType::Compiled(_)) => {
                format!("{format}, dspbench_mul(a, b) for operands of either sign")
            }
            _ => format!("{format}, module {} with ports A, B and O", self.module()),
        }
    }

    /// Verilog that checks the module on `most_pairs`; or on all up to 8x8, else corners and samples.
    pub(crate) fn test_bench(&self, most_pairs: Option<usize>) -> String {
        const SAMPLES: usize = 1 << 12;
        let mut pairs = Stream::probe(self.design.format(), most_pairs.unwrap_or(SAMPLES));
        if let Some(most) = most_pairs.filter(|&most| most < pairs.len()) {
            let mut all: Vec<_> = pairs.pairs().collect();
            Random::new(0).shuffle(&mut all);
            pairs = all.into_iter().take(most).collect();
        }
        verilog::test_bench(self.design, &self.module(), &self.title(), &pairs, None)
    }

    /// Verilog that drives the module with a workload's operands, checks it and dumps its nets.
    pub(crate) fn power_bench(&self, stream: &Stream, period_ns: f64) -> String {
        let pairs = self.design.native(stream);
        verilog::test_bench(self.design, &self.module(), &self.title(), &pairs, Some(period_ns))
    }

    /// The multiply-accumulate unit that takes `stream`.
    pub(crate) fn unit(&self, stream: &Stream) -> Result<verilog::Unit<'a>> {
        if FileType::of(self.path) != Some(FileType::Verilog) {
            let cause = "a unit is written as Verilog, so the name must end in .v";
            return Err(Error::usage(cause).about(self.path.display()));
        }
        if self.design.hardware.as_ref().is_some_and(|hardware| hardware.clocking().is_some()) {
            let cause = "it is clocked, and a unit with its cycles unrolled is not the one that is priced; export it without --unit";
            return Err(Error::input(cause).about(self.design.name()));
        }
        let lacking =
            || Error::input("it has no circuit, and so no unit").about(self.design.name());
        let circuit = self.design.circuit().ok_or_else(lacking)?;
        Ok(verilog::Unit::new(self.design, circuit, stream, self.module(), self.title()))
    }

    fn index_in(&self, layout: Layout) -> Index {
        self.index.unwrap_or(layout.usual_index())
    }

    fn module(&self) -> String {
        verilog::identifier(&stem(self.path))
    }

    fn title(&self) -> String {
        format!(
            "Written by dspbench {}: {}, {}",
            env!("CARGO_PKG_VERSION"),
            self.design.name(),
            self.design.numbers()
        )
    }
}
