//! `dspbench list`: families, workloads, datasets and metrics.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use serde_json::json;

use super::console::{Console, Status};
use crate::error::{Error, Result};
use crate::exchange::select::Width;
use crate::multiplier::{Family, Keys, Kind, every_family};
use crate::results::metric;
use crate::results::report::{Cell, Grid, TextFormat};
use crate::workload::Workload;

/// The most columns that a line of text takes.
const WIDTH: usize = 100;

/// List the built-in multipliers, workloads and data, or describe one family
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dspbench list\n  dspbench list abm2 --bits 12")]
pub(super) struct Args {
    /// A family to describe, or all; or one list: families, workloads, datasets, metrics
    #[arg(value_name = "FAMILY")]
    subject: Option<String>,

    /// The width at which ranges and defaults are shown
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u32).range(4..=32), default_value_t = Width::DEFAULT.bits)]
    bits: u32,
}

pub(super) fn run(args: Args, console: &Console) -> Result<Status> {
    // Each as one table for programs, and as narrow ones for people.
    let mut lists = vec![
        ("families", families(args.bits), families_by_kind()),
        ("workloads", workloads(), vec![workloads()]),
        ("datasets", datasets(), datasets_by_workload()),
    ];
    if let Some(subject) = args.subject.map(|subject| subject.to_lowercase()).as_deref() {
        lists.push(("metrics", metrics(), vec![metrics()]));
        let is_wanted = |family: &&Family| subject == "all" || subject == family.name;
        let wanted: Vec<_> = every_family().filter(is_wanted).collect();
        if !wanted.is_empty() {
            describe(&wanted, args.bits, console)?;
            return Ok(Status::Done);
        }
        let Some(index) = lists.iter().position(|list| list.0 == subject) else {
            let known = every_family().map(|family| family.name);
            return Err(Error::unknown("family", subject, known.chain(lists.iter().map(|x| x.0))));
        };
        lists = vec![lists.swap_remove(index)];
    }
    let all = Vec::from_iter(lists.iter().map(|list| &list.1));
    match console.format {
        TextFormat::Json => {
            let lists =
                lists.iter().map(|x| Ok((x.0, x.1.chosen(&console.columns, &all)?.objects())));
            console.print(&format!("{:#}\n", lists.collect::<Result<serde_json::Value>>()?))?;
        }
        // One file of CSV holds one table.
        TextFormat::Csv => console.tables(&[&lists[0].1])?,
        _ if console.columns.is_empty() => {
            console.tables(&Vec::from_iter(lists.iter().flat_map(|x| &x.2)))?
        }
        _ => console.tables(&all)?,
    }
    Ok(Status::Done)
}

fn families_by_kind() -> Vec<Grid> {
    let kinds: BTreeSet<Kind> = every_family().map(|family| family.kind).collect();
    let table = |&kind: &Kind| {
        let mut table = Grid::new(["family", "sign", "keys", "summary"]).titled(kind.title());
        for family in every_family().filter(|family| family.kind == kind) {
            let keys = Vec::from_iter(family.parameters.iter().map(|x| x.key)).join(", ");
            table.push([family.name, sign(family), &keys, family.summary]);
        }
        if kinds.last() == Some(&kind) {
            table.note("`dspbench list FAMILY` gives a family's source, widths and defaults.");
            table.note("With a format, any unsigned family multiplies the significands of floats.");
        }
        table
    };
    kinds.iter().map(table).collect()
}

fn families(bits: u32) -> Grid {
    let mut table =
        Grid::new(["family", "sign", "bits", "defaults", "summary", "source", "kind", "bits_b"]);
    for family in every_family() {
        let design = family.design(family.shown_at(bits), &Keys::new());
        let defaults = design.as_ref().map_or("n/a", |design| {
            design.name().split_once(':').map_or("", |(_, defaults)| defaults)
        });
        let Family { name, summary, source, kind, .. } = *family;
        let (widths, widths_b) = (family.widths_text(), widths_b(family));
        table.push([
            name,
            sign(family),
            &widths,
            defaults,
            summary,
            source,
            kind.title(),
            &widths_b,
        ]);
    }
    table
}

fn widths_b(family: &Family) -> String {
    family.widths_b.map_or("the same".into(), |widths| widths.to_string())
}

fn sign(family: &Family) -> &'static str {
    if family.kind == Kind::Float {
        return "float";
    }
    let design = family.design(Width::DEFAULT.bits, &Keys::new());
    if design.is_ok_and(|design| design.format().signed) { "signed" } else { "unsigned" }
}

fn workloads() -> Grid {
    let mut table = Grid::new(["workload", "summary", "bits"]).titled("Workloads");
    table.note("`app` is your own application, which --command names.");
    for &workload in Workload::ALL {
        table.push([
            workload.name().into(),
            workload.summary().into(),
            Cell::integer(workload.default_bits()),
        ]);
    }
    table
}

/// But for the ratios, which one note covers.
fn metrics() -> Grid {
    let mut table = Grid::new(["key", "unit", "meaning"]);
    for own in metric::ALL.iter().filter(|metric| metric.ratio_of.is_none()) {
        table.push([own.key, own.unit.symbol(), own.meaning()]);
    }
    table.note("A key that ends in _ratio is its figure over that of the exact multiplier of the same format, or of --baseline.");
    table
}

