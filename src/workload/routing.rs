//! Sharing one set of options among several workloads.

use std::path::Path;

use serde_json::json;

use super::{Options, Workload, cnn, dsp};
use crate::data::array_file::{ArrayFile, Origin};
use crate::data::file;
use crate::error::{Error, Result};

/// The workloads that read the option called `key`.
fn concerned(key: &str) -> &'static [Workload] {
    match key {
        "input" | "scale" | "seed" => &Workload::ALL,
        "taps" => &[Workload::Fir],
        "size" => &[Workload::Fft],
        "quality" | "approximate" => &[Workload::Dct],
        "mask" => &[Workload::Sharpen, Workload::Smooth],
        _ => &[Workload::Cnn],
    }
}

fn listed(workloads: &[Workload]) -> String {
    Vec::from_iter(workloads.iter().map(|workload| workload.name())).join(" and ")
}

/// Refuses an option that none of `workloads` would read.
pub(crate) fn check_concerns(options: &Options, workloads: &[Workload]) -> Result<()> {
    // A path that is not Unicode has no JSON form, and only whether it is given matters here.
    let plain = |path: &Option<_>| path.as_ref().map(|_| Default::default());
    let given = json!(Options {
        input: Vec::new(),
        taps: plain(&options.taps),
        mask: plain(&options.mask),
        model: plain(&options.model),
        labels: plain(&options.labels),
        ..options.clone()
    });
    let defaults = json!(Options::default());
    for (key, value) in given.as_object().into_iter().flatten() {
        if *value != defaults[key] && !concerned(key).iter().any(|x| workloads.contains(x)) {
            let (flag, concerned) = (key.replace('_', "-"), listed(concerned(key)));
            return Err(Error::usage(format!(
                "--{flag} concerns only {concerned}, which will not run"
            )));
        }
    }
    Ok(())
}

/// The options of each of `workloads` that has an input. Each gets the inputs that it takes.
pub(crate) fn route(options: &Options, workloads: &[Workload]) -> Result<Vec<(Workload, Options)>> {
    let mut routes: Vec<_> =
        workloads.iter().map(|&workload| (workload, options.clone())).collect();
    if workloads.len() > 1 && !options.input.is_empty() {
        for (workload, own) in &mut routes {
            own.input.retain(|path| takes(*workload, path, options));
        }
        let is_taken = |path| routes.iter().any(|(_, own)| own.input.contains(path));
        if let Some(path) = options.input.iter().find(|path| !is_taken(path)) {
            return Err(unwanted(path));
        }
        routes.retain(|(_, own)| !own.input.is_empty());
    }
    // The unsharp mask can only be meant for sharpening.
    if workloads.contains(&Workload::Sharpen) && options.mask.as_deref().is_some_and(dsp::sharpens)
    {
        let smoothing = routes.iter_mut().filter(|(workload, _)| *workload == Workload::Smooth);
        smoothing.for_each(|(_, own)| own.mask = None);
    }
    check_concerns(options, &Vec::from_iter(routes.iter().map(|(workload, _)| *workload)))?;
    Ok(routes)
}

fn takes(workload: Workload, path: &Path, options: &Options) -> bool {
    match workload {
        Workload::Fir | Workload::Fft => dsp::has_audio(path),
        Workload::Dct | Workload::Sharpen | Workload::Smooth => dsp::has_pictures(path),
        // Photographs mean nothing to the shipped network, unless labels say that they do.
        Workload::Cnn if dsp::has_pictures(path) => {
            options.model.is_some() || options.labels.is_some()
        }
        Workload::Cnn if path.is_dir() => file::entries(path)
            .is_ok_and(|entries| entries.iter().any(|x| x.is_dir() && dsp::has_pictures(x))),
        Workload::Cnn if path.is_file() => {
            !dsp::has_audio(path)
                && !matches!(ArrayFile::open(&Origin::File(path.into())), Ok(None))
        }
        Workload::Cnn => path == cnn::SHIPPED,
    }
}

fn unwanted(path: &Path) -> Error {
    match path.metadata() {
        Ok(found) if found.is_dir() => Error::in_file(path, "holds no audio and no pictures"),
        Ok(found) if found.is_file() => Error::in_file(path, "not an input of any chosen workload"),
        Ok(_) => Error::usage("a pipe can feed only one workload").about(path.display()),
        Err(cause) => Error::in_file(path, cause),
    }
}
