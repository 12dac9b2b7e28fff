//! The readers as the targets in `.ci/fuzz/` call them. Each may refuse its input, and must not panic.

use std::path::Path;

use crate::cost::cells::Liberty;
use crate::data::text;
use crate::error::Error;
use crate::exchange;
use crate::multiplier::{Design, Stream};
use crate::workload::network::{Classifier, Ranges};

fn multiply(design: Option<Design>) {
    design.map(|design| design.products_of(&Stream::uniform(design.format(), 8, 1)));
}

/// Reads Verilog with no other file or tool, and multiplies with it.
pub fn verilog(bytes: &[u8]) {
    multiply(text::decode(bytes).ok().and_then(|text| exchange::from_verilog(&text)));
}

/// Reads BLIF, and multiplies with it.
pub fn blif(bytes: &[u8]) {
    multiply(text::decode(bytes).ok().and_then(|text| exchange::from_blif(&text)));
}

/// Reads a library's figures, and its cell `c` as Verilog.
pub fn liberty(bytes: &[u8]) {
    if let Ok(liberty) = text::decode(bytes).and_then(|text| Liberty::parse(&text, Path::new(""))) {
        drop((liberty.library(), liberty.verilog("c")));
    }
}

/// Reads a model, and makes its integer graph.
pub fn tflite(bytes: &[u8]) {
    let classifier = Classifier::read(bytes, &mut |_| Err(Error::input("no such file")));
    drop(classifier.and_then(|classifier| classifier.graph(&Ranges::default())));
}
