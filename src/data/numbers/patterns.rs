//! Coefficients as bit patterns, in hexadecimal or binary.

use super::lines::{Line, Lines};
use super::word::quoted;
use crate::error::Result;

#[derive(Clone, Copy)]
pub(super) struct Pattern<'a> {
    bits: u64,
    /// The bits that its digits stand for.
    length: u32,
    /// The width that it states itself, as in Verilog.
    width: Option<u32>,
    word: Line<'a>,
}

/// What a file says of how its patterns hold a sign.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Coding {
    /// Two's complement of this width.
    Signed(u32),
    Unsigned,
    Unknown,
}

/// What the type in a C declaration says.
pub(super) fn coding_of(declaration: &str) -> Coding {
    let words = || declaration.split([' ', '\t', ':', '<', ',']).map(str::to_ascii_lowercase);
    let width = |word: String| match word.trim_end_matches("_t") {
        "char" | "int8" | "q7" | "s8" => Some(8),
        "short" | "int16" | "q15" | "s16" => Some(16),
        "int32" | "q31" | "s32" => Some(32),
        _ => None,
    };
    match words().any(|word| word == "unsigned" || word.starts_with("uint")) {
        true => Coding::Unsigned,
        false => words().find_map(width).map_or(Coding::Unknown, Coding::Signed),
    }
}

impl<'a> Pattern<'a> {
    pub(super) fn new(digits: &str, radix: u32, word: Line<'a>) -> Result<Self> {
        let digits = digits.replace('_', "");
        let bits = u64::from_str_radix(&digits, radix).map_err(|_| {
            word.fault(&format!("expected a number of radix {radix}, found"), word.text)
        })?;
        Ok(Self { bits, length: digits.len().min(64) as u32 * radix.ilog2(), width: None, word })
    }

    /// A word of a memory that is written as an unsigned decimal.
    pub(super) fn decimal(word: Line<'a>, length: u32) -> Option<Self> {
        Some(Self { bits: word.text.parse().ok()?, length, width: None, word })
    }

    pub(super) fn has_top_bit(self) -> bool {
        self.bits >> (self.length - 1) == 1
    }

    /// As C, Verilog or VHDL write one.
    fn marked(word: Line<'a>) -> Option<Self> {
        let text = Some(word.text)
            .filter(|x| x.contains(['x', 'X', 'b', 'B', '\'']))?
            .to_ascii_lowercase();
        let (width, rest) = match text.split_once('\'') {
            Some((width, rest)) => {
                (width.parse().ok().filter(|x| (1..=64).contains(x)), rest.trim_start_matches('s'))
            }
            None if text.starts_with("x\"") => (None, &text[..]),
            None => (None, text.strip_prefix('0')?.trim_end_matches(['u', 'l'])),
        };
        let (mark, digits) = rest.split_at_checked(1)?;
        let radix = match mark {
            "x" | "h" => 16,
            "b" => 2,
            "d" if width.is_some() => 10,
            _ => return None,
        };
        Some(Self { width, ..Self::new(digits.trim_matches('"'), radix, word).ok()? })
    }

    fn signed(self, width: u32) -> i64 {
        (self.bits << (64 - width)) as i64 >> (64 - width)
    }
}

/// Where no width is stated it is that of the digits, unless another reading gives a smoother
/// filter: a wrong one turns small negative taps into the largest.
pub(super) fn values(patterns: &[Pattern], coding: Coding) -> Result<Vec<i64>> {
    let Some(largest) = patterns.iter().max_by_key(|x| x.bits) else { return Ok(Vec::new()) };
    let stated = |x: &Pattern| {
        x.width.or(if let Coding::Signed(width) = coding { Some(width) } else { None })
    };
    if let Some(widths) = patterns.iter().map(stated).collect::<Option<Vec<_>>>() {
        let value = |(x, width): (&Pattern, u32)| match x.bits.checked_shr(width).unwrap_or(0) {
            0 => Ok(x.signed(width)),
            _ => Err(x.word.fault(&format!("{width} bits cannot hold"), x.word.text)),
        };
        return patterns.iter().zip(widths).map(value).collect();
    }
    let length = patterns.iter().map(|x| x.length).fold(2, u32::max).min(64);
    let used = u64::BITS - largest.bits.leading_zeros();
    let is_float = |x: &Pattern| {
        x.bits << (65 - length) == 0 || (0x20..0x48).contains(&(x.bits >> (length - 8) & 0x7F))
    };
    if [32, 64].contains(&length) && patterns.iter().all(is_float) {
        return Err(largest.word.fault(
            "write the taps in decimal, since these may be floats' bits:",
            largest.word.text,
        ));
    }
    let read = |value: &dyn Fn(&Pattern) -> i64| patterns.iter().map(value).collect::<Vec<_>>();
    let sign = 1 << (length - 1);
    let mut readings = vec![
        read(&|x| x.signed(length)),
        read(&|x| x.bits as i64),
        read(&|x| if x.bits < sign { x.bits as i64 } else { -((x.bits - sign) as i64) }),
    ];
    readings.swap(0, usize::from(coding == Coding::Unsigned));
    // The top of a word of 10 or 18 bits lies within its first digit.
    readings.extend((used > 8 && used % 2 == 0).then(|| read(&|x| x.signed(used))));
    let roughness = |values: &Vec<i64>| {
        let padded = || [0].iter().chain(values).chain(&[0]).map(|&x| x as f64);
        padded().zip(padded().skip(1)).map(|(x, y)| (x - y).powi(2)).sum::<f64>()
    };
    if readings.iter().any(|other| roughness(other) < roughness(&readings[0])) {
        return Err(largest.word.error(format_args!(
            "the sign of {} is in doubt; write signed decimals, or put 'coefficient_width = N;' above patterns in two's complement",
            quoted(largest.word.text)
        )));
    }
    Ok(readings.swap_remove(0))
}

