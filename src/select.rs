//! From specs to designs, whether built in or in files.

use std::path::{Path, PathBuf};

use crate::error::{Error, ErrorKind, Result};
use crate::exchange;
use crate::multiplier::{Candidate, Design, FAMILIES, Family, Keys, Spec, parse_flag, with_key};

/// The designs that specs name, and the optional ones that failed.
pub(crate) struct Selection {
    pub(crate) designs: Vec<Design>,
    pub(crate) skipped: Vec<Error>,
}

impl Design {
    /// The one multiplier that `spec` names, such as `drum:k=4` or `mine.v`.
    ///
    /// `bits` is the width of a built-in design whose spec gives none; a file has its own.
    pub fn parse(spec: &str, bits: u32) -> Result<Self> {
        match <[Candidate; 1]>::try_from(candidates(spec, bits)?) {
            Ok([only]) => only.design,
            Err(many) => Err(Error::usage(format!(
                "{spec}: names {} multipliers, where one is needed",
                many.len()
            ))),
        }
    }

    /// Every multiplier that `spec` names, such as `drum:k=3..6`, `all` or a folder.
    ///
    /// Each is the design, or the reason why it cannot be built or read.
    pub fn expand(spec: &str, bits: u32) -> Result<Vec<Result<Self>>> {
        Ok(candidates(spec, bits)?.into_iter().map(|candidate| candidate.design).collect())
    }
}

/// The designs of all `specs`, each once. It is an error if a spec gives none.
pub(crate) fn select(specs: &[String], bits: u32) -> Result<Selection> {
    let mut selection = Selection { designs: Vec::new(), skipped: Vec::new() };
    for spec in specs {
        let candidates = candidates(spec, bits)?;
        let all_failed = candidates.iter().all(|candidate| candidate.design.is_err());
        for candidate in candidates {
            match candidate.design {
                Ok(design) if selection.designs.iter().any(|known| known.spec == design.spec) => {}
                Ok(design) => selection.designs.push(design),
                Err(error) if candidate.optional && !all_failed => selection.skipped.push(error),
                Err(error) => return Err(error),
            }
        }
    }
    Ok(selection)
}

/// Expands one spec. The error is for a spec that is wrong at any width.
pub(crate) fn candidates(text: &str, bits: u32) -> Result<Vec<Candidate>> {
    let spec = if Path::new(text).exists() { Spec::plain(text) } else { Spec::parse(text)? };
    let mut all = Vec::new();
    for keys in &spec.combinations {
        let (swap, keys): (Keys, Keys) = keys.iter().cloned().partition(|(key, _)| key == "swap");
        let swap = swap.first().map_or(Ok(false), |(key, value)| parse_flag(key, value));
        let swap = swap.map_err(|error| error.about(text))?;
        for mut candidate in of_subject(&spec, bits, &keys)? {
            if swap {
                candidate.name = with_key(&candidate.name, "swap", 1);
                candidate.design = candidate.design.map(Design::swapped);
            }
            all.push(candidate);
        }
    }
    Ok(all)
}

/// The file or folder that `spec` names, unless it is built in.
pub(crate) fn file_of(spec: &str) -> Option<PathBuf> {
    let subject =
        if Path::new(spec).exists() { spec.into() } else { Spec::parse(spec).ok()?.subject };
    let is_built_in = subject == "all" || FAMILIES.iter().any(|family| family.name == subject);
    (!is_built_in).then(|| subject.into())
}

fn of_subject(spec: &Spec, bits: u32, keys: &Keys) -> Result<Vec<Candidate>> {
    let subject = spec.subject.as_str();
    if subject == "all" {
        if let Some((key, _)) = keys.iter().find(|(key, _)| key != "bits") {
            return Err(Error::unknown("key", key, ["bits", "swap"]).about(subject));
        }
        return Ok(FAMILIES.iter().map(|family| built_in(family, bits, keys, true)).collect());
    }
    if let Some(family) = FAMILIES.iter().find(|family| family.name == subject) {
        family.check_keys(keys).map_err(|error| error.about(subject))?;
        return Ok(vec![built_in(family, bits, keys, spec.has_range)]);
    }
    let path = Path::new(subject);
    if path.exists() || subject.contains(['/', '\\', '.']) {
        return exchange::candidates(path, keys);
    }
    let names = || FAMILIES.iter().map(|family| family.name).chain(["all"]);
    Err(match subject.split_once(':').filter(|(name, _)| names().any(|known| known == *name)) {
        Some((name, rest)) => Error::usage(format!(
            "{subject}: expected key=value, found '{rest}'; `dspbench list {name}` shows the keys"
        )),
        None => Error::usage(format!(
            "{} (`dspbench list` shows them all)",
            Error::unknown("multiplier", subject, names())
        )),
    })
}

/// A design that is `one_of_many` is optional if only the family's structure rules it out.
fn built_in(family: &Family, bits: u32, keys: &Keys, one_of_many: bool) -> Candidate {
    let name = (keys.iter()).fold(family.name.to_owned(), |name, (k, v)| with_key(&name, k, v));
    let design = family.design(bits, keys).map_err(|error| error.about(&name));
    let is_wrong = design.as_ref().is_err_and(|error| error.kind() == ErrorKind::Usage);
    Candidate { name, design, optional: one_of_many && !is_wrong }
}
