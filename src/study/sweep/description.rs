//! What a study is to run, from flags and a study file.

use std::path::{Path, PathBuf};

use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

use super::study_file::StudyFile;
use crate::error::{Error, Result};
use crate::record::Fields;
use crate::study::cost::Delay;
use crate::study::ranking::check_ahead;
use crate::study::requirement::Requirement;
use crate::workload::{Options, Workload, route};

/// What the flags, a study file or one of its tables say. Whatever is empty is left open.
#[derive(Clone, Default)]
pub(crate) struct Choices {
    pub(crate) mult: Vec<String>,
    pub(crate) bits: Vec<u32>,
    pub(crate) workloads: Vec<Workload>,
    pub(crate) require: Vec<Requirement>,
    pub(crate) delay: Option<Delay>,
    pub(crate) baselines: Option<bool>,
    pub(crate) options: Options,
}

pub(crate) struct Study {
    pub(super) tasks: Vec<Task>,
    /// The workloads that are left out, since none of the given inputs is of their kind.
    pub(crate) without_input: Vec<Workload>,
    pub(crate) requirements: Vec<Requirement>,
    pub(super) delay: Delay,
    /// Whether exact multipliers of every narrower width take part.
    pub(super) baselines: bool,
    pub(super) seed: Option<u64>,
    pub(super) file: Option<PathBuf>,
}

/// One workload with one set of options.
#[derive(PartialEq)]
pub(super) struct Task {
    pub(super) workload: Workload,
    pub(super) options: Options,
    pub(super) mult: Vec<String>,
    pub(super) bits: Vec<u32>,
}

impl Study {
    /// Flags come before a workload's table in `file`, and that before the top of the file.
    pub(crate) fn new(flags: &Choices, file: Option<&Path>) -> Result<Self> {
        serde_json::to_value(&flags.options)
            .map_err(|_| Error::usage("the paths of a study must be valid Unicode"))?;
        let StudyFile { top, tables } = file.map(StudyFile::read).transpose()?.unwrap_or_default();
        let whole = flags.or(&top);
        let has_table = |workload: &Workload| tables.iter().any(|(of, _)| of == workload);
        let with_tables: Vec<_> = Workload::ALL.into_iter().filter(has_table).collect();
        let of_file = first_of(&top.workloads, &first_of(&with_tables, &Workload::ALL));
        let workloads =
            Vec::from_iter(IndexSet::<_>::from_iter(first_of(&flags.workloads, &of_file)));
        let all_meant =
            Vec::from_iter(IndexSet::<_>::from_iter([of_file, workloads.clone()].concat()));
        let in_file = |error: Error| error.about(file.unwrap_or(Path::new("")).display());
        let flag_shares = flags.shared_among(&workloads)?;
        let top_shares = top.shared_among(&all_meant).map_err(in_file)?;

        let (mut tasks, mut without_input) = (Vec::new(), Vec::new());
        for &workload in &workloads {
            let own =
                tables.iter().filter(|(of, _)| *of == workload).map(|(_, table)| table.clone());
            for table in first_of(&Vec::from_iter(own), &[Choices::default()]) {
                let Choices { mult, bits, options, .. } =
                    flag_shares[&workload].or(&table).or(&top_shares[&workload]);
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
                let task = Task {
                    workload,
                    options,
                    mult,
                    bits: first_of(&bits, &[workload.default_bits()]),
                };
                if is_left_out {
                    without_input.push(workload);
                } else if !tasks.contains(&task) {
                    tasks.push(task);
                }
            }
        }
        if tasks.is_empty() {
            return Err(in_file(Error::usage("none of its inputs suits the chosen workloads")));
        }
        let workloads: Vec<_> = tasks.iter().map(|task| task.workload).collect();

        // A file's requirements may concern workloads that the flags leave out.
        let is_narrowed = !flags.workloads.is_empty() && flags.require.is_empty();
        for requirement in &whole.require {
            check_ahead(requirement, if is_narrowed { &Workload::ALL } else { &workloads })?;
        }
        let mut requirements = whole.require;
        requirements.retain(|requirement| check_ahead(requirement, &workloads).is_ok());
        Ok(Self {
            tasks,
            without_input,
            requirements,
            delay: whole.delay.unwrap_or_default(),
            baselines: whole.baselines.unwrap_or(true),
            seed: whole.options.seed,
            file: file.map(Path::to_owned),
        })
    }

    /// The number of `task`'s options among those of its workload, if there are several.
    pub(super) fn variant_of(&self, task: &Task) -> Option<usize> {
        let kin = || self.tasks.iter().filter(|other| other.workload == task.workload);
        let index = kin().position(|other| other.options == task.options)?;
        kin().any(|other| other.options != task.options).then_some(index + 1)
    }
}

impl Choices {
    /// The workload called `name`, or all of them.
    pub(crate) fn workloads_named(name: &str) -> Result<Vec<Workload>> {
        let is_meant = |workload: &Workload| name == "all" || workload.name() == name;
        let workloads: Vec<_> = Workload::ALL.into_iter().filter(is_meant).collect();
        if workloads.is_empty() {
            let names = Workload::ALL.map(Workload::name);
            return Err(Error::unknown("workload", name, names.into_iter().chain(["all"])));
        }
        Ok(workloads)
    }

    /// These choices for each of `workloads`, with only the inputs that it takes.
    fn shared_among(&self, workloads: &[Workload]) -> Result<IndexMap<Workload, Self>> {
        let mut routes = IndexMap::<_, _>::from_iter(route(&self.options, workloads)?);
        let share = |&workload: &Workload| {
            let without_input = || Options { input: Vec::new(), ..self.options.clone() };
            let options = routes.swap_remove(&workload).unwrap_or_else(without_input);
            (workload, Self { options, ..self.clone() })
        };
        Ok(workloads.iter().map(share).collect())
    }

    /// These choices, with those of `others` where these leave one open.
    fn or(&self, others: &Self) -> Self {
        let defaults = fields_of(&Options::default());
        let mut options = fields_of(&others.options);
        let own = fields_of(&self.options).into_iter();
        options.extend(own.filter(|(key, value)| defaults.get(key) != Some(value)));
        Self {
            mult: first_of(&self.mult, &others.mult),
            bits: first_of(&self.bits, &others.bits),
            workloads: first_of(&self.workloads, &others.workloads),
            require: first_of(&self.require, &others.require),
            delay: self.delay.or(others.delay),
            baselines: self.baselines.or(others.baselines),
            options: serde_json::from_value(options.into()).expect("options read back"),
        }
    }
}

pub(super) fn fields_of(options: &Options) -> Fields {
    match serde_json::to_value(options) {
        Ok(Value::Object(fields)) => fields,
        _ => Fields::new(),
    }
}

fn first_of<T: Clone>(preferred: &[T], otherwise: &[T]) -> Vec<T> {
    if preferred.is_empty() { otherwise } else { preferred }.to_vec()
}
