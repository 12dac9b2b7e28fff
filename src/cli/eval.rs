//! `dspbench eval`: single products.

use std::fmt;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use super::console::{Console, Status};
use super::flags::OneMultiplier;
use crate::data::text;
use crate::error::{Error, Result};
use crate::multiplier::Design;
use crate::results::report::{Cell, Grid, TextFormat};

const LONGEST_LINE: usize = 4096;
const MOST_DECODED_BYTES: u64 = 64 << 20;

/// Print one product, or one for each "a b" line of standard input
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dspbench eval --mult roba --bits 8 100 -27\n  \
                  dspbench eval --mult drum:k=4 < pairs.txt\n  \
    dspbench eval --mult lmul:format=bf16 1.5 -2.25")]
pub(super) struct Args {
    #[command(flatten)]
    multiplier: OneMultiplier,

    /// The data, in decimal. A float may also be a bit pattern, as in 0x3FC0
    #[arg(requires = "b", allow_hyphen_values = true)]
    a: Option<String>,
    /// The coefficient
    #[arg(allow_hyphen_values = true)]
    b: Option<String>,
}

pub(super) fn run(args: Args, console: &Console) -> Result<Status> {
    let design = args.multiplier.design(console)?;
    let mut answers = Answers { console, waiting: Vec::new() };
    match args.a.zip(args.b) {
        Some((a, b)) => {
            let malformed = || Error::usage(expected(&design, &format!("{a} {b}")));
            answers.waiting.push(answer(&design, [&a, &b]).ok_or_else(malformed)??);
        }
        None => {
            let outcome = answer_lines(&design, &mut answers);
            answers.stream()?;
            outcome?;
        }
    }
    answers.finish()?;
    Ok(Status::Done)
}

#[derive(Clone, Copy)]
enum Number {
    Integer(i128),
    Real(f64),
    /// With its number of digits.
    Pattern(i128, usize),
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Integer(x) => write!(f, "{x}"),
            Self::Real(x) if x == 0.0 || (1e-5..1e16).contains(&x.abs()) => write!(f, "{x}"),
            Self::Real(x) => write!(f, "{x:e}"),
            Self::Pattern(x, digits) => write!(f, "0x{x:0digits$X}"),
        }
    }
}

impl Number {
    fn cell(self) -> Cell {
        match self {
            Self::Integer(x) => Cell::integer(x),
            Self::Real(x) if x.is_finite() => Cell::json(&x.into()),
            _ => self.to_string().into(),
        }
    }
}

/// The operands as the design gets them, and their product. `None` if `words` are no operands.
fn answer(design: &Design, words: [&str; 2]) -> Option<Result<[Number; 3]>> {
    let whole = |a: i64, b: i64| Ok([a.into(), b.into(), design.mul(a, b)?]);
    let Some(float) = design.float() else {
        let [a, b] = words.map(|word| word.parse().ok());
        return Some(whole(a?, b?).map(|all| all.map(Number::Integer)));
    };
    let pattern = |word: &str| {
        let digits = word.strip_prefix("0x").or(word.strip_prefix("0X"))?;
        i64::from_str_radix(digits, 16).ok().filter(|x| x >> float.bits() == 0)
    };
    if let [Some(a), Some(b)] = words.map(pattern) {
        let digits = float.bits() as usize / 4;
        return Some(whole(a, b).map(|all| all.map(|x| Number::Pattern(x, digits))));
    }
    let [a, b] = words.map(|word| word.parse().ok().map(|x| float.nearest(x)));
    let (a, b) = (a?, b?);
    Some(design.mul_floats(&[a], &[b]).map(|product| [a, b, product[0]].map(Number::Real)))
}

fn expected(design: &Design, found: &str) -> String {
    let wanted = design.float().map_or("two decimal integers".into(), |float| {
        format!("two decimals, or two patterns of {} bits that start with 0x", float.bits())
    });
    format!("expected {wanted}, found '{found}'")
}

/// Products wait here, each after its operands, so that a long input is printed in blocks.
struct Answers<'a> {
    console: &'a Console,
    waiting: Vec<[Number; 3]>,
}

impl Answers<'_> {
    /// Prints the products so far, unless the format needs them all at once.
    fn stream(&mut self) -> Result<()> {
        if self.console.format != TextFormat::Table {
            return Ok(());
        }
        let lines = self.waiting.drain(..).map(|[_, _, product]| format!("{product}\n"));
        self.console.print(&lines.collect::<String>())
    }

    fn finish(mut self) -> Result<()> {
        if self.console.format == TextFormat::Table {
            return self.stream();
        }
        let mut table = Grid::new(["a", "b", "product"]);
        self.waiting.iter().for_each(|row| table.push(row.map(Number::cell)));
        self.console.table(&table)
    }
}

/// Text that starts as UTF-16 or with old Mac line ends comes from a file, and is decoded whole.
fn standard_input() -> Result<BufReader<Box<dyn Read>>> {
    let reader = |source: Box<dyn Read>| BufReader::with_capacity(1 << 16, source);
    let mut input = reader(Box::new(io::stdin()));
    let start = input.fill_buf().map_err(Error::input)?;
    let has_bare_return = start.array_windows().any(|&[x, y]| x == b'\r' && y != b'\n');
    if !start.contains(&0) && !has_bare_return {
        return Ok(input);
    }
    let mut bytes = Vec::new();
    input.take(MOST_DECODED_BYTES + 1).read_to_end(&mut bytes).map_err(Error::input)?;
    if bytes.len() as u64 > MOST_DECODED_BYTES {
        return Err(Error::input(format!("over {MOST_DECODED_BYTES} bytes, and not UTF-8 lines")));
    }
    Ok(reader(Box::new(io::Cursor::new(text::decode(&bytes)?.into_owned()))))
}

fn answer_lines(design: &Design, answers: &mut Answers) -> Result<()> {
    let mut input = standard_input().map_err(|error| error.about("standard input"))?;
    let mut line = Vec::new();
    for number in 1.. {
        // A simulator that writes a line and waits must get its answer before we wait for more.
        if !input.buffer().contains(&b'\n') {
            answers.stream()?;
        }
        let fault = |cause: Error| Error::at_line(Path::new("standard input"), number, cause);
        line.clear();
        let read = (&mut input).take(LONGEST_LINE as u64 + 1).read_until(b'\n', &mut line);
        if read.map_err(|cause| fault(Error::input(cause)))? == 0 || answers.console.is_closed() {
            break;
        }
        answers.waiting.extend(answer_line(design, &line).map_err(fault)?);
    }
    Ok(())
}

/// None if the line is blank or a comment.
fn answer_line(design: &Design, line: &[u8]) -> Result<Option<[Number; 3]>> {
    if line.len() > LONGEST_LINE {
        return Err(Error::input(format!("longer than {LONGEST_LINE} bytes")));
    }
    let line = String::from_utf8_lossy(line);
    let content = line.trim_start_matches('\u{feff}').split('#').next().unwrap_or("").trim();
    let words = content.split(|c: char| c.is_whitespace() || c == ',' || c == ';');
    let malformed = || Error::input(expected(design, content));
    match words.filter(|word| !word.is_empty()).collect::<Vec<_>>()[..] {
        [] => Ok(None),
        [a, b] => answer(design, [a, b]).ok_or_else(malformed)?.map(Some),
        _ => Err(malformed()),
    }
}
