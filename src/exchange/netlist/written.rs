//! What the writers of netlists share.

use crate::arith::fixed::Format;
use crate::arith::float::Float;
use crate::circuit::{Circuit, Net, resized};

/// The last words, from the end, of the title of a file that we wrote.
fn title(text: &str) -> Option<impl Iterator<Item = &str>> {
    const HEADER_LINES: usize = 40;
    let is_title =
        |line: &&str| line.trim_start_matches(['/', '#']).starts_with(" Written by dspbench ");
    Some(text.lines().take(HEADER_LINES).find(is_title)?.split_whitespace().rev())
}

pub(crate) fn stated_float(text: &str) -> Option<Float> {
    Float::parse(title(text)?.next()?).ok()
}

/// The format that ends the title, as in `8x6 signed`.
pub(crate) fn stated_format(text: &str) -> Option<Format> {
    let mut words = title(text)?;
    let (sign, (bits, bits_b)) = (words.next()?, words.next()?.split_once('x')?);
    Some(Format {
        bits: bits.parse().ok()?,
        bits_b: bits_b.parse().ok()?,
        signed: sign == "signed",
    })
}

/// One line of comment. A file's name must not end it or carry it on.
pub(crate) fn comment(marker: &str, text: &str) -> String {
    format!("{marker} {}\n", text.replace(|c: char| c.is_control() || c == '\\', "/"))
}

/// The name of every net, given those of the constants 0 and 1.
pub(crate) fn net_names(circuit: &Circuit, constants: [&str; 2]) -> Vec<String> {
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
/// Only a float's pattern is as narrow as each operand, and it stays so.
pub(crate) fn product_nets(circuit: &Circuit) -> Vec<Net> {
    let (format, bits) = (circuit.format(), circuit.outputs().len());
    let is_pattern = format == Format::unsigned(bits as u32);
    let bits = if is_pattern { bits } else { bits.max(format.product_bits() as usize) };
    resized(circuit.outputs(), bits, format.signed)
}
