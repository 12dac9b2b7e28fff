//! `dspbench run`: multipliers in workloads.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;

use super::cnn::{self, NetworkOutput};
use super::multipliers::Multipliers;
use super::{Common, Console, Status, folder};
use crate::data::file;
use crate::error::{Error, Result};
use crate::multiplier::Design;
use crate::record::Record;
use crate::report::{self, Gallery, MediaFolder, Report};
use crate::study::cost::{self, Delay};
use crate::study::ranking::{COST_KEYS, check_ahead};
use crate::study::requirement::Requirement;
use crate::study::sweep::Choices;
use crate::workload::{self, Case, Keep, Media, Options, Outcome, Workload};

/// Run multipliers in a workload, and compare their outputs with exact arithmetic
#[derive(clap::Args)]
#[command(
    mut_arg("mult", |mult| mult.required(false).required_unless_present_any(["list_layers", "layer"])),
    after_help = "Examples:\n  dspbench run all --mult roba\n  \
    dspbench run fir --mult roba --mult drum:k=4..6 --input voice.wav --taps taps.txt --cost\n  \
    dspbench run dct --mult mine.v --quality 75 --require 'psnr_db>=30' --out results"
)]
pub(super) struct Args {
    /// fir, fft, dct, sharpen, smooth, cnn or all
    workload: String,

    #[command(flatten)]
    multipliers: Multipliers,

    /// Add area, depth and switching, on the operands of each input
    #[arg(long)]
    cost: bool,

    /// With --cost: how long a gate takes in simulation (default: zero)
    #[arg(long, requires = "cost")]
    delay: Option<Delay>,

    /// Exit with 3 unless every record meets this, such as 'psnr_db>=30'; repeatable
    #[arg(long, value_name = "CONDITION")]
    require: Vec<Requirement>,

    /// Write the records, a report, and the output pictures or sounds to this folder
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,

    #[command(flatten)]
    options: Options,

    #[command(flatten)]
    network: NetworkOutput,
}

/// A workload with its inputs, and the designs at its width.
struct Task {
    workload: Workload,
    cases: Vec<Box<dyn Case>>,
    designs: Vec<Design>,
}

pub(super) fn run(mut args: Args, common: &Common, console: &Console) -> Result<Status> {
    if args.multipliers.mult.is_empty() {
        // The layers that `--layer` leaves out.
        args.multipliers.mult.push("exact".into());
    }
    let chosen = Choices::workloads_named(&args.workload)?;
    let routes = workload::route(&Options { seed: common.seed, ..args.options.clone() }, &chosen)?;
    let workloads: Vec<_> = routes.iter().map(|(workload, _)| *workload).collect();
    args.check(&workloads)?;
    if args.network.list_layers {
        cnn::list_layers(&args.options, console)?;
        return Ok(Status::Done);
    }
    let idle: Vec<_> = chosen.iter().filter(|x| !workloads.contains(x)).map(|x| x.name()).collect();
    if !idle.is_empty() {
        console.note(format_args!("no input is for {}", idle.join(", ")));
    }
    let tasks = args.tasks(routes, console)?;
    let inputs = args.files(&tasks);
    args.prepare_outputs(&tasks, &inputs)?;

    let gallery = Gallery::default();
    let mut records = Vec::new();
    for task in &tasks {
        records.extend(args.run(task, &gallery, &inputs, console)?);
    }
    console.records(&records)?;
    cnn::print_details(&records, console)?;
    if let Some(out) = &args.out {
        let errors = &folder::errors_of(&distinct_designs(&tasks))?;
        let (records, requirements) = (&records[..], &args.require[..]);
        let report =
            Report { records, errors, requirements, gallery: Some(&gallery), ..Report::default() };
        folder::save(out, report, &inputs, console)?;
    }
    console.check(&args.require, &records)
}

