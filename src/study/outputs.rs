//! Where the pictures, sounds and logits of a run go.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::media::MediaFolder;
use super::verilog;
use crate::data::file;
use crate::error::{Error, Result};
use crate::results::record::{Record, Role};
use crate::results::report::{self, Draft, Gallery};
use crate::study::engine::{Agenda, Outputs, Stage, Work};
use crate::workload::{Media, Workload};

/// What a run is to write, and where.
#[derive(Clone, Copy)]
pub(crate) struct Paths<'a> {
    pub(crate) out: Option<&'a Path>,
    /// Whether each picture and sound is a file in `out`, besides what its page shows.
    pub(crate) saves_outputs: bool,
    pub(crate) logits: Option<&'a Path>,
}

/// Refuses now a folder that could not take the report and the Verilog of a search.
pub(super) fn prepare_search_folder(out: &Path, inputs: &[PathBuf]) -> Result<()> {
    let names = verilog::FILES.iter().map(PathBuf::from).chain(report::tailored_in(out));
    report::prepare_folder_for(out, names.collect(), inputs)
}

pub(super) struct Destinations<'a> {
    pub(super) gallery: Gallery,
    pub(super) draft: Option<Draft>,
    /// By workload.
    folders: HashMap<&'a str, MediaFolder>,
    paths: Paths<'a>,
    inputs: &'a [PathBuf],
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
        Ok(Self { gallery: Gallery::default(), draft, folders, paths, inputs })
    }
}

impl Outputs for Destinations<'_> {
    fn wants(&self, workload: Workload) -> bool {
        if workload == Workload::Cnn { self.paths.logits } else { self.paths.out }.is_some()
    }

    fn take(&self, stage: &Stage, design: usize, record: &Record, media: &Media) -> Result<()> {
        match (media, self.paths.logits, &stage.work) {
            (Media::Logits { npy }, Some(path), _) => file::write(path, npy, self.inputs),
            (_, _, Work::Quality { input, .. }) => {
                self.gallery.offer(stage.work.name(), *input, design, record, media);
                let folder = self.folders.get(stage.work.name()).zip(self.draft.as_ref());
                folder.map_or(Ok(()), |(folder, draft)| folder.save(draft, *input, design, media))
            }
            _ => Ok(()),
        }
    }
}