/// The words of `line`, without their signs.
fn words(line: Line<'_>) -> impl Iterator<Item = Line<'_>> {
    let words = line.text.split(|c: char| !c.is_alphanumeric() && !"_.'\"".contains(c));
    let unquoted =
        words.map(|x| if x.starts_with(['x', 'X']) { x } else { x.trim_matches(['"', '\'']) });
    unquoted.filter(|text| !text.is_empty()).map(move |text| Line { text, ..line })
}

/// The words from the first line on that has only hexadecimal digits.
fn bare(lines: Lines<'_>) -> Vec<Line<'_>> {
    let is_data = |line: &Line| {
        words(*line).all(|x| x.text.chars().all(|c| c.is_ascii_hexdigit()))
            && words(*line).any(|x| x.text.len() > 1 || x.text.parse::<u8>().is_ok())
    };
    lines.skip_while(|line| !is_data(line)).flat_map(words).collect()
}

/// The base of words of one length, if their letters show it, or the file `says_binary`.
fn evident_radix(words: &[Line], says_binary: bool) -> Option<u32> {
    let (first, last) = (words.first()?, words.last()?);
    let all = |radix| {
        words
            .iter()
            .all(|x| x.text.len() == first.text.len() && x.text.chars().all(|c| c.is_digit(radix)))
    };
    // The first line alone could be names, such as b0 and b1.
    let shows_letters = |x: &Line| {
        x.text.parse::<f64>().is_err()
            && (x.number > first.number || first.number == last.number || x.text.len() > 3)
    };
    if says_binary && first.text.len() > 3 && all(2) {
        return Some(2);
    }
    let is_marked = || words.iter().all(|x| Pattern::marked(*x).is_some());
    (first.text.len() > 1 && all(16) && words.iter().any(shows_letters) && !is_marked())
        .then_some(16)
}

/// The text of `lines`, with each pattern as a decimal number.
pub(super) fn in_decimal(
    lines: Lines,
    radix: Option<u32>,
    says_binary: bool,
    coding: Coding,
) -> Result<String> {
    let bare = bare(lines.clone());
    let patterns: Vec<_> = match radix.or_else(|| evident_radix(&bare, says_binary)) {
        Some(radix @ (2 | 16)) if !bare.is_empty() => {
            bare.iter().map(|x| Pattern::new(x.text, radix, *x)).collect::<Result<_>>()?
        }
        _ => lines.clone().flat_map(words).filter_map(Pattern::marked).collect(),
    };
    let text = lines.text();
    let place = |x: &Pattern| x.word.text.as_ptr().addr() - text.as_ptr().addr();
    let has_signs = patterns.iter().any(|x| text[..place(x)].ends_with('-'));
    let values = match has_signs {
        true => patterns.iter().map(|x| x.bits as i64).collect(),
        false => values(&patterns, coding)?,
    };
    let (mut plain, mut done) = (String::new(), 0);
    for (pattern, value) in patterns.iter().zip(values) {
        plain.extend([&text[done..place(pattern)], &value.to_string()]);
        done = place(pattern) + pattern.word.text.len();
    }
    Ok(plain + &text[done..])
}

/// Refuses whole numbers with zeros in front, as a memory's words have.
pub(super) fn check_unpadded(lines: Lines) -> Result<()> {
    let words = || lines.clone().filter(|line| !line.is_heading()).flat_map(words);
    let text = lines.text();
    let is_padded = |x: &Line| {
        let before = &text[..x.text.as_ptr().addr() - text.as_ptr().addr()];
        let is_tail =
            before.ends_with(['+', '-']) || before.ends_with(',') && x.text.parse() == Ok(0);
        x.text.len() > 1
            && x.text.starts_with('0')
            && x.text.bytes().all(|c| c.is_ascii_digit())
            && !is_tail
    };
    let Some(padded) = words().find(is_padded) else { return Ok(()) };
    let (base, radix) = match words().all(|x| !x.text.contains(|c| ('2'..='9').contains(&c))) {
        true => ("binary", 2),
        false => ("hexadecimal", 16),
    };
    Err(padded.error(format_args!(
        "{} has zeros in front, so the numbers look {base}; if they are, put 'radix = {radix};' above them, or else 'radix = 10;'",
        quoted(padded.text)
    )))
}