fn distinct_designs(tasks: &[Task]) -> Vec<Design> {
    let mut seen = HashSet::new();
    tasks.iter().flat_map(|task| &task.designs).filter(|x| seen.insert(&x.spec)).cloned().collect()
}

impl Args {
    /// Refuses what would otherwise be ignored, or be found wrong only after the run.
    fn check(&self, workloads: &[Workload]) -> Result<()> {
        let NetworkOutput { list_layers, save_logits } = &self.network;
        if (*list_layers || save_logits.is_some()) && !workloads.contains(&Workload::Cnn) {
            let flag = if *list_layers { "list-layers" } else { "save-logits" };
            return Err(Error::usage(format!("--{flag} concerns only cnn, which will not run")));
        }
        for requirement in &self.require {
            check_ahead(requirement, workloads)?;
            if !self.cost && COST_KEYS.contains(&requirement.key()) {
                return Err(Error::usage(format!("requirement {requirement} needs --cost")));
            }
        }
        Ok(())
    }

    fn tasks(&self, routes: Vec<(Workload, Options)>, console: &Console) -> Result<Vec<Task>> {
        let bits = |workload: Workload| self.multipliers.bits.unwrap_or(workload.default_bits());
        let mut tasks: Vec<Task> = Vec::new();
        for (workload, options) in routes {
            let designs = match tasks.iter().find(|task| bits(task.workload) == bits(workload)) {
                Some(earlier) => earlier.designs.clone(),
                None => self.multipliers.designs(bits(workload), console)?,
            };
            tasks.push(Task { workload, cases: workload.cases(&options)?, designs });
        }
        Ok(tasks)
    }

    /// The user's files, which no output may replace.
    fn files(&self, tasks: &[Task]) -> Vec<PathBuf> {
        let cases = tasks.iter().flat_map(|task| &task.cases).flat_map(|case| case.files());
        let designs = self.multipliers.files();
        let distinct: BTreeSet<_> = cases.chain(designs).collect();
        distinct.into_iter().collect()
    }

    fn prepare_outputs(&self, tasks: &[Task], inputs: &[PathBuf]) -> Result<()> {
        if let Some(path) = &self.network.save_logits {
            let runs = tasks.iter().filter(|task| task.workload == Workload::Cnn);
            if runs.map(|task| task.cases.len() * task.designs.len()).sum::<usize>() > 1 {
                return Err(Error::usage("--save-logits takes one multiplier and one input"));
            }
            file::check_output(path, inputs)?;
        }
        self.out.iter().try_for_each(|out| report::prepare_folder(out, inputs))
    }

    fn run(
        &self,
        task: &Task,
        gallery: &Gallery,
        inputs: &[PathBuf],
        console: &Console,
    ) -> Result<Vec<Record>> {
        let Task { workload, cases, designs } = task;
        let is_wanted = match workload {
            Workload::Cnn => self.network.save_logits.is_some(),
            _ => self.out.is_some(),
        };
        let files = self.out.as_ref().map(|out| {
            let names = cases.iter().map(|case| case.input());
            MediaFolder::new(out.join(workload.name()), names, designs, inputs)
        });
        let take = |input: usize, design: usize, Outcome { mut record, media }| {
            if self.cost {
                let stream = cases[input].operands(&designs[design], cost::PAIRS)?;
                cost::estimate(&designs[design], &stream, self.delay.unwrap_or_default())?
                    .add_to(&mut record);
            }
            match (&media, &self.network.save_logits, &files) {
                (Some(Media::Logits { npy }), Some(path), _) => file::write(path, npy, inputs)?,
                (Some(media), _, Some(files)) => {
                    gallery.offer(input, design, &record, media);
                    files.save(input, design, media)?;
                }
                _ => {}
            }
            Ok(record)
        };
        let progress = console.progress(workload.name(), cases.len());
        let keep = if is_wanted { Keep::Everything } else { Keep::Nothing };
        workload::run_cases(cases, designs, keep, &|steps| progress.advance(steps), &take)
    }
}
