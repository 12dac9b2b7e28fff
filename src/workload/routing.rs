//! Sharing one set of options among several workloads.

use super::declaration::SEED;
use super::options::Options;
use super::registry::Workload;
use crate::data::source::Source;
use crate::error::{Error, Result};

/// Refuses an option that none of `workloads` would read. Every command takes a seed.
pub(crate) fn check_concerns(options: &Options, workloads: &[Workload]) -> Result<()> {
    let is_read =
        |key: &str| key == SEED.option || workloads.iter().any(|x| x.declaration().reads(key));
    match options.given().keys().find(|key| !is_read(key)) {
        None => Ok(()),
        Some(key) => Err(Error::usage(format!(
            "--{} concerns only {}, which will not run",
            key.replace('_', "-"),
            Workload::reading(key).join(" and ")
        ))),
    }
}

/// The options of each of `workloads` that has an input. Each gets the inputs that it takes.
pub(crate) fn route(options: &Options, workloads: &[Workload]) -> Result<Vec<(Workload, Options)>> {
    let mut routes: Vec<_> =
        workloads.iter().map(|&workload| (workload, options.clone())).collect();
    if workloads.len() > 1 && !options.input.is_empty() {
        for (workload, own) in &mut routes {
            own.input.retain(|input| (workload.declaration().inputs.takes)(input, options));
        }
        let is_taken = |input| routes.iter().any(|(_, own)| own.input.contains(input));
        if let Some(input) = options.input.iter().find(|input| !is_taken(input)) {
            return Err(unwanted(input));
        }
        routes.retain(|(_, own)| !own.input.is_empty());
    }
    for (workload, own) in &mut routes {
        let others = || workloads.iter().filter(|other| *other != workload);
        let mut options = workload.declaration().options.iter();
        if options.any(|x| others().any(|other| other.declaration().reads(x.option))) {
            (workload.declaration().leave_to_others)(own);
        }
    }
    check_concerns(options, &Vec::from_iter(routes.iter().map(|(workload, _)| *workload)))?;
    Ok(routes)
}

fn unwanted(input: &Source) -> Error {
    let path = input.name();
    match path.metadata() {
        _ if input.path().is_none() => Error::in_file(path, "not an input of any chosen workload"),
        Ok(found) if found.is_dir() => Error::in_file(path, "holds no audio and no pictures"),
        Ok(found) if found.is_file() => Error::in_file(path, "not an input of any chosen workload"),
        Ok(_) => Error::usage("a pipe can feed only one workload").about(path.display()),
        Err(cause) => Error::in_file(path, cause),
    }
}
