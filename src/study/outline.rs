//! What a study is to run, from flags and a study file.

use std::path::Path;

use indexmap::{IndexMap, IndexSet};

use super::choices::{Choices, first_of};
use super::file::StudyFile;
use crate::error::{Error, Result};
use crate::exchange::select::Width;
use crate::study::engine::Observer;
use crate::workload::{Options, Workload, route};

pub(super) struct Outline {
    pub(super) parts: Vec<Part>,
    /// What holds for all parts.
    pub(super) whole: Choices,
}

/// One workload with one set of options.
#[derive(PartialEq)]
pub(super) struct Part {
    pub(super) workload: Workload,
    pub(super) options: Options,
    pub(super) mult: Vec<String>,
    pub(super) bits: Vec<Width>,
    /// Whether `bits` are from its own table, and so meant for its designs alone.
    pub(super) has_own_bits: bool,
}

impl Outline {
    /// Flags come before a workload's table in `file`, and that before the top of the file.
    pub(super) fn new(
        flags: &Choices,
        file: Option<&Path>,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let StudyFile { top, tables } = file.map(StudyFile::read).transpose()?.unwrap_or_default();
        let mut whole = flags.or(&top);
        let has_table = |workload: &Workload| tables.iter().any(|(of, _)| of == workload);
        let with_tables: Vec<_> = Workload::all().filter(has_table).collect();
        let of_file = first_of(&top.workloads, &first_of(&with_tables, Workload::ALL));
        let workloads =
            Vec::from_iter(IndexSet::<_>::from_iter(first_of(&flags.workloads, &of_file)));
        let all_meant =
            Vec::from_iter(IndexSet::<_>::from_iter([of_file, workloads.clone()].concat()));
        let in_file = |error: Error| error.about(file.unwrap_or(Path::new("")).display());
        let flag_shares = shared_among(flags, &workloads)?;
        let top_shares = shared_among(&top, &all_meant).map_err(in_file)?;

        let mut parts = Vec::new();
        for &workload in &workloads {
            let own =
                tables.iter().filter(|(of, _)| *of == workload).map(|(_, table)| table.clone());
            for table in first_of(&Vec::from_iter(own), &[Choices::default()]) {
                let Choices { mult, bits, options, .. } =
                    flag_shares[&workload].or(&table).or(&top_shares[&workload]);
                if mult.is_empty() && flags.designs.is_empty() {
                    return Err(Error::usage(format!(
                        "no multipliers for {}: give --mult, or a study file with the key 'mult'",
                        workload.name()
                    )));
                }
                let is_left_out = match &flags.options.input[..] {
                    [] => options.input.is_empty() && !top.options.input.is_empty(),
                    _ => flag_shares[&workload].options.input.is_empty(),
                };
                let has_own_bits = flags.bits.is_empty() && !table.bits.is_empty();
                let part = Part { workload, options, mult, bits, has_own_bits };
                if is_left_out {
                    observer.note(&format!("skipped {workload}, which takes none of the inputs"));
                } else if !parts.contains(&part) {
                    parts.push(part);
                }
            }
        }
        if parts.is_empty() {
            return Err(in_file(Error::usage("none of its inputs suits the chosen workloads")));
        }
        let workloads: Vec<_> = parts.iter().map(|part| part.workload).collect();

        // A file's requirements may concern workloads that the flags leave out.
        let is_narrowed = !flags.workloads.is_empty() && flags.require.is_empty();
        for requirement in &whole.require {
            requirement.check_ahead(if is_narrowed { Workload::ALL } else { &workloads })?;
        }
        whole.require.retain(|requirement| requirement.check_ahead(&workloads).is_ok());
        Ok(Self { parts, whole })
    }

    /// The number of `part`'s options among those of its workload, if there are several.
    pub(super) fn variant_of(&self, part: &Part) -> Option<usize> {
        let kin = || self.parts.iter().filter(|other| other.workload == part.workload);
        let index = kin().position(|other| other.options == part.options)?;
        kin().any(|other| other.options != part.options).then_some(index + 1)
    }
}

/// `choices` for each of `workloads`, with only the inputs that it takes.
fn shared_among(choices: &Choices, workloads: &[Workload]) -> Result<IndexMap<Workload, Choices>> {
    let mut routes = IndexMap::<_, _>::from_iter(route(&choices.options, workloads)?);
    let share = |&workload: &Workload| {
        let without_input = || Options { input: Vec::new(), ..choices.options.clone() };
        let options = routes.swap_remove(&workload).unwrap_or_else(without_input);
        (workload, Choices { options, ..choices.clone() })
    };
    Ok(workloads.iter().map(share).collect())
}
