//! `dspbench list`: families, workloads and datasets.

use clap::ValueEnum;

use super::multipliers::{DEFAULT_BITS, width};
use super::{Console, OutputFormat, Status};
use crate::error::{Error, Result};
use crate::multiplier::{FAMILIES, Family, Keys};
use crate::report::{Cell, Table};
use crate::workload::Workload;

/// List the built-in multipliers, the workloads and the shipped data, or describe one family
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dspbench list\n  dspbench list abm2 --bits 12")]
pub(super) struct Args {
    /// A family, or one of: families, workloads, datasets
    #[arg(value_name = "FAMILY")]
    subject: Option<String>,

    /// The width at which ranges and defaults are shown
    #[arg(long, short, value_name = "N", value_parser = width(), default_value_t = DEFAULT_BITS)]
    bits: u32,
}

pub(super) fn run(args: Args, console: &Console) -> Result<Status> {
    let mut lists = vec![("families", families(args.bits)), ("workloads", workloads())];
    if let Some(subject) = args.subject.as_deref() {
        if let Some(family) = FAMILIES.iter().find(|family| family.name == subject) {
            describe(family, args.bits, console)?;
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

fn families(bits: u32) -> Table {
    let mut table = Table::new(["family", "sign", "bits", "defaults", "summary", "source"])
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
    let design = family.design(DEFAULT_BITS, &Keys::new());
    if design.is_ok_and(|design| design.format().signed) { "signed" } else { "unsigned" }
}

fn workloads() -> Table {
    let mut table = Table::new(["workload", "summary", "bits"]).titled("Workloads");
    for workload in Workload::ALL {
        let help = workload.to_possible_value().and_then(|value| value.get_help().cloned());
        let summary = help.unwrap_or_default().to_string();
        table.push([
            workload.name().into(),
            summary.into(),
            Cell::integer(workload.default_bits()),
        ]);
    }
    table
}

fn describe(family: &Family, bits: u32, console: &Console) -> Result<()> {
    let mut parameters = Table::new(["key", "values", "default", "meaning"])
        .titled(format!("Parameters at {bits} bits, each with those above it at their defaults"));
    for (index, parameter) in family.parameters.iter().enumerate() {
        let values = family.values(index, bits, &Keys::new()).map_err(|e| e.about(family.name))?;
        let default = values.default_text().unwrap_or_default();
        parameters.push([parameter.key, &values.to_string(), &default, parameter.meaning]);
    }
    let Family { name, summary, source, reading, widths, .. } = family;
    match console.format {
        OutputFormat::Json => {
            let description = serde_json::json!({
                "family": name, "sign": sign(family), "bits": widths.to_string(),
                "summary": summary, "source": source, "reading": reading,
                "parameters": parameters.objects(),
            });
            return console.print(&format!("{description:#}\n"));
        }
        OutputFormat::Csv => return console.table(&parameters),
        OutputFormat::Table | OutputFormat::Markdown => {}
    }
    let paragraphs = [
        format!("{name} ({}; bits {widths}): {summary}.", sign(family)),
        format!("Source: {source}."),
        format!("Our reading: {reading}"),
    ];
    console.print(&paragraphs.map(|text| wrapped(&text)).join("\n"))?;
    if !family.parameters.is_empty() {
        console.print("\n")?;
        console.table(&parameters)?;
    }
    Ok(())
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
