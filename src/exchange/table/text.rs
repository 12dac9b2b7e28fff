//! Tables as text: a matrix, or a line `a b product` for each pair.

use std::fmt::Write;

use super::columns::are_exchanged;
use super::entries::{Entries, MOST_INDEX_BITS, check_count};
use crate::arith::fixed::{Port, low_mask};
use crate::data::numbers::{self, Numbers};
use crate::exchange::fault::{Fault, Outcome, quoted};

const MOST_NUMBERS: usize = 3 << MOST_INDEX_BITS;

pub(super) fn read(text: &str, notes: &mut Vec<String>) -> Outcome<Entries> {
    if let Some((corner, rest)) = without_corner(text) {
        let entries = matrix(numbers::parse(&rest, MOST_NUMBERS).map_err(Fault::new)?)?;
        // A corner such as `b\a` names the rows first.
        let (rows, columns) = corner.split_once(['\\', '/']).unwrap_or((corner, ""));
        return Ok(if are_exchanged(rows, columns) { entries.transposed() } else { entries });
    }
    let (numbers, more) = numbers::parse_first(text, MOST_NUMBERS).map_err(Fault::new)?;
    match (numbers.shape(), more) {
        // AppMult follows its list with tables of gradients.
        (Ok((_, 3)), _) => {
            let names = numbers::column_names(text.lines().take(numbers.first_line() - 1), 3);
            three_columns(numbers.values.as_chunks().0, names, notes)
        }
        (_, Some(error)) => Err(Fault::new(error)),
        (_, None) => matrix(numbers),
    }
}

/// The name before the operands along the top of a matrix, and the text without it.
fn without_corner(text: &str) -> Option<(&str, String)> {
    const MOST_TITLES: usize = 16;
    text.lines().take(MOST_TITLES).find_map(|line| {
        let (corner, labels) = line.trim_start().split_once([',', ';', '\t', ' '])?;
        let labels = Some(labels)
            .filter(|_| corner.contains(char::is_alphabetic) && corner.parse::<f64>().is_err())?;
        let values = numbers::parse::<i64>(labels, MOST_NUMBERS).ok()?.values;
        let start = corner.as_ptr().addr() - text.as_ptr().addr();
        let counts =
            values.len() >= 4 && values.windows(2).all(|x| x[1].checked_sub(x[0]) == Some(1));
        counts.then(|| {
            (corner.trim_matches('"'), [&text[..start], &text[start + corner.len()..]].concat())
        })
    })
}

fn matrix(numbers: Numbers<i64>) -> Outcome<Entries> {
    let is_table =
        |own: &Numbers<i64>| own.shape().is_ok_and(|(rows, _)| rows >= 4 && rows.is_power_of_two());
    let numbers = numbers.unlabelled().filter(is_table).unwrap_or(numbers);
    let shape = Some(numbers.shape().map_err(Fault::new)?)
        .filter(|&(rows, columns)| rows > 1 && columns > 1);
    check_count(numbers.values.len())?;
    Ok(Entries { values: numbers.values, shape, is_plainly_signed: false })
}

/// The operands are the two columns that hold every pair once, in the order that their names give.
fn three_columns(
    lines: &[[i64; 3]],
    names: Option<Vec<&str>>,
    notes: &mut Vec<String>,
) -> Outcome<Entries> {
    let Some(names) = names else { return list(lines) };
    let read = |[a, b, product]: [usize; 3]| {
        let [a, b] = if are_exchanged(names[a], names[b]) { [b, a] } else { [a, b] };
        let entries =
            list(&Vec::from_iter(lines.iter().map(|line| [line[a], line[b], line[product]])))?;
        Ok((entries, [a, b]))
    };
    let other =
        |fault: Fault| read([1, 2, 0]).or_else(|_| read([0, 2, 1])).map_err(|_: Fault| fault);
    let (entries, [a, b]) = read([0, 1, 2]).or_else(other)?;
    if [a, b] != [0, 1] {
        let [a, b] = [a, b].map(|place| quoted(names[place]));
        notes.push(format!("a is the column {a}, and b the column {b} (swap=1 exchanges them)"));
    }
    Ok(entries)
}

/// Every pair once, in any order.
pub(super) fn list(lines: &[[i64; 3]]) -> Outcome<Entries> {
    let [signed, is_b_signed] = [0, 1].map(|column| lines.iter().any(|line| line[column] < 0));
    if signed != is_b_signed {
        return Err(Fault::new(
            "only one operand is ever negative, but both must be signed or both unsigned",
        ));
    }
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
