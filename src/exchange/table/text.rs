//! Tables as text: a matrix, or a line `a b product` for each pair.

use std::fmt::Write;

use super::entries::{Entries, MOST_INDEX_BITS, check_count};
use crate::arith::fixed::{Port, low_mask};
use crate::data::numbers::{self, Numbers};
use crate::exchange::fault::{Fault, Outcome};

pub(super) fn read(text: &str) -> Outcome<Entries> {
    let (numbers, more) = numbers::parse_first(text, 3 << MOST_INDEX_BITS).map_err(Fault::new)?;
    match (numbers.shape(), more) {
        // AppMult follows its list with tables of gradients.
        (Ok((_, 3)), _) => list(numbers.values.as_chunks().0),
        (_, Some(error)) => Err(Fault::new(error)),
        (_, None) => matrix(numbers),
    }
}

fn matrix(numbers: Numbers<i64>) -> Outcome<Entries> {
    let entries = |values: Vec<i64>, shape| {
        check_count(values.len()).map(|()| Entries { values, shape, is_plainly_signed: false })
    };
    // A spreadsheet or a data frame may have the operands along the top, and down the side too.
    let rows: Vec<_> = numbers.rows().take((1 << (MOST_INDEX_BITS - 2)) + 2).collect();
    if let [top, rest @ ..] = &rows[..]
        && rest.len() >= 4
        && rest.len().is_power_of_two()
        && let side @ 0..=1 = rest[0].len().wrapping_sub(top.len())
        && rest.iter().all(|row| row.len() == rest[0].len())
        && counts_up(top.iter().copied())
        && (side == 0 || counts_up(rest.iter().map(|row| row[0])))
    {
        let values = rest.iter().flat_map(|row| &row[side..]).copied().collect();
        return entries(values, Some((rest.len(), top.len())));
    }
    match numbers.shape() {
        Ok((1, _) | (_, 1)) => entries(numbers.values, None),
        Ok(shape) => entries(numbers.values, Some(shape)),
        Err(error) => Err(Fault::new(error)),
    }
}

fn counts_up(mut labels: impl Iterator<Item = i64>) -> bool {
    labels
        .next()
        .is_some_and(|first| labels.zip(1..).all(|(label, n)| label.checked_sub(n) == Some(first)))
}

/// Every pair once, in any order.
pub(super) fn list(lines: &[[i64; 3]]) -> Outcome<Entries> {
    let signed = lines.iter().any(|&[a, b, _]| a < 0 || b < 0);
    let [a, b] = [0, 1].map(|column| {
        let magnitudes = lines.iter().fold(1, |all, line| all | line[column] ^ line[column] >> 63);
        Port { bits: magnitudes.ilog2() + 1 + u32::from(signed), signed }
    });
    check_count(1 << (a.bits + b.bits).min(MOST_INDEX_BITS + 1))?;
    let [least_a, least_b] = [a, b].map(|port| *port.native_range().start());
    let (mut values, mut is_listed) =
        (vec![0; 1 << (a.bits + b.bits)], vec![false; 1 << (a.bits + b.bits)]);
    for &[x, y, product] in lines {
        let place = ((x - least_a) << b.bits | (y - least_b)) as usize;
        if std::mem::replace(&mut is_listed[place], true) {
            return Err(Fault::new(format!("{x} x {y} is listed twice")));
        }
        values[place] = product;
    }
    if let Some(place) = is_listed.iter().position(|is_listed| !is_listed) {
        let (x, y) =
            (least_a + (place as i64 >> b.bits), least_b + (place as i64 & low_mask(b.bits)));
        return Err(Fault::new(format!("the list is short: {x} x {y} is missing")));
    }
    Ok(Entries { values, shape: Some((1 << a.bits, 1 << b.bits)), is_plainly_signed: signed })
}

pub(super) fn write_matrix(products: &[i32], columns: usize, separator: char) -> String {
    let mut text = String::new();
    for (place, product) in products.iter().enumerate() {
        let end = if (place + 1) % columns == 0 { '\n' } else { separator };
        write!(text, "{product}{end}").expect("writing to memory cannot fail");
    }
    text
}

pub(super) fn write_list(
    rows: &[i64],
    columns: &[i64],
    products: &[i32],
    separator: char,
) -> String {
    let mut text = String::new();
    let pairs = rows.iter().flat_map(|a| columns.iter().map(move |b| (a, b)));
    for ((a, b), product) in pairs.zip(products) {
        writeln!(text, "{a}{separator}{b}{separator}{product}")
            .expect("writing to memory cannot fail");
    }
    text
}
