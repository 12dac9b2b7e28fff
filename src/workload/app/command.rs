//! An application that the shell runs, with the design as a C file and as a table.

use std::fs;
use std::process::{Command, Stdio};
use std::sync::{Mutex, PoisonError};

use indexmap::IndexMap;

use super::Score;
use super::case::Run;
use super::figures::check_repeats;
use crate::cost::PAIRS;
use crate::error::{Error, Result};
use crate::exchange::c;
use crate::multiplier::{Design, Stream};

/// An error shows so much of the end of each of a command's two outputs.
const MOST_LINES: usize = 40;

/// The line of the operands' file that says that the C function has stopped a program.
const STOPPED: &str = "stopped";

pub(super) struct Shell {
    pub(super) line: String,
    pub(super) seed: u64,
    /// A command may write files of fixed names, so one runs at a time.
    pub(super) turn: Mutex<()>,
}

impl Shell {
    /// Refuses a command whose `reference` cannot be repeated, or that takes no products.
    pub(super) fn check(&self, exact: &Design, reference: &Run) -> Result<()> {
        check_repeats(&reference.score, &self.run(exact)?.score)?;
        // One that only reads the table leaves no operands, but must notice a table of zeros.
        let zero = Design::from_fn("zero", exact.format(), |_, _, _| Ok(()))?;
        let is_unmoved = |run: Run| check_repeats(&reference.score, &run.score).is_ok();
        let has_table = c::integer_ports(exact).product_bits() <= c::MOST_TABLE_BITS;
        if reference.operands.len() == 0 && (!has_table || self.run(&zero).is_ok_and(is_unmoved)) {
            let cause = "it never multiplies: it must call dspbench_mul of \"$DSPBENCH_C\", or read \"$DSPBENCH_TABLE\"";
            return Err(Error::input(cause));
        }
        Ok(())
    }

    pub(super) fn run(&self, design: &Design) -> Result<Run> {
        let trouble = |cause| Error::input(format!("cannot run the command: {cause}"));
        let (format, folder) = (c::integer_ports(design), tempfile::tempdir().map_err(trouble)?);
        let root = std::path::absolute(folder.path()).map_err(trouble)?;
        let [source, table, operands] =
            ["mul.c", "table.bin", "operands.txt"].map(|x| root.join(x));
        let ([least_a, most_a], [least_b, most_b]) =
            (format.a().range().into_inner().into(), format.b().range().into_inner().into());
        let wrapper = format!(
            "\n#define FITS(a, b) (a >= {least_a}LL && a <= {most_a}LL && b >= {least_b}LL && b <= {most_b}LL)\n\
            #define PORTS \"{format}, which takes {least_a}..{most_a} and {least_b}..{most_b}\"\n\
            #define FINGERPRINT \"{}\"\n#define SEED {}ULL\n{}",
            design.fingerprint(),
            self.seed,
            include_str!("recorder.c")
        );
        fs::write(&source, c::on_integers(design, "dspbench_product")? + &wrapper)
            .map_err(trouble)?;

        let [shell, flag] = if cfg!(windows) { ["cmd", "/C"] } else { ["sh", "-c"] };
        let mut command = Command::new(shell);
        command.args([flag, &self.line]).stdin(Stdio::null()).env_remove("DSPBENCH_TABLE");
        command.envs([("DSPBENCH_C", &source), ("DSPBENCH_OPERANDS", &operands)]).envs([
            ("DSPBENCH_BITS", format.bits.to_string()),
            ("DSPBENCH_BITS_B", format.bits_b.to_string()),
            ("DSPBENCH_SIGNED", u8::from(format.signed).to_string()),
            ("DSPBENCH_FINGERPRINT", design.fingerprint()),
        ]);
        if design.float().is_none()
            && let Some(products) = c::products_by_pattern(design)
        {
            let words = Vec::from_iter(products.into_iter().map(i32::to_le_bytes));
            fs::write(&table, words.as_flattened()).map_err(trouble)?;
            command.env("DSPBENCH_TABLE", &table);
        }
        design.intact()?;
        let turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        let output = command.output().map_err(trouble)?;
        drop(turn);

        let [printed, errors] =
            [&output.stdout, &output.stderr].map(|x| String::from_utf8_lossy(x));
        let (figures, operands) =
            (figures(&printed), fs::read_to_string(operands).unwrap_or_default());
        let fault = if !output.status.success() {
            format!("failed ({})", output.status)
        } else if operands.contains(STOPPED) {
            "was stopped by dspbench_mul".into()
        } else if figures.is_empty() {
            "printed no figure, which is a line such as score=0.9".into()
        } else {
            let mut run = Run::new(Score::Figures(figures));
            run.operands = stream(&operands, design)?;
            return Ok(run);
        };
        let shown = [printed, errors].map(|text| {
            let lines =
                Vec::from_iter(text.lines().map(|x| format!("\n  {}", x.replace('\t', " "))));
            lines[lines.len().saturating_sub(MOST_LINES)..].concat()
        });
        Err(Error::input(format!("the command {fault}{}", shown.concat())))
    }
}

/// The lines of the form `name=value`. Of several with one name, the last counts.
fn figures(printed: &str) -> Vec<(String, f64)> {
    let figure = |line: &str| {
        let (name, value) = line.split_once('=').map(|(x, y)| (x.trim(), y.trim()))?;
        let is_name = name.starts_with(char::is_alphabetic) && !name.contains(char::is_whitespace);
        Some((name.to_owned(), value.parse().ok().filter(|_| is_name)?))
    };
    IndexMap::<_, _>::from_iter(printed.lines().filter_map(figure)).into_iter().collect()
}

/// Lines `a b`, each with a further 1 or 0 if it is known whether the pair starts a sum.
fn stream(text: &str, design: &Design) -> Result<Stream> {
    let (format, mut stream, mut gain) = (c::integer_ports(design), Stream::default(), 0);
    let shift = design.fixed_format().bits - format.bits;
    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        let numbers: Option<Vec<i64>> = line.split_whitespace().map(|x| x.parse().ok()).collect();
        let (a, b, start) = match numbers.as_deref() {
            Some(&[a, b, ref start @ ..])
                if format.a().range().contains(&a) && format.b().range().contains(&b) =>
            {
                (a << shift, b << shift, start.first().map(|&start| start != 0))
            }
            _ => {
                return Err(Error::input(format!(
                    "DSPBENCH_OPERANDS: '{line}' is no pair that fits {format}"
                )));
            }
        };
        let starts_sum = start.unwrap_or(stream.starts_sum(stream.len()));
        gain = if starts_sum { 0 } else { gain } + b.unsigned_abs();
        stream.gain = stream.gain.max(Some(gain));
        stream.starts.push(starts_sum);
        stream.push(a, b);
    }
    Ok(stream.thinned(PAIRS))
}
