//! `dspbench reproduce`: printed figures beside recomputed ones.

use std::path::PathBuf;

use rayon::prelude::*;

use super::console::{Console, Status};
use crate::data::file;
use crate::error::{Error, Result};
use crate::results::report::{Cell, Grid};
use crate::study::engine::Observer;
use crate::study::reproduce::{Class, Figure, Kind, PAPERS, Paper, Verdict};

/// Recompute the papers' printed figures, and say which match
#[derive(clap::Args)]
#[command(
    after_help = "A figure matches if it is within its last printed digit and three standard \
    errors of sampling. It is close within 5 %, or 0.5 dB. It is fitted if it helped us to choose \
    how to read the paper, and by construction if the model contains its formula. Only the other, \
    independent figures test a model.\n\n\
    Examples:\n  dspbench reproduce\n  dspbench reproduce zendegani2017 jiang"
)]
pub(super) struct Args {
    /// The first author, with or without the year (default: all)
    paper: Vec<String>,

    /// Also save every figure in this .csv file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

type Reproduction = (&'static Paper, Vec<Figure>);

const COLUMNS: [&str; 7] =
    ["figure", "multiplier", "bits", "printed", "computed", "noise", "verdict"];

pub(super) fn run(args: Args, console: &Console) -> Result<Status> {
    let mut papers = args.paper.iter().map(|name| Paper::find(name)).collect::<Result<Vec<_>>>()?;
    if papers.is_empty() {
        papers.extend(PAPERS);
    }
    if let Some(out) = &args.out {
        if !file::has_extension(out, &["csv"]) {
            return Err(Error::usage(format!("{}: --out takes a .csv file", out.display())));
        }
        file::check_output(out, &[])?;
    }
    console.begin("reproduce", papers.len());
    let reproduce = |paper: &'static Paper| {
        let figures = paper.reproduce()?;
        console.advance(1.0);
        Ok((paper, figures))
    };
    let all = papers.into_par_iter().map(reproduce).collect::<Result<Vec<_>>>()?;
    args.out.iter().try_for_each(|out| file::write(out, flat(&all).csv().as_bytes(), &[]))?;
    if console.is_for_programs() || !console.columns.is_empty() {
        console.tables(&[&flat(&all)])?;
        return Ok(Status::Done);
    }
    if all.len() > 1 {
        console.table(&by_class(&all))?;
        console.table(&by_paper(&all))?;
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
    let more = ["reason", "kind", "class", "class_reason", "trust"];
    let mut table = Grid::new(["paper"].into_iter().chain(COLUMNS).chain(more));
    for (paper, figures) in all {
        for figure in figures {
            let cells = cells(figure, figure.verdict.name().into());
            let (kind, class) = (Some(figure.kind.name()), Some(figure.class.name()));
            let more = [figure.reason, kind, class, figure.class_reason, paper.trust];
            let more = more.map(|text| text.unwrap_or_default().into());
            table.push([paper.name.into()].into_iter().chain(cells).chain(more));
        }
    }
    table
}

/// How many figures of one class and kind have each verdict.
fn counts(papers: &[Reproduction], class: Class, kind: Kind) -> [u64; 4] {
    let figures = papers.iter().flat_map(|(_, figures)| figures);
    let figures = figures.filter(|figure| (figure.class, figure.kind) == (class, kind));
    Verdict::ALL.map(|verdict| figures.clone().filter(|x| x.verdict == verdict).count() as u64)
}

fn by_class(all: &[Reproduction]) -> Grid {
    let headers = ["class", "kind"].into_iter().chain(Verdict::ALL.map(Verdict::name));
    let mut table = Grid::new(headers).titled("All figures");
    for class in Class::ALL {
        for kind in Kind::ALL {
            let counts = counts(all, class, kind);
            if counts != [0; 4] {
                let labels = [class.name(), kind.name()].map(Cell::from);
                table.push(labels.into_iter().chain(counts.map(Cell::integer)));
            }
        }
    }
    table.note(
        "Only independent figures test a model. A claim is an inequality, a ranking or a property.",
    );
    table
}

fn by_paper(all: &[Reproduction]) -> Grid {
    let headers = ["paper", "subject"].into_iter().chain(Verdict::ALL.map(Verdict::name));
    let mut table = Grid::new(headers).titled("Independent numbers, by paper");
    for one in all.chunks(1) {
        let labels = [one[0].0.name, one[0].0.subject].map(Cell::from);
        let counts = counts(one, Class::Independent, Kind::Number);
        table.push(labels.into_iter().chain(counts.map(Cell::integer)));
    }
    table
}

/// For people: the reasons are footnotes.
fn of_paper((paper, figures): &Reproduction) -> Grid {
    let headers = COLUMNS.into_iter().chain(["class"]);
    let mut table = Grid::new(headers).titled(format!("{}: {}", paper.name, paper.subject));
    let mut reasons = indexmap::IndexSet::new();
    let mut marked = |text: &str, reason: Option<&'static str>| match reason {
        Some(reason) => format!("{text} ({})", reasons.insert_full(reason).0 + 1),
        None => text.to_owned(),
    };
    for figure in figures {
        let cells = cells(figure, marked(figure.verdict.name(), figure.reason));
        let claim = if figure.kind == Kind::Claim { " claim" } else { "" };
        let class = marked(&format!("{}{claim}", figure.class.name()), figure.class_reason);
        table.push(cells.into_iter().chain([class.into()]));
    }
    paper.trust.into_iter().chain([paper.method]).for_each(|note| table.note(note));
    (1..).zip(reasons).for_each(|(number, reason)| table.note(format!("({number}) {reason}")));
    table
}
