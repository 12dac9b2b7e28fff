//! Whether a table's commas part its numbers or mark their decimals.

use super::lines::{Line, Lines};
use super::word::{quoted, starts_number};
use crate::error::{Error, Result};

/// Whether bare commas are decimal commas. It is an error if the table does not show which.
pub(super) fn are_decimal(lines: Lines, heading: Option<Line>) -> Result<bool> {
    let data = || lines.clone().take_while(|line| !line.is_heading());
    let with_comma = || {
        let has_comma = |line: &Line| line.text.contains(',');
        lines.clone().filter(has_comma).take_while(|line| !line.is_heading())
    };
    let Some(first) = with_comma().next() else { return Ok(false) };
    let words = |line| words_with_commas(line).map(move |word| (line, word));
    if first.text.contains('"') && !first.text.contains([';', '\t']) {
        return Ok(false);
    }
    // A decimal comma stands alone in its number, between digits.
    let is_parted = |line: Line| line.text.contains(';');
    if !data().next().is_some_and(|line| is_parted(line) && !line.text.ends_with(';'))
        && with_comma().flat_map(words).any(|(_, word)| halves(word).is_none())
    {
        return Ok(false);
    }
    let halved = || with_comma().flat_map(words).filter_map(|(_, word)| halves(word));
    let is_one_column = data().all(|line| !line.text.contains(parts_cells));
    let is_plainly_decimal = halved().all(|(whole, _)| whole.trim_start_matches('-') == "0")
        || halved().any(|(whole, fraction)| {
            let is_padded = fraction.len() > 1 && fraction.starts_with('0') && fraction.len() != 3;
            whole == "-0" || is_padded || fraction.contains(['e', 'E']) && !is_one_column
        });
    if is_one_column && !is_plainly_decimal {
        let counts_from = |first: usize| {
            let is_place = |(n, line): (usize, Line)| line.text.starts_with(&format!("{n},"));
            (first..).zip(data()).all(is_place)
        };
        let has_two_names = heading
            .is_some_and(|line| line.text.split(',').count() == 2 && !line.text.contains(", "));
        if counts_from(0) || counts_from(1) || has_two_names || data().count() == 1 {
            return Ok(false);
        }
    }
    if !is_plainly_decimal && halved().all(could_be_thousands) {
        let word = words_with_commas(first).next().unwrap_or_default();
        return Err(thousands(first, word));
    }
    let has_fraction = |(whole, fraction): (&str, &str)| whole == "0" && fraction.len() > 2;
    if is_one_column && !is_plainly_decimal && !halved().any(has_fraction) {
        return Err(first.error(format_args!(
            "{} may be one number or two; use a decimal point, or a space after the comma",
            quoted(first.text)
        )));
    }
    Ok(true)
}

/// Refuses a quoted cell such as "1,234".
pub(super) fn check_quoted(cell: &str, line: Line) -> Result<()> {
    if halves(cell).is_some_and(could_be_thousands) { Err(thousands(line, cell)) } else { Ok(()) }
}

fn thousands(line: Line, word: &str) -> Error {
    line.error(format_args!(
        "the comma in {} may mark decimals or thousands; use a decimal point and no grouping",
        quoted(word)
    ))
}

fn parts_cells(c: char) -> bool {
    c == ';' || c.is_whitespace()
}

fn words_with_commas(line: Line<'_>) -> impl Iterator<Item = &str> {
    line.text.split(parts_cells).map(|word| word.trim_matches('"')).filter(|x| x.contains(','))
}

/// The parts before and after the comma, if `word` could be one number.
fn halves(word: &str) -> Option<(&str, &str)> {
    let (whole, fraction) = word.split_once(',')?;
    let is_number = starts_number(whole)
        && !whole.contains(['.', 'e', 'E'])
        && fraction.starts_with(|c: char| c.is_ascii_digit())
        && !fraction.contains([',', '.']);
    is_number.then_some((whole, fraction))
}

fn could_be_thousands((whole, fraction): (&str, &str)) -> bool {
    let digits = whole.trim_start_matches(|c: char| !c.is_ascii_digit());
    digits.len() <= 3 && !digits.starts_with('0') && fraction.len() == 3
}
