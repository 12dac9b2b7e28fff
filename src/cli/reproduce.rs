//! `dspbench reproduce`: printed figures beside recomputed ones.

use rayon::prelude::*;

use super::console::{Console, Status};
use crate::engine::Observer;
use crate::error::Result;
use crate::report::{Cell, Grid};
use crate::study::reproduce::{Figure, PAPERS, Paper, Verdict};

/// Recompute the papers' printed figures, and say which match
#[derive(clap::Args)]
#[command(
    after_help = "A figure matches if it is within its last printed digit and three standard \
    errors of sampling. It is close within 5 %, or 0.5 dB.\n\n\
    Examples:\n  dspbench reproduce\n  dspbench reproduce zendegani2017 jiang"
)]
pub(super) struct Args {
    /// The first author, with or without the year (default: all)
    paper: Vec<String>,
}

type Reproduction = (&'static Paper, Vec<Figure>);

const COLUMNS: [&str; 7] =
    ["figure", "multiplier", "bits", "printed", "computed", "noise", "verdict"];

pub(super) fn run(args: Args, console: &Console) -> Result<Status> {
    let mut papers = args.paper.iter().map(|name| Paper::find(name)).collect::<Result<Vec<_>>>()?;
    if papers.is_empty() {
        papers.extend(PAPERS);
    }
    console.begin("reproduce", papers.len());
    let reproduce = |paper: &'static Paper| {
        let figures = paper.reproduce()?;
        console.advance(1.0);
        Ok((paper, figures))
    };
    let all = papers.into_par_iter().map(reproduce).collect::<Result<Vec<_>>>()?;
    if console.is_for_programs() {
        console.table(&flat(&all))?;
        return Ok(Status::Done);
    }
    if all.len() > 1 {
        console.table(&summary(&all))?;
    }
    all.iter().try_for_each(|reproduction| console.table(&of_paper(reproduction)))?;
    Ok(Status::Done)
}

fn cells(figure: &Figure, verdict: String) -> [Cell; 7] {
    let noise = figure.noise.map_or("".into(), |noise| Cell::number(noise, digits(noise, 2)));
    [
        figure.what.as_str().into(),
        figure.multiplier.as_str().into(),
        Cell::integer(figure.bits),
        figure.printed.as_str().into(),
        Cell::number(figure.computed, digits(figure.computed, 5)),
        noise,
        verdict.into(),
    ]
}

/// `count` significant digits, or all of a whole number.
fn digits(number: f64, count: usize) -> String {
    match number.abs() {
        size if size.fract() == 0.0 || !size.is_finite() => (number + 0.0).to_string(),
        size if size < 1e-3 => format!("{number:.*e}", count - 1),
        size => format!("{number:.*}", (count as f64 - 1.0 - size.log10().floor()) as usize),
    }
}

/// For programs: one table, with each reason in its row.
fn flat(all: &[Reproduction]) -> Grid {
    let mut table = Grid::new(["paper"].into_iter().chain(COLUMNS).chain(["reason"]));
    for (paper, figures) in all {
        for figure in figures {
            let cells = cells(figure, figure.verdict.name().into());
            let reason = figure.reason.unwrap_or_default().into();
            table.push([paper.name.into()].into_iter().chain(cells).chain([reason]));
        }
    }
    table
}

fn summary(all: &[Reproduction]) -> Grid {
    let headers = ["paper", "subject"].into_iter().chain(Verdict::ALL.map(Verdict::name));
    let mut table = Grid::new(headers).titled("Figures by verdict");
    let mut push = |labels: [&str; 2], part: &[Reproduction]| {
        let verdicts = || part.iter().flat_map(|(_, figures)| figures).map(|figure| figure.verdict);
        let count = |wanted| Cell::integer(verdicts().filter(|&x| x == wanted).count() as u64);
        table.push(labels.map(Cell::from).into_iter().chain(Verdict::ALL.map(count)));
    };
    all.chunks(1).for_each(|one| push([one[0].0.name, one[0].0.subject], one));
    push(["all", ""], all);
    table
}

/// For people: the reasons are footnotes.
fn of_paper((paper, figures): &Reproduction) -> Grid {
    let mut table = Grid::new(COLUMNS).titled(format!("{}: {}", paper.name, paper.subject));
    let mut reasons = indexmap::IndexSet::new();
    for figure in figures {
        let mark = figure.reason.map(|reason| format!(" ({})", reasons.insert_full(reason).0 + 1));
        table.push(cells(figure, format!("{}{}", figure.verdict.name(), mark.unwrap_or_default())));
    }
    table.note(paper.method);
    (1..).zip(reasons).for_each(|(number, reason)| table.note(format!("({number}) {reason}")));
    table
}
