//! `dspbench eval`: single products.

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
#[command(
    allow_negative_numbers = true,
    after_help = "Examples:\n  dspbench eval --mult roba --bits 8 100 -27\n  \
                  dspbench eval --mult drum:k=4 < pairs.txt"
)]
pub(super) struct Args {
    #[command(flatten)]
    multiplier: OneMultiplier,

    /// The data, in decimal
    #[arg(requires = "b")]
    a: Option<i64>,

    /// The coefficient
    b: Option<i64>,
}

pub(super) fn run(args: Args, console: &Console) -> Result<Status> {
    let design = args.multiplier.design(console)?;
    let mut answers = Answers { console, waiting: Vec::new() };
    match args.a.zip(args.b) {
        Some((a, b)) => answers.waiting.push([a.into(), b.into(), design.mul(a, b)?]),
        None => {
            let outcome = answer_lines(&design, &mut answers);
            answers.stream()?;
            outcome?;
        }
    }
    answers.finish()?;
    Ok(Status::Done)
}

/// Products wait here, each after its operands, so that a long input is printed in blocks.
struct Answers<'a> {
    console: &'a Console,
    waiting: Vec<[i128; 3]>,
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
        self.waiting.iter().for_each(|row| table.push(row.map(Cell::integer)));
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
        if let Some((a, b)) = operands(&line).map_err(fault)? {
            answers.waiting.push([a.into(), b.into(), design.mul(a, b).map_err(fault)?]);
        }
    }
    Ok(())
}

/// The two numbers of a line, or none if it is blank or a comment.
fn operands(line: &[u8]) -> Result<Option<(i64, i64)>> {
    if line.len() > LONGEST_LINE {
        return Err(Error::input(format!("longer than {LONGEST_LINE} bytes")));
    }
    let line = String::from_utf8_lossy(line);
    let content = line.trim_start_matches('\u{feff}').split('#').next().unwrap_or("").trim();
    let words = content.split(|c: char| c.is_whitespace() || c == ',' || c == ';');
    match words.filter(|word| !word.is_empty()).map(str::parse).collect::<Vec<_>>()[..] {
        [] => Ok(None),
        [Ok(a), Ok(b)] => Ok(Some((a, b))),
        _ => Err(Error::input(format!("expected two decimal integers, found '{content}'"))),
    }
}
