//! Where the pictures, sounds and logits of a run go.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::media::MediaFolder;
use super::{alone, filter, verilog};
use crate::data::file;
use crate::error::{Error, Result};
use crate::multiplier::Design;
use crate::results::record::{Record, Role};
use crate::results::report::{self, Draft, Gallery, Report};
use crate::study::engine::{Agenda, Observer, Outputs, Stage, Work};
use crate::workload::{Media, Workload};

/// A run keeps no more of its outputs in memory.
const MOST_KEPT_BYTES: usize = 512 << 20;

/// What a run is to write, and where.
#[derive(Clone, Copy)]
pub(super) struct Paths<'a> {
    pub(super) out: Option<&'a Path>,
    /// Whether each picture and sound is a file in `out`, besides what its page shows.
    pub(super) saves_outputs: bool,
    pub(super) logits: Option<&'a Path>,
}

/// Refuses now a folder that could not take the report and the Verilog of a search.
pub(super) fn prepare_search_folder(out: &Path, inputs: &[PathBuf]) -> Result<()> {
    let names = verilog::FILES
        .iter()
        .chain(filter::FILES.as_flattened())
        .map(PathBuf::from)
        .chain(report::tailored_in(out));
    report::prepare_folder_for(out, names.collect(), inputs)
}

pub(super) struct Destinations<'a> {
    /// For a run that may be saved later.
    pub(super) kept: Option<Mutex<Kept>>,
    gallery: Gallery,
    draft: Option<Draft>,
    /// By workload.
    folders: HashMap<&'a str, MediaFolder>,
    paths: Paths<'a>,
    inputs: &'a [PathBuf],
}

#[derive(Default)]
pub(super) struct Kept {
    /// Each after the position of its stage and the index of its design.
    outputs: Vec<(usize, usize, Record, Media)>,
    bytes: usize,
}

/// All that the folder of a finished run needs besides its records.
pub(super) struct Unsaved {
    pub(super) agenda: Agenda,
    pub(super) kept: Kept,
    pub(super) saves_outputs: bool,
    /// The designs whose error statistics the page still lacks.
    pub(super) unmeasured: Vec<Design>,
}

impl<'a> Destinations<'a> {
    /// Refuses now what could not be written after the run.
    pub(super) fn new(agenda: &'a Agenda, paths: Paths<'a>) -> Result<Self> {
        let Paths { out, saves_outputs, logits } = paths;
        let inputs = &agenda.files[..];
        if let Some(path) = logits {
            let stages =
                agenda.parts.iter().flatten().filter(|x| x.work.name() == Workload::Cnn.name());
            let named =
                stages.flat_map(|x| x.contenders.iter()).filter(|x| x.role != Role::Baseline);
            match named.count() {
                0 => {
                    return Err(Error::usage(
                        "--save-logits concerns only cnn, which will not run",
                    ));
                }
                1 => file::check_output(path, inputs)?,
                _ => return Err(Error::usage("--save-logits takes one multiplier and one input")),
            }
        }
        let folder = |stages: &Vec<Stage>| {
            let Stage { work, contenders, .. } = stages.first()?;
            contenders.first().filter(|first| first.role != Role::Baseline)?;
            let designs: Vec<_> = contenders.iter().flat_map(|x| x.design.clone()).collect();
            let names = stages.iter().filter_map(|stage| Some(stage.work.case()?.input()));
            Some((work.name(), MediaFolder::new(work.name(), names, &designs)))
        };
        let folders: HashMap<_, _> =
            agenda.parts.iter().filter(|_| saves_outputs).filter_map(folder).collect();
        let prepare = |out| {
            let names = folders.values().flat_map(MediaFolder::files).collect();
            report::prepare_folder_for(out, names, inputs).and_then(|()| Draft::new(out))
        };
        let draft = out.map(prepare).transpose()?;
        Ok(Self { kept: None, gallery: Gallery::default(), draft, folders, paths, inputs })
    }

    /// Gives the report what its folder needs, and returns what was kept for later.
    pub(super) fn hand_to(self, report: &mut Report) -> Option<Kept> {
        (report.gallery, report.outputs) = (self.gallery, self.draft);
        self.kept.map(|kept| kept.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    fn write(&self, stage: &Stage, design: usize, record: &Record, media: &Media) -> Result<()> {
        match (media, self.paths.logits, &stage.work) {
            (Media::Logits { npy }, Some(path), _) => file::write(path, npy, self.inputs),
            (_, _, Work::Quality { input, .. }) if self.paths.out.is_some() => {
                self.gallery.offer(stage.work.name(), *input, design, record, media);
                let folder = self.folders.get(stage.work.name()).zip(self.draft.as_ref());
                folder.map_or(Ok(()), |(folder, draft)| folder.save(draft, *input, design, media))
            }
            _ => Ok(()),
        }
    }
}

impl Outputs for Destinations<'_> {
    fn wants(&self, workload: Workload) -> bool {
        match workload {
            Workload::Cnn => self.paths.logits.is_some(),
            _ => self.paths.out.is_some() || self.kept.is_some(),
        }
    }

    fn take(&self, stage: &Stage, design: usize, record: &Record, media: Media) -> Result<()> {
        self.write(stage, design, record, &media)?;
        if let Some(kept) = &self.kept {
            let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
            kept.bytes += match &media {
                Media::Pictures { exact, .. } => 2 * exact.len(),
                Media::Audio { exact, .. } => 2 * size_of::<f32>() * exact.len(),
                _ => 0,
            };
            kept.outputs.push((stage.first, design, record.clone(), media));
            if kept.bytes > MOST_KEPT_BYTES {
                kept.outputs.clear();
            }
        }
        Ok(())
    }
}

impl Unsaved {
    /// Makes `report` what it would be had the run been given `out`. No workload runs again.
    pub(super) fn complete(
        &mut self,
        report: &mut Report,
        out: &Path,
        observer: &dyn Observer,
    ) -> Result<()> {
        let paths = Paths { out: Some(out), saves_outputs: self.saves_outputs, logits: None };
        let destinations = Destinations::new(&self.agenda, paths)?;
        if self.kept.bytes > MOST_KEPT_BYTES {
            observer
                .note("the pictures and sounds were too large to keep; give the run its folder");
        }
        let stages = self.agenda.parts.iter().flatten().map(|stage| (stage.first, stage));
        let stages = HashMap::<_, _>::from_iter(stages);
        self.kept.outputs.par_iter().try_for_each(|(first, design, record, media)| {
            destinations.write(stages[first], *design, record, media)
        })?;
        destinations.hand_to(report);
        // A wide function may be slow, and would be asked for millions of products.
        self.unmeasured
            .retain(|x| x.is_built_in || x.hardware.is_some() || x.format().product_bits() <= 16);
        report.errors.extend(alone::error_statistics(&self.unmeasured, observer)?);
        self.unmeasured.clear();
        *report = std::mem::take(report).described();
        Ok(())
    }
}
