//! What a test bench prints: a line for each pair, in any base, with or without labels.

use std::collections::{BTreeMap, HashSet};

use indexmap::IndexMap;

use super::columns::are_exchanged;
use super::entries::{Entries, check_count};
use super::text;
use crate::data::numbers::column_names;
use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::reader::inference;
use crate::exchange::reader::loaded::{says, says_approximate, says_exact};

/// The most numbers on a line of a dump.
const MOST_FIELDS: usize = 24;

/// The lines that are laid out alike: each with its number, and its words that hold values.
type Rows<'a> = Vec<(usize, Vec<&'a str>)>;

/// The numbers of one column, in one base.
struct Column {
    place: usize,
    radix: u32,
    values: Vec<i64>,
}

/// `None` if the text is not laid out as a dump. A label that is `asked` for names the product.
pub(super) fn read(
    text: &str,
    asked: Option<&str>,
    notes: &mut Vec<String>,
) -> Option<Outcome<Entries>> {
    let mut layouts = IndexMap::<_, Rows>::new();
    for (line, number) in text.lines().zip(1..) {
        // Its 0 would pass for a value.
        if line.contains("#DIV/0!") {
            return Some(Err(Fault::at(number, "expected a number, found '#DIV/0!'")));
        }
        let (labels, words): (Vec<_>, Vec<_>) =
            fields(line).into_iter().take(MOST_FIELDS + 1).unzip();
        if (1..=MOST_FIELDS).contains(&words.len()) {
            let rows = layouts.entry(labels).or_default();
            rows.push((number, words));
            if let Err(fault) = check_count(rows.len()) {
                return Some(Err(fault));
            }
        }
    }
    let (mut labels, mut rows) = layouts.into_iter().max_by_key(|(_, rows)| rows.len())?;
    // Titles such as "a b c" could pass for hexadecimal.
    if rows.len() > 1 && rows[0].1.iter().all(|word| word.chars().all(|c| c.is_ascii_alphabetic()))
    {
        rows.remove(0);
    }
    if labels.iter().all(|label| label.is_empty()) {
        labels = headings(text, &rows[0]).unwrap_or(labels);
    }
    let columns: Vec<_> = (0..labels.len()).flat_map(|place| columns(&rows, place)).collect();
    match labels.len() {
        _ if rows.len() < 16 => None,
        1 => columns.into_iter().next().filter(|own| own.radix != 10).map(
            |Column { radix, values, .. }| {
                notes.push(format!("read as a list of products in base {radix}"));
                Ok(Entries { values, shape: None, is_plainly_signed: false })
            },
        ),
        _ => {
            let [a, b] = operands(&columns, &labels)?;
            Some(products([a, b], &columns, (&labels, &rows), asked, notes))
        }
    }
}

/// The heading above each value of the first row, which may have cells of text between them.
fn headings<'a>(text: &'a str, (number, words): &(usize, Vec<&str>)) -> Option<Vec<&'a str>> {
    let line = text.lines().nth(number - 1)?;
    let delimiters = [',', ';', '\t', '|'];
    let cells = line.split(if line.contains(delimiters) { &delimiters[..] } else { &[' '][..] });
    let starts: Vec<_> = cells.filter(|cell| !cell.trim().is_empty()).map(str::as_ptr).collect();
    let names = column_names(text.lines().take(number - 1), starts.len())?;
    let name = |word: &&str| Some(names[starts.iter().rposition(|&at| at <= word.as_ptr())?]);
    words.iter().map(name).collect()
}

/// The values on a line, each with the label, if any, that `=` or `:` gives it.
fn fields(line: &str) -> Vec<(&str, &str)> {
    let (mut fields, mut label) = (Vec::new(), "");
    let is_in_word = |c: char| c.is_alphanumeric() || "_'-.".contains(c);
    let mut words = line.split(|c| !is_in_word(c)).filter(|word| !word.is_empty()).peekable();
    while let Some(word) = words.next() {
        let after = line[word.as_ptr().addr() + word.len() - line.as_ptr().addr()..].trim_start();
        let names_next = after.starts_with(['=', ':']) && words.peek().is_some();
        let is_value = word.starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '\'')
            && word != "-"
            || word.chars().all(|c| c.is_ascii_hexdigit() || "xXzZ".contains(c))
                && (!label.is_empty() || !word.eq_ignore_ascii_case("x") || words.peek().is_none());
        if names_next
            && label.is_empty()
            && word.starts_with(char::is_alphabetic)
            && (!is_value
                || word.len() == 1 && fields.iter().all(|(own, _): &(&str, _)| !own.is_empty())
                || line.contains(|c: char| c.is_alphabetic() && !c.is_ascii_hexdigit() && c != 'x'))
        {
            label = word;
        } else if is_value {
            fields.push((std::mem::take(&mut label), word));
        } else {
            label = "";
        }
    }
    fields
}

fn number(word: &str, radix: u32) -> Option<i64> {
    let word = word.replace('_', "").to_lowercase();
    let prefix = match word.split_once('\'') {
        Some((_, rest)) => rest.trim_start_matches('s').split_at_checked(1),
        None => word
            .strip_prefix('0')
            .and_then(|rest| rest.split_at_checked(1))
            .filter(|own| own.0 == "x" || own.0 == "b" && radix == 2),
    };
    let own = |base| {
        ["b", "d", "h", "x"].iter().position(|own| *own == base).map(|place| [2, 10, 16, 16][place])
    };
    match prefix {
        Some((base, digits)) => {
            i64::from_str_radix(digits, own(base).filter(|&own| own == radix)?).ok()
        }
        None => i64::from_str_radix(&word, radix).ok(),
    }
}

