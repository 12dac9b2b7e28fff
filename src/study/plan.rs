//! The workloads that a request runs, each with its designs and options.

use std::path::Path;

use indexmap::{IndexMap, IndexSet};

use super::file::StudyFile;
use super::request::{Request, first_of};
use crate::error::{Error, Result};
use crate::exchange::select::{Mult, Width};
use crate::study::engine::Observer;
use crate::workload::{Options, Workload, route};

pub(super) struct Plan {
    pub(super) parts: Vec<Part>,
    /// What holds for all parts.
    pub(super) whole: Request,
}

/// One workload with one set of options.
#[derive(PartialEq)]
pub(super) struct Part {
    pub(super) workload: Workload,
    pub(super) options: Options,
    pub(super) mult: Vec<Mult>,
    pub(super) bits: Vec<Width>,
    /// Whether `bits` are from its own table, and so meant for its designs alone.
    pub(super) has_own_bits: bool,
}

impl Plan {
    /// Flags come before a workload's table in a study file, and that before the top of the file.
    pub(super) fn new(flags: &Request, observer: &dyn Observer) -> Result<Self> {
        let file = flags.study_file.as_deref();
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
            for table in first_of(&Vec::from_iter(own), &[Request::default()]) {
                let Request { mult, bits, options, .. } =
                    flag_shares[&workload].or(&table.or(&top_shares[&workload]));
                if mult.is_empty() {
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

/// `request` for each of `workloads`, with only the inputs that it takes.
fn shared_among(request: &Request, workloads: &[Workload]) -> Result<IndexMap<Workload, Request>> {
    let mut routes = IndexMap::<_, _>::from_iter(route(&request.options, workloads)?);
    let share = |&workload: &Workload| {
        let without_input = || Options { input: Vec::new(), ..request.options.clone() };
        let options = routes.swap_remove(&workload).unwrap_or_else(without_input);
        (workload, Request { options, ..request.clone() })
    };
    Ok(workloads.iter().map(share).collect())
}
