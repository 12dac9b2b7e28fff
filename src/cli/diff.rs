//! `dspbench diff`: whether and where two multipliers differ.

use serde_json::{Value, json};

use super::console::OutputFormat;
use super::multipliers::{DEFAULT_BITS, width};
use super::{Common, Console, Status};
use crate::error::Result;
use crate::fixed::Format;
use crate::multiplier::Design;
use crate::random::DEFAULT_SEED;
use crate::record::Record;
use crate::report::{Cell, Table};
use crate::study::diff::{Comparison, Difference, Plan};

/// Count and show where two multipliers differ; exit with 0 if they are equal, and 3 if not
#[derive(clap::Args)]
#[command(after_help = "All pairs are tried up to 12x12 bits, and a sample beyond.\n\n\
    Examples:\n  dspbench diff mine.v drum:k=4\n  dspbench diff mine.v mine.c --exhaustive")]
pub(super) struct Args {
    /// A family (roba, drum:k=4) or a file
    #[arg(value_name = "SPEC")]
    first: String,

    /// Another
    #[arg(value_name = "SPEC")]
    second: String,

    /// The width of built-in designs, 4 to 32 (default: the other multiplier's, or 16)
    #[arg(long, short, value_name = "N", value_parser = width())]
    bits: Option<u32>,

    /// Try all pairs, up to 16x16 bits
    #[arg(long)]
    exhaustive: bool,

    /// The most differences to show
    #[arg(long, value_name = "N", default_value_t = 10)]
    show: u16,
}

pub(super) fn run(args: Args, common: &Common, console: &Console) -> Result<Status> {
    let [first, second] = args.designs()?;
    let seed = common.seed.unwrap_or(DEFAULT_SEED);
    let plan = Plan { exhaustive: args.exhaustive, seed, most_examples: args.show.into() };
    let comparison = Comparison::of([&first, &second], &plan)?;
    let is_equal = first.format() == second.format() && comparison.differing == 0;
    let swapped = second.clone().swapped();
    let is_equal_swapped = !is_equal
        && first.format() == swapped.format()
        && Comparison::of([&first, &swapped], &plan)?.differing == 0;

    let mut record = first.record("diff", second.name());
    record.warnings.extend(second.notes.iter().map(|note| format!("{}: {note}", second.name())));
    if matches!(console.format, OutputFormat::Json | OutputFormat::Csv) {
        fill(&mut record, &comparison, seed);
        record.metrics.set_count("equal", is_equal.into());
        record.metrics.set_count("equal_when_swapped", is_equal_swapped.into());
        console.records(&[record])?;
    } else {
        for design in [&first, &second] {
            design
                .notes
                .iter()
                .for_each(|note| console.note(format_args!("{}: {note}", design.name())));
        }
        console.print(&verdict([&first, &second], &comparison, is_equal_swapped))?;
        if !comparison.examples.is_empty() {
            let mut table = Table::new(["a", "b", "first", "second", "difference"]);
            for &Difference { a, b, products: [x, y] } in &comparison.examples {
                table.push([i128::from(a), b.into(), x, y, x - y].map(Cell::integer));
            }
            console.print("\n")?;
            console.table(&table)?;
        }
    }
    Ok(if is_equal { Status::Done } else { Status::Unmet })
}

impl Args {
    /// Without `--bits`, a built-in design takes the width of one that has a width of its own.
    fn designs(&self) -> Result<[Design; 2]> {
        let specs = [&self.first, &self.second];
        let [first, second] =
            specs.map(|spec| Design::parse(spec, self.bits.unwrap_or(DEFAULT_BITS)));
        let has_own_width =
            |design: &&Design| design.source.is_some() || design.format().bits != DEFAULT_BITS;
        let own = first.iter().chain(&second).find(has_own_width).map(Design::format);
        let Some(own) = own.filter(|_| self.bits.is_none()) else { return Ok([first?, second?]) };
        let refit = |spec: &str, design: Result<Design>| match design {
            Ok(design) if has_own_width(&&design) => Ok(design),
            // Only the exact multipliers come in unequal widths.
            Ok(design) if spec == "exact" || spec == "exact-u" => {
                Ok(Design::exact(Format { signed: design.format().signed, ..own }))
            }
            _ => Design::parse(spec, own.bits.max(4)),
        };
        Ok([refit(&self.first, first)?, refit(&self.second, second)?])
    }
}

fn verdict(designs: [&Design; 2], comparison: &Comparison, is_equal_swapped: bool) -> String {
    let Comparison { pairs, differing, .. } = *comparison;
    let [x, y] = designs.map(Design::format);
    let scope = match comparison.is_exhaustive {
        true => format!("all {pairs} pairs (exhaustive)"),
        false => format!("{pairs} sampled pairs (not exhaustive)"),
    };
    let mut text = String::new();
    if x != y {
        text += &format!(
            "The formats differ: {x} and {y}. Only operands that both take are compared.\n"
        );
    }
    text += &match comparison.largest {
        None if x == y => format!("Equal on {scope}.\n"),
        None => format!("The products match on {scope}.\n"),
        Some(largest @ Difference { a, b, products: [x, y] }) => format!(
            "Different on {differing} of {scope}.\nThe largest difference is {}: {a} x {b} gives {x} and {y}.\n",
            largest.size()
        ),
    };
    if is_equal_swapped {
        text += "They are equal up to operand order: the key swap=1 on either makes them match.\n";
    }
    text
}

fn fill(record: &mut Record, comparison: &Comparison, seed: u64) {
    record.settings.insert("exhaustive".into(), comparison.is_exhaustive.into());
    if !comparison.is_exhaustive {
        record.settings.insert("seed".into(), seed.into());
    }
    record.metrics.set_count("pairs", comparison.pairs);
    record.metrics.set_count("differing", comparison.differing);
    record
        .metrics
        .set("differing_percent", 100.0 * comparison.differing as f64 / comparison.pairs as f64);
    record.metrics.set("largest_difference", comparison.largest.map_or(0, Difference::size) as f64);
    let number = |x: i128| {
        serde_json::Number::from_i128(x).map_or_else(|| x.to_string().into(), Value::Number)
    };
    let example = |&Difference { a, b, products }: &Difference| json!({ "a": a, "b": b, "products": products.map(number) });
    record.details.insert("examples".into(), comparison.examples.iter().map(example).collect());
}