/// A column in each base that all its words fit.
fn columns(rows: &Rows, place: usize) -> impl Iterator<Item = Column> {
    [2, 10, 16].into_iter().filter_map(move |radix| {
        let values =
            rows.iter().map(|(_, words)| number(words[place], radix)).collect::<Option<_>>()?;
        Some(Column { place, radix, values })
    })
}

/// The first two columns that each run through a port's values, and together through most pairs.
fn operands<'c>(columns: &'c [Column], labels: &[&str]) -> Option<[&'c Column; 2]> {
    let span = |column: &Column| {
        let values: HashSet<_> = column.values.iter().collect();
        let span = values.iter().max()?.abs_diff(**values.iter().min()?).saturating_add(1);
        (values.len() >= 4
            && span < 2 * values.len() as u64
            && span * 3 <= column.values.len() as u64)
            .then_some(span as f64 / values.len() as f64)
    };
    let mut dense: Vec<_> =
        columns.iter().filter_map(|column| Some((column, span(column)?))).collect();
    let label = |column: &Column| labels[column.place].to_lowercase();
    dense.sort_by(|x, y| {
        let key = |own: &Column| (label(own) != "a", label(own) != "b", own.place);
        key(x.0).cmp(&key(y.0)).then(x.1.total_cmp(&y.1))
    });
    dense.dedup_by_key(|(column, _)| column.place);
    let (first, second) = (dense.first()?.0, dense.get(1)?.0);
    let is_exchanged = are_exchanged(labels[first.place], labels[second.place]);
    Some(if is_exchanged { [second, first] } else { [first, second] })
}

/// Takes for the product the column that is nearest to it without being exact, if one is near.
fn products(
    [a, b]: [&Column; 2],
    columns: &[Column],
    (labels, rows): (&[&str], &Rows),
    asked: Option<&str>,
    notes: &mut Vec<String>,
) -> Outcome<Entries> {
    let name = |place: usize| {
        if labels[place].is_empty() { (place + 1).to_string() } else { labels[place].to_owned() }
    };
    let is_wanted = |place: usize| {
        place != a.place
            && place != b.place
            && asked.is_none_or(|asked| labels[place] == asked || asked.parse() == Ok(place + 1))
    };
    let is_unknown = |word: &str| number(word, 16).is_none() && word.contains(['x', 'X', 'z', 'Z']);
    for place in (0..labels.len()).filter(|&place| is_wanted(place) && !says(labels[place], "time"))
    {
        if let Some((line, words)) = rows.iter().find(|(_, words)| is_unknown(words[place])) {
            return Err(Fault::at(
                *line,
                format!("{} is not a product, as it has an x or a z", quoted(words[place])),
            ));
        }
    }
    let bits = [a, b]
        .map(|own| own.values.iter().fold(1, |all, value| all | value.unsigned_abs()).ilog2() + 1);
    let misfit = |column: &Column| {
        let of = |signed: bool| {
            let value = |value: i64, bits: u32| {
                if signed && value >> (bits - 1) == 1 { value - (1 << bits) } else { value }
            };
            let rows = (0..rows.len()).step_by(rows.len() / 4093 + 1);
            inference::misfit(rows.map(|row| {
                let product = value(column.values[row], (bits[0] + bits[1]).min(62));
                (
                    value(a.values[row], bits[0].min(62)),
                    value(b.values[row], bits[1].min(62)),
                    product.into(),
                )
            }))
        };
        of(false).min(of(true))
    };
    let mut scored: Vec<_> =
        columns.iter().filter(|own| is_wanted(own.place)).map(|own| (own, misfit(own))).collect();
    scored.sort_by(|x, y| x.0.place.cmp(&y.0.place).then(x.1.total_cmp(&y.1)));
    scored.dedup_by_key(|(column, _)| column.place);
    let rank = |&(column, misfit): &(&Column, f64)| {
        let label = labels[column.place];
        (
            !says_approximate(label),
            !inference::is_plausible(misfit),
            says_exact(label) || misfit == 0.0,
        )
    };
    let (product, _) = scored
        .iter()
        .min_by(|x, y| rank(x).cmp(&rank(y)).then(x.1.total_cmp(&y.1)))
        .ok_or_else(|| {
            let wanted = asked.map_or("of products".to_owned(), quoted);
            Fault::no_multiplier(format!("its lines have two operands, but no column {wanted}"))
        })?;

    let mut pairs = BTreeMap::new();
    for (row, (line, _)) in rows.iter().enumerate() {
        let (x, y, value) = (a.values[row], b.values[row], product.values[row]);
        if *pairs.entry([x, y]).or_insert(value) != value {
            return Err(Fault::at(
                *line,
                format!("{x} x {y} is listed twice, with different products"),
            ));
        }
    }
    let [a, b, product] = [a, b, product]
        .map(|own| format!("column {} in base {}", quoted(&name(own.place)), own.radix));
    notes.push(format!("read as a test bench's dump: a is {a}, b is {b}, and the product is {product} (out= overrides)"));
    text::list(&pairs.into_iter().map(|([x, y], value)| [x, y, value]).collect::<Vec<_>>())
}
