//! `dspbench diff`: whether and where two multipliers differ.

use super::console::{Common, Console, Status};
use crate::error::Result;
use crate::exchange::select::Width;
use crate::multiplier::Design;
use crate::random::DEFAULT_SEED;
use crate::results::report::{Cell, Grid, Layout, Report};
use crate::results::verdict::View;
use crate::study::Response;
use crate::study::diff::{Comparison, Difference, Scope, pair};

/// Count and show where two multipliers differ
#[derive(clap::Args)]
#[command(
    after_help = "All pairs are tried up to 12x12 bits, and a sample beyond. Exits with 0 if the two are equal, and 3 if not.\n\n\
    Examples:\n  dspbench diff mine.v drum:k=4\n  dspbench diff mine.v mine.c --exhaustive"
)]
pub(super) struct Args {
    /// A family (roba, drum:k=4) or a file
    #[arg(value_name = "SPEC")]
    first: String,

    /// The multiplier to compare it with
    #[arg(value_name = "SPEC")]
    second: String,

    /// The width of built-in designs, 4 to 32 (default: the other multiplier's, or 16)
    #[arg(long, short, value_name = "N", value_parser = Width::one)]
    bits: Option<Width>,

    /// Try all pairs, up to 16x16 bits
    #[arg(long)]
    exhaustive: bool,

    /// The most differences to show
    #[arg(long, value_name = "N", default_value_t = 10)]
    show: u16,
}

pub(super) fn run(args: Args, common: &Common, console: &Console) -> Result<Status> {
    let [first, second] = pair([&args.first, &args.second], args.bits)?;
    let seed = common.seed.unwrap_or(DEFAULT_SEED);
    let scope = Scope { exhaustive: args.exhaustive, seed, most_examples: args.show.into() };
    let comparison = Comparison::of([&first, &second], &scope)?;
    if console.is_for_programs() {
        let mut report = Report::new(vec![comparison.record([&first, &second], seed)]);
        report.show(View { columns: console.columns.clone(), ..View::default() })?;
        console.show(&Response::new(report, Layout::Designs))?;
    } else {
        for design in [&first, &second] {
            design
                .notes
                .iter()
                .for_each(|note| console.note(format_args!("{}: {note}", design.name())));
        }
        verdict([&first, &second], &comparison).lines().try_for_each(|x| console.sentence(x))?;
        if !comparison.examples.is_empty() {
            let mut table = Grid::new(["a", "b", "first", "second", "difference"]);
            for &Difference { a, b, products: [x, y] } in &comparison.examples {
                table.push([i128::from(a), b.into(), x, y, x - y].map(Cell::integer));
            }
            console.tables(&[&table])?;
        }
    }
    Ok(if comparison.is_equal { Status::Done } else { Status::Unmet })
}

fn verdict(designs: [&Design; 2], comparison: &Comparison) -> String {
    let Comparison { pairs, differing, is_equal_swapped, .. } = *comparison;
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
