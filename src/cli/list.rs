//! `dspbench list`: families, workloads and datasets.

use indexmap::IndexMap;
use serde_json::json;

use super::console::{Console, OutputFormat, Status};
use crate::error::{Error, Result};
use crate::multiplier::{FAMILIES, Family, Keys};
use crate::report::{Cell, Grid};
use crate::select::Width;
use crate::workload::Workload;

/// List the built-in multipliers, the workloads and the shipped data, or describe one family
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dspbench list\n  dspbench list abm2 --bits 12")]
pub(super) struct Args {
    /// A family to describe, or all; or one list: families, workloads, datasets
    #[arg(value_name = "FAMILY")]
    subject: Option<String>,

    /// The width at which ranges and defaults are shown
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u32).range(4..=32), default_value_t = Width::DEFAULT.bits)]
    bits: u32,
}

pub(super) fn run(args: Args, console: &Console) -> Result<Status> {
    let mut lists = vec![
        ("families", families(args.bits)),
        ("workloads", workloads()),
        ("datasets", datasets()),
    ];
    if let Some(subject) = args.subject.map(|subject| subject.to_lowercase()).as_deref() {
        let is_wanted = |family: &&Family| subject == "all" || subject == family.name;
        let wanted: Vec<_> = FAMILIES.iter().copied().filter(is_wanted).collect();
        if !wanted.is_empty() {
            describe(&wanted, args.bits, console)?;
            return Ok(Status::Done);
        }
        let Some(index) = lists.iter().position(|(name, _)| *name == subject) else {
            let known = FAMILIES.iter().map(|family| family.name);
            return Err(Error::unknown("family", subject, known.chain(lists.iter().map(|x| x.0))));
        };
        lists = vec![lists.swap_remove(index)];
    }
    match console.format {
        OutputFormat::Json => {
            let lists = lists.iter().map(|(name, table)| (*name, table.objects()));
            console.print(&format!("{:#}\n", lists.collect::<serde_json::Value>()))?;
        }
        // One file of CSV holds one table.
        OutputFormat::Csv => console.table(&lists[0].1)?,
        _ => lists.iter().try_for_each(|(_, table)| console.table(table))?,
    }
    Ok(Status::Done)
}

fn families(bits: u32) -> Grid {
    let mut table = Grid::new(["family", "sign", "bits", "defaults", "summary", "source"])
        .titled(format!("Families, with their defaults at {bits} bits"));
    for family in FAMILIES {
        let design = family.design(bits, &Keys::new());
        let defaults = design.as_ref().map_or("n/a", |design| {
            design.name().split_once(':').map_or("", |(_, defaults)| defaults)
        });
        let widths = family.widths.to_string();
        table.push([family.name, sign(family), &widths, defaults, family.summary, family.source]);
    }
    table
}

fn sign(family: &Family) -> &'static str {
    let design = family.design(Width::DEFAULT.bits, &Keys::new());
    if design.is_ok_and(|design| design.format().signed) { "signed" } else { "unsigned" }
}

fn workloads() -> Grid {
    let mut table = Grid::new(["workload", "summary", "bits"]).titled("Workloads");
    for workload in Workload::all() {
        table.push([
            workload.name().into(),
            workload.summary().into(),
            Cell::integer(workload.default_bits()),
        ]);
    }
    table
}

fn datasets() -> Grid {
    let mut table = Grid::new(["input", "workloads", "summary"]).titled("Shipped data");
    let shipped = |workload: Workload| workload.declaration().inputs.shipped;
    let all: IndexMap<_, _> =
        Workload::all().flat_map(shipped).map(|x| (x.name, x.description)).collect();
    for (name, description) in all {
        let users =
            Workload::all().filter(|&workload| shipped(workload).iter().any(|x| x.name == name));
        table.push([name, &Vec::from_iter(users.map(Workload::name)).join(", "), description]);
    }
    table
}

/// A family that cannot have `bits` bits is shown at its nearest width.
fn parameters(family: &Family, bits: u32) -> Result<Grid> {
    let bits = family.widths.iter().min_by_key(|width| width.abs_diff(bits)).unwrap_or(bits);
    let mut table =
        Grid::new(["key", "values", "default", "meaning"]).titled(format!("Keys at {bits} bits"));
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
    for family in families {
        let Family { name, summary, source, reading, widths, .. } = family;
        let (sign, parameters) = (sign(family), parameters(family, bits)?);
        let (heading, table) = match console.format {
            OutputFormat::Markdown => (format!("## `{name}`"), parameters.markdown()),
            _ => (name.to_string(), parameters.text()),
        };
        let facts = format!("{summary}. Operands: {sign}, bits {widths}. Source: {source}.");
        texts.extend([heading, facts, reading.to_string()].map(|text| wrapped(&text)));
        texts.extend(Some(table).filter(|_| !family.parameters.is_empty()));
        objects.push(json!({
            "family": name, "sign": sign, "bits": widths.to_string(), "summary": summary,
            "source": source, "reading": reading, "parameters": parameters.objects(),
        }));
    }
    match console.format {
        OutputFormat::Json => console.print(&format!("{:#}\n", json!({ "families": objects }))),
        OutputFormat::Csv => Err(Error::usage("a description is not one table; use --format json")),
        OutputFormat::Table | OutputFormat::Markdown => console.print(&texts.join("\n")),
    }
}

fn wrapped(text: &str) -> String {
    const WIDTH: usize = 100;
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut().filter(|line| line.len() + word.len() < WIDTH) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.to_owned()),
        }
    }
    lines.join("\n") + "\n"
}
