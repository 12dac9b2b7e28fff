//! Tables of every product, as the frameworks that retrain networks keep them.

mod binary;
mod entries;
mod header;
mod reading;
mod text;

use std::sync::Arc;

use self::entries::MOST_INDEX_BITS;
use super::choices::Choices;
use super::fault::{Fault, Outcome};
use super::index::Index;
use super::loaded::Loaded;
use crate::data::npy;
use crate::error::{Error, Result};
use crate::multiplier::Design;

pub(super) const KEYS: &[&str] = &["signed", "index", "bias", "bits", "bits_b"];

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
    let decoded = || crate::data::text::decode(bytes).map_err(Fault::new);
    let entries = match layout {
        _ if bytes.is_empty() => return Err(Fault::new("the file is empty")),
        _ if layout == Layout::Npy || bytes.starts_with(npy::MAGIC) => binary::read_npy(bytes)?,
        Layout::Text(_) => text::read(&decoded()?)?,
        Layout::Header => header::read(&decoded()?)?,
        _ => binary::read_words(bytes, choices)?,
    };
    let mut notes = Vec::new();
    let table = reading::table(entries, file_stem, choices, &mut notes)?;
    Ok(Loaded { model: Arc::new(table), circuit: None, notes })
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
