//! What every reader gives, and the choice among several things that a file holds.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::inference;
use crate::arith::float::Float;
use crate::exchange::fault::{Class, Fault, Outcome, listed, quoted};
use crate::multiplier::{Behaviour, Hardware};
use crate::results::record::Metrics;

/// The largest file of source code.
pub(crate) const MOST_SOURCE_BYTES: u64 = 64 << 20;

/// The most modules, functions or outputs that are tried in one file.
const MOST_TRIES: usize = 16;

/// What a reader makes of a file.
pub(crate) struct Loaded {
    pub(crate) model: Arc<dyn Behaviour>,
    pub(crate) hardware: Option<Arc<dyn Hardware>>,
    /// What was inferred, and reasons for doubt.
    pub(crate) notes: Vec<String>,
    /// The power, area and delay that a header states.
    pub(crate) published: Metrics,
    /// How far it is from exact multiplication: see [`inference::misfit`].
    pub(crate) misfit: f64,
    /// The module or function, if the format has any.
    pub(crate) name: String,
    /// The other files that it was read from.
    pub(crate) files: Vec<PathBuf>,
    /// The modules or functions of other files that it is made of.
    pub(crate) parts: Vec<String>,
    /// Why the reading is too poor a guess to be used. It still ranks among others.
    pub(crate) objection: Option<String>,
    /// The floating-point format that the file itself gives.
    pub(crate) float: Option<Float>,
}

impl Loaded {
    pub(crate) fn new(model: impl Behaviour + 'static, misfit: f64, notes: Vec<String>) -> Self {
        let (hardware, published, name, files, parts, objection) = Default::default();
        Self {
            model: Arc::new(model),
            hardware,
            notes,
            published,
            misfit,
            name,
            files,
            parts,
            objection,
            float: None,
        }
    }
}

pub(crate) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// Whether `name` holds any of the words in `parts`, in any case.
pub(crate) fn says(name: &str, parts: &str) -> bool {
    let name = name.to_lowercase();
    parts.split(' ').any(|part| name.contains(part))
}

pub(crate) fn says_multiplier(name: &str) -> bool {
    says(name, "mul prod booth dadda wallace vedic drum mitchell")
}

pub(crate) fn says_approximate(name: &str) -> bool {
    says(name, "appr aprx apx inexact inacc")
}

pub(crate) fn says_exact(name: &str) -> bool {
    says(name, "exact accura refer _ref ref_ golden precise expect") && !says_approximate(name)
}

/// The design that a user would mean among `names`, which `key` overrides: an approximate
/// multiplier before an exact one, and that before anything else. Names only set the order of trial.
/// If `all` holds any other, a note says which was taken.
pub(crate) fn choose(
    mut names: Vec<&str>,
    all: &[&str],
    file_stem: &str,
    [what, key]: [&str; 2],
    mut load: impl FnMut(&str) -> Outcome<Loaded>,
) -> Outcome<Loaded> {
    let is_namesake = |name: &str| name.eq_ignore_ascii_case(file_stem);
    let is_meant =
        |name: &str| is_namesake(name) || says_approximate(name) && says_multiplier(name);
    names.sort_by_key(|name| {
        (says_exact(name), !is_namesake(name), !is_meant(name), !says_multiplier(name))
    });
    let mut tried = Vec::new();
    for &name in names.iter().take(MOST_TRIES) {
        let outcome = load(name);
        // A fault says more than the figures of an exact neighbour or an adder would.
        let rank = match &outcome {
            Ok(own) if own.misfit == 0.0 => {
                if is_namesake(name) && key == "top" {
                    2
                } else {
                    4
                }
            }
            Ok(own) if inference::is_plausible(own.misfit) => 0,
            Ok(_) => {
                if is_meant(name) {
                    1
                } else {
                    5
                }
            }
            Err(fault) if fault.class == Class::NoMultiplier => 6,
            Err(_) => {
                if is_meant(name) {
                    0
                } else {
                    3
                }
            }
        };
        tried.push((rank, name, outcome));
        if rank == 0 {
            break;
        }
    }
    let (_, name, outcome) =
        (tried.into_iter().min_by_key(|(rank, ..)| *rank)).ok_or_else(|| {
            Fault::no_multiplier(format!("there is no {what} that could be a multiplier"))
        })?;
    if all.iter().all(|other| *other == name) {
        return outcome;
    }
    let others = listed(all.iter().copied().filter(|other| *other != name));
    let note = format!("{what} {} was taken, and not {others} ({key}= overrides)", quoted(name));
    let mut loaded =
        outcome.map_err(|fault| Fault { cause: format!("{}; {note}", fault.cause), ..fault })?;
    loaded.notes.insert(0, note);
    Ok(loaded)
}

/// The top module among `tops`, unless another could as well be meant. `inner` are those in use.
pub(crate) fn choose_top(
    tops: &[&str],
    inner: BTreeSet<&str>,
    file_stem: &str,
    what: &str,
    mut load: impl FnMut(&str) -> Outcome<Loaded>,
) -> Outcome<Loaded> {
    let advice = |cause: String| match inner.is_empty() {
        true => cause,
        false => format!(
            "{cause}; if it only wraps the multiplier, name that with top=, or name its file: it uses {}",
            listed(inner.iter().copied())
        ),
    };
    let loaded = match choose(tops.to_vec(), tops, file_stem, [what, "top"], &mut load) {
        Ok(loaded) => Loaded { objection: loaded.objection.map(advice), ..loaded },
        Err(fault) if fault.class == Class::NoMultiplier => {
            return Err(Fault { cause: advice(fault.cause), ..fault });
        }
        Err(fault) => return Err(fault),
    };
    let is_namesake = |name: &str| name.eq_ignore_ascii_case(file_stem);
    if is_namesake(&loaded.name) {
        return Ok(loaded);
    }
    let others = tops.iter().chain(inner.iter().filter(|name| is_namesake(name)));
    for &other in others.filter(|name| **name != loaded.name).take(MOST_TRIES) {
        let is_rival = |own: Loaded| {
            let could_be_meant = own.misfit > 0.0 || is_namesake(other) && !says_exact(other);
            could_be_meant && own.misfit != loaded.misfit && inference::is_plausible(own.misfit)
        };
        if load(other).is_ok_and(is_rival) {
            let names = [&loaded.name[..], other].map(quoted).join(" and ");
            let cause = format!("either of {names} may be the design; name one with top=");
            return Ok(Loaded { objection: Some(cause), ..loaded });
        }
    }
    Ok(loaded)
}
