//! Tables of every product, as the frameworks that retrain networks keep them.

mod binary;
mod columns;
mod dump;
mod entries;
pub(super) mod fractions;
mod header;
mod reading;
mod text;

use self::entries::{Entries, LookUp, MOST_INDEX_BITS};
use super::fault::{Fault, Outcome};
use super::reader::choices::Choices;
use super::reader::index::Index;
use super::reader::loaded::Loaded;
use crate::arith::fixed::Format;
use crate::data::npy;
use crate::error::{Error, Result};
use crate::multiplier::{Design, Stream};

pub(super) const KEYS: &[&str] = &["signed", "index", "bias", "bits", "bits_b", "out", "shift"];

/// The largest file, which has room for a list of every 12x12 product.
pub(super) const MOST_BYTES: u64 = 512 << 20;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Layout {
    /// tf-approximate's 16-bit words.
    Binary,
    Npy,
    /// A matrix or a list, written with this between its numbers.
    Text(char),
    /// AdaPT's C array.
    Header,
}

impl Layout {
    /// The order that this layout's own framework expects.
    pub(super) fn usual_index(self) -> Index {
        if matches!(self, Self::Text(_)) { Index::Offset } else { Index::Twos }
    }
}

pub(super) fn read(
    layout: Layout,
    bytes: &[u8],
    file_stem: &str,
    choices: &Choices,
) -> Outcome<Loaded> {
    if layout == Layout::Binary
        && let Some(table) = fractions::read(bytes, file_stem, choices)
    {
        return table;
    }
    let decoded = || crate::data::text::decode(bytes).map_err(Fault::new);
    let mut notes = Vec::new();
    let entries = match layout {
        _ if bytes.is_empty() => return Err(Fault::no_multiplier("the file is empty")),
        _ if layout == Layout::Npy || bytes.starts_with(npy::MAGIC) => binary::read_npy(bytes)?,
        Layout::Text(_) => from_text(&decoded()?, choices, &mut notes)?,
        Layout::Header => header::read(&decoded()?)?,
        _ => binary::read_words(bytes, choices)?,
    };
    let (table, misfit) = reading::table(entries, file_stem, choices, &mut notes)?;
    Ok(Loaded::new(table, misfit, notes))
}

/// A plain matrix or list, or else a test bench's dump.
fn from_text(text: &str, choices: &Choices, notes: &mut Vec<String>) -> Outcome<Entries> {
    let is_above_one = |c: char| ('2'..='9').contains(&c);
    // Binary numbers, and lines with more than a pair and its product, also pass for a matrix.
    let is_sound = |entries: &Entries| {
        let fields = text.lines().last().map_or(0, |line| {
            line.split([' ', '\t', ',', ';']).filter(|word| !word.is_empty()).count()
        });
        let is_narrow =
            entries.shape.is_some_and(|(rows, columns)| rows > 2 * columns && columns == fields);
        let is_binary = text.len() > 3 * entries.values.len() && !text.contains(is_above_one);
        !is_binary && !is_narrow
    };
    let mut own_notes = Vec::new();
    let plain = text::read(text, &mut own_notes);
    let is_decimal = || text.contains(is_above_one) && !text.contains(char::is_alphabetic);
    if choices.out.is_none() && plain.as_ref().map_or_else(|_| is_decimal(), is_sound) {
        notes.extend(own_notes);
        return plain;
    }
    dump::read(text, choices.out.as_deref(), notes).unwrap_or_else(|| {
        let count = |is_counted: fn(&u8) -> bool| text.bytes().filter(is_counted).count();
        let is_prose = count(u8::is_ascii_alphabetic) > count(u8::is_ascii_digit);
        plain.map_err(|fault| if is_prose { Fault::no_multiplier(fault) } else { fault })
    })
}

/// The table of a function, from its products on every pair.
pub(super) fn of_pairs(format: Format, pairs: &Stream, products: &[i128]) -> Outcome<LookUp> {
    LookUp::new(format, pairs.pairs().zip(products).map(|((a, b), &product)| (a, b, product)))
}

/// The file for `design`. A list has a line `a b product` for each pair, and is always text.
pub(super) fn write(
    design: &Design,
    layout: Layout,
    index: Index,
    as_list: bool,
) -> Result<Vec<u8>> {
    let format = design.format();
    if format.product_bits() > MOST_INDEX_BITS {
        return Err(Error::input(format!(
            "a table of {format} would have {} entries, over the limit of {} (12x12 bits); give a smaller --bits",
            1u128 << format.product_bits(),
            1 << MOST_INDEX_BITS
        )));
    }
    let (range, container) = match layout {
        Layout::Binary if !format.signed => (0..=u16::MAX.into(), "a .bin table's uint16"),
        Layout::Binary => (i16::MIN.into()..=i16::MAX.into(), "a .bin table's int16"),
        Layout::Header => (i16::MIN.into()..=i16::MAX.into(), "a .h table's int16_t"),
        _ => (i32::MIN..=i32::MAX, "a table's int32"),
    };
    let [rows, columns]: [Vec<_>; 2] = [format.a(), format.b()]
        .map(|port| (0..1 << port.bits).map(|place| index.operand(port, place)).collect());
    let mut products = Vec::with_capacity(rows.len() * columns.len());
    let mut row = vec![0; columns.len()];
    for &a in &rows {
        design.products(&vec![a; columns.len()], &columns, &mut row);
        for (b, &product) in columns.iter().zip(&row) {
            let held = i32::try_from(product).ok().filter(|product| range.contains(product));
            products.push(held.ok_or_else(|| {
                let advice =
                    if range.contains(&i32::MAX) { "" } else { "; .npy and .txt hold more" };
                Error::input(format!(
                    "{a} x {b} gives {product}, which {container} cannot hold{advice}"
                ))
            })?);
        }
    }
    Ok(match layout {
        Layout::Binary => {
            products.iter().flat_map(|&product| (product as u16).to_le_bytes()).collect()
        }
        Layout::Npy => npy::encode(&[rows.len(), columns.len()], &products),
        Layout::Text(separator) if as_list => {
            text::write_list(&rows, &columns, &products, separator).into()
        }
        Layout::Text(separator) => text::write_matrix(&products, columns.len(), separator).into(),
        Layout::Header => header::write(&products, columns.len()).into(),
    })
}
