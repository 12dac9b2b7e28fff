//! Writing a multiplier for other tools.

use std::path::Path;

use super::table::{self, Index, Layout};
use super::{Kind, blif, stem, verilog};
use crate::circuit::{Circuit, Net, resized};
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

impl Export<'_> {
    pub(crate) fn content(&self) -> Result<Vec<u8>> {
        let refuse = |cause: &str| Err(Error::usage(cause).about(self.path.display()));
        let kind = Kind::of(self.path);
        if self.as_list && !matches!(kind, Some(Kind::Table(Layout::Text(_)))) {
            return refuse("--list applies only to .txt, .csv and .tsv");
        }
        let content = match kind {
            Some(Kind::Table(layout)) => {
                table::write(self.design, layout, self.index_in(layout), self.as_list)
            }
            None | Some(Kind::C) => {
                return refuse(&format!(
                    "the name must end in one of {}",
                    Kind::extensions().replace(".c, ", "")
                ));
            }
            _ if self.index.is_some() => return refuse("--index applies only to tables"),
            Some(kind) => {
                let write = if kind == Kind::Blif { blif::write } else { verilog::write };
                let circuit = self.design.circuit().ok_or_else(|| {
                    Error::input("it has no circuit, so it can be written only as a table")
                });
                circuit.map(|circuit| write(&circuit, &self.module(), &self.title()).into())
            }
        };
        content.map_err(|error| error.about(self.design.name()))
    }

    /// What the file holds, with whatever it cannot record itself.
    pub(crate) fn description(&self) -> String {
        let format = self.design.format();
        match Kind::of(self.path) {
            Some(Kind::Table(_)) if self.as_list => {
                format!("{format}, a line 'a b product' for each pair")
            }
            Some(Kind::Table(layout)) if format.signed => {
                format!("{format}, index={}, with a along the rows", self.index_in(layout).name())
            }
            Some(Kind::Table(_)) => format!("{format}, with a along the rows"),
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
        verilog::test_bench(self.design, &self.module(), &self.title(), &pairs)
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
            self.design.format()
        )
    }
}

/// One line of comment. A file's name must not end it or carry it on.
pub(super) fn comment(marker: &str, text: &str) -> String {
    format!("{marker} {}\n", text.replace(|c: char| c.is_control() || c == '\\', "/"))
}

/// The name of every net, given those of the constants 0 and 1.
pub(super) fn net_names(circuit: &Circuit, constants: [&str; 2]) -> Vec<String> {
    let format = circuit.format();
    let port = |name, bits| (0..bits).map(move |bit| format!("{name}[{bit}]"));
    let gates = (0..circuit.gates().len()).map(|gate| format!("n{gate}"));
    constants
        .map(String::from)
        .into_iter()
        .chain(port("A", format.bits))
        .chain(port("B", format.bits_b))
        .chain(gates)
        .collect()
}

/// The bits of port `O`: as many as an exact product has, or more if the design can overshoot.
pub(super) fn product_nets(circuit: &Circuit) -> Vec<Net> {
    let format = circuit.format();
    resized(
        circuit.outputs(),
        circuit.outputs().len().max(format.product_bits() as usize),
        format.signed,
    )
}
