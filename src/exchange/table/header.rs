//! Tables as one C array, as AdaPT and TransAxx keep them. Nothing is compiled.

use super::entries::{Entries, check_count};
use super::text;
use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::reader::words::words;

pub(super) fn read(source: &str) -> Outcome<Entries> {
    let at = |word: &str, cause: String| {
        let before = &source.as_bytes()[..word.as_ptr().addr() - source.as_ptr().addr()];
        Fault::at(1 + before.iter().filter(|&&byte| byte == b'\n').count(), cause)
    };
    let mut words = words(source);
    let mut previous = "";
    let mut is_start = |word| std::mem::replace(&mut previous, word) == "=" && word == "{";
    words
        .find(|word| is_start(word))
        .ok_or_else(|| Fault::no_multiplier("there is no C array of products"))?;

    let (mut values, mut row_lengths) = (Vec::new(), Vec::new());
    let (mut row_start, mut last) = (None, "{");
    loop {
        let word = words
            .next()
            .ok_or_else(|| Fault::new("the array is cut short: it has no closing brace"))?;
        let starts_entry = matches!(last, "{" | ",");
        match (word, row_start) {
            ("," | "}", _) if last == "-" => {
                return Err(at(word, "a minus sign has no number".into()));
            }
            (",", _) => {}
            ("-", _) if starts_entry => {}
            ("{", None) => row_start = Some(values.len()),
            ("}", None) => break,
            ("}", Some(start)) => {
                let (length, first) = (values.len() - start, row_lengths.first().copied());
                if let Some(first) = first.filter(|&first| first != length) {
                    return Err(at(
                        word,
                        format!("a row has {length} entries, but the first has {first}"),
                    ));
                }
                row_lengths.push(length);
                row_start = None;
            }
            _ => {
                let value = literal(word).filter(|_| starts_entry || last == "-");
                let value = value.ok_or_else(|| {
                    at(word, format!("expected a plain integer, found {}", quoted(word)))
                })?;
                values.push(if last == "-" { -value } else { value });
            }
        }
        check_count(values.len().max(row_lengths.len()))?;
        last = word;
    }
    if let Some(word) = words.find(|word| is_start(word)) {
        return Err(at(
            word,
            "there is a second array, so it is not clear which holds the products".into(),
        ));
    }
    let shape = row_lengths.first().map(|&columns| (row_lengths.len(), columns));
    Ok(Entries { values, shape, is_plainly_signed: false })
}

fn literal(word: &str) -> Option<i64> {
    let digits = word.trim_end_matches(['u', 'U', 'l', 'L']);
    match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
        Some(digits) => i64::from_str_radix(digits, 16).ok(),
        None => i64::from_str_radix(digits, if digits.starts_with('0') { 8 } else { 10 }).ok(),
    }
}

pub(super) fn write(products: &[i32], columns: usize) -> String {
    let matrix = text::write_matrix(products, columns, ',');
    let rows: Vec<_> = matrix.lines().map(|row| format!("{{{row}}}")).collect();
    format!(
        "#include <stdint.h>\n\nconst int16_t lut[{}][{columns}] = {{\n{}\n}};\n",
        rows.len(),
        rows.join(",\n")
    )
}