/// Each shipped input, the workloads that take it, and its summary.
fn shipped() -> Vec<[String; 3]> {
    let shipped = |workload: Workload| workload.declaration().inputs.shipped;
    let all: IndexMap<_, _> =
        Workload::all().flat_map(shipped).map(|x| (x.name, x.description)).collect();
    let row = |(name, summary): (&str, &str)| {
        let users =
            Workload::all().filter(|&workload| shipped(workload).iter().any(|x| x.name == name));
        [name.into(), Vec::from_iter(users.map(Workload::name)).join(", "), summary.into()]
    };
    all.into_iter().map(row).collect()
}

fn datasets() -> Grid {
    let mut table = Grid::new(["input", "workloads", "summary"]);
    shipped().into_iter().for_each(|row| table.push(row));
    table
}

fn datasets_by_workload() -> Vec<Grid> {
    let table = |rows: &[[String; 3]]| {
        let title = format!("Shipped data for {}", rows[0][1]);
        let mut table = Grid::new(["input", "summary"]).titled(title);
        rows.iter().for_each(|[name, _, summary]| table.push([name.clone(), summary.clone()]));
        table
    };
    shipped().chunk_by(|x, y| x[1] == y[1]).map(table).collect()
}

/// A family that cannot have `bits` bits is shown at its nearest width.
fn parameters(family: &Family, bits: u32) -> Result<Grid> {
    let bits = family.shown_at(bits);
    let bits = family.widths.iter().min_by_key(|width| width.abs_diff(bits)).unwrap_or(bits);
    let at = if family.kind == Kind::Float { "in bf16".into() } else { format!("at {bits} bits") };
    let mut table = Grid::new(["key", "values", "default", "meaning"]).titled(format!("Keys {at}"));
    for (index, parameter) in family.parameters.iter().enumerate() {
        let values = family.values(index, bits, &Keys::new())?;
        let default = values.default_text().unwrap_or_default();
        table.push([parameter.key, &values.to_string(), &default, parameter.meaning]);
    }
    Ok(table)
}

fn describe(families: &[&Family], bits: u32, console: &Console) -> Result<()> {
    let mut texts = Vec::new();
    let mut objects = Vec::new();
    for (index, family) in families.iter().enumerate() {
        let (Family { name, summary, source, reading, .. }, widths) =
            (family, family.widths_text());
        let (sign, parameters) = (sign(family), parameters(family, bits)?);
        let (heading, table) = match console.format {
            TextFormat::Markdown => (format!("## `{name}`"), paragraphs(&parameters, "- `", "`")),
            _ => (name.to_string(), fitted(&parameters)),
        };
        let namesake =
            families[..index].iter().find(|other| other.reading == *reading && reading.len() > 40);
        let remarks =
            namesake.map_or(reading.to_string(), |other| format!("See `{}`.", other.name));
        let widths_b = widths_b(family);
        let facts = format!(
            "{summary}. Operands: {sign}; bits {widths}; bits_b {widths_b}. Source: {source}."
        );
        texts.extend([heading, facts, remarks].map(|text| wrapped(&text)));
        texts.extend(Some(table).filter(|_| !family.parameters.is_empty()));
        objects.push(json!({
            "family": name, "sign": sign, "bits": widths, "summary": summary,
            "source": source, "reading": reading, "parameters": parameters.objects(),
            "kind": family.kind.title(), "bits_b": widths_b,
        }));
    }
    match console.format {
        TextFormat::Json => console.print(&format!("{:#}\n", json!({ "families": objects }))),
        TextFormat::Csv => Err(Error::usage("a description is not one table; use --format json")),
        TextFormat::Latex => families.iter().try_for_each(|family| {
            let title = format!("{}: {}", family.name, family.summary);
            console.table(&parameters(family, bits)?.titled(title))
        }),
        TextFormat::Table | TextFormat::Markdown => console.print(&texts.join("\n")),
    }
}

/// The table of keys as text; or a paragraph for each key, if the table is too wide.
fn fitted(parameters: &Grid) -> String {
    let table = parameters.text();
    if table.lines().all(|line| line.chars().count() <= WIDTH) {
        return table;
    }
    table.lines().take(1).map(wrapped).chain([paragraphs(parameters, "", "")]).collect()
}

/// One for each key, whose name stands between `before` and `after`.
fn paragraphs(parameters: &Grid, before: &str, after: &str) -> String {
    let paragraph = |row: &serde_json::Value| {
        let [key, values, default, meaning] = ["key", "values", "default", "meaning"]
            .map(|column| row[column].as_str().unwrap_or_default());
        wrapped(&format!("{before}{key}{after} ({values}; default {default}): {meaning}."))
    };
    let rows = parameters.objects();
    rows.as_array().into_iter().flatten().map(paragraph).collect()
}

fn wrapped(text: &str) -> String {
    let options = textwrap::Options::new(WIDTH)
        .break_words(false)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::fill(text, options) + "\n"
}
