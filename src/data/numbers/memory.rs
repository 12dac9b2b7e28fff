//! The files that fill an FPGA's memories: Xilinx's `.coe` and Intel's `.mif`. Both have
//! `keyword = value;` statements, and then the numbers.

use super::lines::{Line, Lines, is_separator};
use super::number::{self, Number};
use super::patterns::{self, Coding, Pattern};
use super::rows::Numbers;
use super::word;
use crate::error::{Error, Result};

const COE_KEYS: [&str; 2] = ["coefdata", "memory_initialization_vector"];

/// What the statements before the numbers say of them.
#[derive(Clone, Copy, Default)]
pub(super) struct Preamble {
    pub(super) radix: Option<u32>,
    pub(super) width: Option<u32>,
    address_radix: Option<u32>,
    /// Whether a title or a comment has the word.
    pub(super) says_binary: bool,
}

enum Data<'a> {
    /// The rest of the line on which they start.
    Coe(Line<'a>),
    Mif,
}

/// `None` if the text is neither.
pub(super) fn read<T: Number>(text: &str, most: usize) -> Option<Result<Numbers<T>>> {
    let (mut lines, mut preamble) = (Lines::new(text), Preamble::default());
    let data = preamble.read(&mut lines).transpose()?;
    Some(data.and_then(|data| {
        let (words, radix) = match data {
            Data::Coe(first) => (coe(std::iter::once(first).chain(lines))?, 10),
            Data::Mif => (mif(lines, preamble.address_radix.unwrap_or(16), most)?, 16),
        };
        let values: Vec<_> = match preamble.radix.unwrap_or(radix) {
            10 => {
                let found = words.iter().map(|x| Pattern::decimal(*x, preamble.width?));
                let found: Vec<_> = found.collect::<Option<_>>().unwrap_or_default();
                // Negative taps are often stored as large unsigned ones.
                if found.iter().any(|x| x.has_top_bit()) {
                    patterns::values(&found, Coding::Unsigned)?;
                }
                words.iter().map(|x| number::parse(x.text, *x)).collect::<Result<_>>()?
            }
            radix => {
                let found = words.iter().map(|x| Pattern::new(x.text, radix, *x));
                let coding = preamble.width.map_or(Coding::Unknown, Coding::Signed);
                let values = patterns::values(&found.collect::<Result<Vec<_>>>()?, coding)?;
                values.into_iter().map(T::whole).collect()
            }
        };
        let mut numbers = Numbers::new(most);
        let mut values = values.into_iter();
        for row in words.chunk_by(|x, y| x.number == y.number) {
            let start = numbers.values.len();
            row.iter().zip(&mut values).try_for_each(|(word, value)| numbers.push(value, *word))?;
            numbers.end_row(start, row[0]);
        }
        numbers.is_wrapped = true;
        if words.is_empty() { Err(Error::input("holds no numbers")) } else { Ok(numbers) }
    }))
}

impl Preamble {
    pub(super) fn of(text: &str) -> Result<Self> {
        let mut top = text.lines().take_while(|line| !word::starts_number(line.trim()));
        let says_binary = top.any(|line| line.to_lowercase().contains("binary"));
        let mut preamble = Self { says_binary, ..Self::default() };
        preamble.read(&mut Lines::new(text)).map(|_| preamble)
    }

    fn read<'a>(&mut self, lines: &mut Lines<'a>) -> Result<Option<Data<'a>>> {
        for line in lines.take_while(|line| !word::starts_number(line.text)) {
            let code = line.text.split("--").next().unwrap_or_default().trim().to_ascii_lowercase();
            if code.split_whitespace().last() == Some("begin") && self.width.is_some() {
                return Ok(Some(Data::Mif));
            }
            let mut rest = line.text;
            // Whatever follows a semicolon is a comment, unless it is another statement.
            while let Some((key, after)) = statement(rest) {
                if COE_KEYS.contains(&key.as_str()) {
                    return Ok(Some(Data::Coe(Line { text: after, ..line })));
                }
                let value;
                (value, rest) = after.split_once(';').unwrap_or((after, ""));
                let radix = || match &*value.trim().to_ascii_lowercase() {
                    "2" | "bin" => Ok(Some(2)),
                    "10" | "dec" | "uns" => Ok(Some(10)),
                    "16" | "hex" => Ok(Some(16)),
                    _ => Err(line.fault("the radix is 2, 10 or 16, not", value)),
                };
                match &*key {
                    "radix" | "memory_initialization_radix" | "data_radix" => self.radix = radix()?,
                    "address_radix" => self.address_radix = radix()?,
                    "coefficient_width" | "width" => {
                        self.width = value.trim().parse().ok().filter(|x| (1..=64).contains(x));
                    }
                    _ => {}
                }
            }
        }
        Ok(None)
    }
}

/// The keyword in lower case, and what follows its equals sign.
fn statement(text: &str) -> Option<(String, &str)> {
    let (key, rest) = text.split_once('=')?;
    let is_keyword = key.trim().chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    is_keyword.then(|| (key.trim().to_ascii_lowercase(), rest))
}

fn words<'a>(text: &'a str, line: Line<'a>) -> impl Iterator<Item = Line<'a>> {
    text.split(is_separator).filter(|word| !word.is_empty()).map(move |text| Line { text, ..line })
}

fn coe<'a>(lines: impl Iterator<Item = Line<'a>>) -> Result<Vec<Line<'a>>> {
    let (mut all, mut has_ended) = (Vec::new(), false);
    for line in lines {
        let (text, end) = line.text.split_once(';').map_or((line.text, false), |x| (x.0, true));
        let start = all.len();
        all.extend(words(text, line));
        if let Some(word) = all.get(start) {
            if has_ended {
                return Err(line.fault("expected nothing after the ';', found", word.text));
            }
            has_ended = end;
        }
    }
    Ok(all)
}

/// Entries are `address : values;` or `[first..last] : values;`, and later ones prevail.
fn mif(lines: Lines<'_>, address_radix: u32, most: usize) -> Result<Vec<Line<'_>>> {
    let mut memory = Vec::new();
    for line in lines {
        let code = line.text.split("--").next().unwrap_or_default();
        for entry in code.split(';').map(str::trim).filter(|entry| !entry.is_empty()) {
            if entry.eq_ignore_ascii_case("end") {
                let missing = |place| Error::input(format!("address {place} has no value"));
                let value = |(place, word): (_, Option<_>)| word.ok_or_else(|| missing(place));
                return memory.into_iter().enumerate().map(value).collect();
            }
            let (place, values) = entry.split_once(':').unwrap_or_default();
            let values: Vec<_> = words(values, line).collect();
            let address = |text: &str| {
                let address =
                    usize::from_str_radix(text.trim_matches(['[', ']', ' ', '\t']), address_radix);
                address.ok().filter(|&address| address < most && !values.is_empty()).ok_or_else(
                    || {
                        line.fault(
                            &format!("expected an address below {most} and a value, found"),
                            entry,
                        )
                    },
                )
            };
            let (first, last) = match place.split_once("..") {
                Some((first, last)) => (address(first)?, address(last)?),
                None => (address(place)?, address(place)? + values.len() - 1),
            };
            memory.resize(memory.len().max(last + 1), None);
            (first..=last)
                .zip(values.iter().cycle())
                .for_each(|(at, word)| memory[at] = Some(*word));
        }
    }
    Err(Error::input("is cut short: it has no 'END;'"))
}
