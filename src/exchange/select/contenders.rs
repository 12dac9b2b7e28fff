//! The multipliers of a command: each spec at each width, once.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use indexmap::IndexMap;

use super::candidates::{candidates, file_of};
use super::mult::Mult;
use super::width::Width;
use crate::error::{Error, ErrorKind, Result};
use crate::multiplier::{Candidate, Design, Spec};
use crate::results::record::{Record, Role};

/// A multiplier, or why there is none at the width that was asked for.
#[derive(Clone)]
pub(crate) struct Contender {
    name: String,
    /// The width that it was asked at, unless it has its own. 0 for a file that could not be read.
    width: Width,
    pub(crate) design: Result<Design>,
    /// Whether it is one of many, such as a file in a folder, whose failure does not stop the rest.
    is_optional: bool,
    pub(crate) role: Role,
}

/// What a command does with designs that cannot be had.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Failures {
    /// They are left out with a note, so each spec must give some design.
    Skipped,
    /// They become records with their reasons.
    Recorded,
}

/// Reads each file and builds each design once, however many workloads it runs in.
#[derive(Default)]
pub(crate) struct Roster {
    known: HashMap<(String, Width), Vec<Contender>>,
    /// The files and folders that specs name, which no output may replace.
    pub(crate) files: Vec<PathBuf>,
    liberty: Vec<PathBuf>,
}

impl Contender {
    pub(crate) fn baseline(exact: Design) -> Self {
        Self { role: Role::Baseline, ..exact.into() }
    }

    /// The same for two specs that name one multiplier.
    pub(crate) fn key(&self) -> String {
        match &self.design {
            Ok(design) => design.spec.clone(),
            Err(_) => format!("{} {}", self.name, self.width),
        }
    }

    /// The design. `skip` is told if there is none.
    pub(crate) fn or_skipped(self, skip: &dyn Fn(&str)) -> Option<Design> {
        self.design.inspect_err(|why| skip(&format!("skipped {why}"))).ok()
    }

    /// The record of a combination that could not run.
    pub(crate) fn failure(&self, workload: &str, input: &str, reason: &Error) -> Record {
        let record = match &self.design {
            Ok(design) => design.record(workload, input),
            Err(_) => Record {
                workload: workload.into(),
                multiplier: self.name.clone(),
                bits: self.width.bits,
                bits_b: self.width.bits_b,
                input: input.into(),
                ..Record::default()
            },
        };
        let reason = reason.to_string();
        let reason = reason.strip_prefix(&format!("{}: ", self.name)).unwrap_or(&reason);
        Record { error: Some(reason.to_owned()), ..record }
    }
}

impl From<Design> for Contender {
    fn from(design: Design) -> Self {
        let (name, width) = (design.name().to_owned(), design.format().into());
        Self { name, width, design: Ok(design), is_optional: false, role: Role::Candidate }
    }
}

impl Roster {
    /// One whose netlists may use the cells of these Liberty files.
    pub(crate) fn with_cells(liberty: &[PathBuf]) -> Self {
        Self { liberty: liberty.to_vec(), ..Self::default() }
    }

    /// Without `widths`, built-in designs are as wide as the user's own, if those agree.
    ///
    /// It is an error if a spec is wrong at every width, or names one file that cannot be read.
    pub(crate) fn contenders(
        &mut self,
        mults: &[Mult],
        widths: &[Width],
        default: Width,
        failures: Failures,
    ) -> Result<Vec<Contender>> {
        if !widths.is_empty() {
            return self.checked(mults, widths, failures);
        }
        let is_fixed = |x: &&Mult| !matches!(x, Mult::Spec(spec) if file_of(spec).is_none());
        let fixed = Vec::from_iter(mults.iter().filter(is_fixed).cloned());
        let own = self.checked(&fixed, &[default], failures)?;
        let own =
            own.iter().flat_map(|x| &x.design).filter(|x| !x.is_built_in && x.float().is_none());
        match Vec::from_iter(HashSet::<Width>::from_iter(own.map(|x| x.format().into())))[..] {
            [shared] => self.checked(mults, &[shared], failures).or_else(|error| {
                // A spec that is wrong at any width has nothing to do with this one.
                self.checked(mults, &[default], failures)?;
                Err(error
                    .about(format_args!("at {shared}, which your designs have (--bits overrides)")))
            }),
            _ => self.checked(mults, &[default], failures),
        }
    }

    fn checked(
        &mut self,
        mults: &[Mult],
        widths: &[Width],
        failures: Failures,
    ) -> Result<Vec<Contender>> {
        let is_grave =
            |error: &Error| failures == Failures::Skipped || error.kind() != ErrorKind::Unsupported;
        let mut all = IndexMap::new();
        for mult in mults {
            let found = match mult.design() {
                Some(design) => vec![design.into()],
                None => self.at_each_width(&mult.spec(), widths)?,
            };
            let runs = |name: &str| found.iter().any(|x| x.name == name && x.design.is_ok());
            let none_runs = found.iter().all(|contender| contender.design.is_err());
            for contender @ Contender { name, design, is_optional, width, .. } in &found {
                match design {
                    Err(error) if is_grave(error) && (none_runs || !is_optional && !runs(name)) => {
                        return Err(error.clone());
                    }
                    // A folder's parts and notes are not designs that failed.
                    Err(error) if !is_grave(error) && width.bits == 0 => continue,
                    _ => all.entry(contender.key()).or_insert_with(|| contender.clone()),
                };
            }
            self.files.extend(found.iter().flat_map(|x| &x.design).flat_map(|x| x.source.clone()));
        }
        let mut names = HashSet::new();
        let mut designs = all.values().flat_map(|x| &x.design);
        match designs.find(|x| !names.insert((x.name(), x.numbers())) && x.is_called) {
            Some(design) => Err(Error::usage(format!("two designs are called {}", design.name()))),
            None => Ok(all.into_values().collect()),
        }
    }

    fn at_each_width(&mut self, spec: &str, widths: &[Width]) -> Result<Vec<Contender>> {
        let file = file_of(spec);
        let mut found = Vec::new();
        for &width in if file.is_some() { const { &[Width::square(0)] } } else { widths } {
            let key = (spec.to_owned(), width);
            if !self.known.contains_key(&key) {
                let contender = |Candidate { name, design, optional, .. }| {
                    let own = own_width(&name).filter(|_| file.is_none());
                    Contender {
                        width: own.unwrap_or(width),
                        name,
                        design,
                        is_optional: optional,
                        role: Role::Candidate,
                    }
                };
                let contenders =
                    candidates(spec, width, &self.liberty)?.into_iter().map(contender).collect();
                self.known.insert(key.clone(), contenders);
            }
            found.extend_from_slice(&self.known[&key]);
        }
        self.files.extend(file);
        Ok(found)
    }
}

/// Refuses a width that only designs of other widths would answer to.
pub(crate) fn check_widths(widths: &[Width], contenders: &[Contender]) -> Result<()> {
    let designs = || contenders.iter().flat_map(|x| &x.design);
    let is_taken = |width: Width| {
        contenders.iter().any(|x| x.width == width) || designs().any(|x| width == x.format().into())
    };
    let (Some(width), Some(design)) = (widths.iter().find(|&&x| !is_taken(x)), designs().next())
    else {
        return Ok(());
    };
    Err(Error::usage(format!(
        "no design takes the width {width}: {} is {} whatever --bits says",
        design.name(),
        Width::from(design.format())
    )))
}

/// As [`check_widths`], for specs that each name one design.
pub(crate) fn check_widths_of(width: Option<Width>, designs: &[(&str, &Design)]) -> Result<()> {
    let contender = |&(spec, design): &(&str, &Design)| {
        let own = Contender::from(design.clone());
        let asked = width.filter(|_| design.is_built_in && own_width(spec).is_none());
        Contender { width: asked.unwrap_or(own.width), ..own }
    };
    check_widths(width.as_slice(), &Vec::from_iter(designs.iter().map(contender)))
}

fn own_width(name: &str) -> Option<Width> {
    let spec = Spec::parse(name).ok()?;
    let of = |name| spec.combinations[0].iter().find(|(key, _)| key == name)?.1.parse().ok();
    of("bits").map(|bits| Width { bits, bits_b: of("bits_b").unwrap_or(bits) })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn keys(specs: &[&str], widths: [u32; 2]) -> Result<String> {
        let specs: Vec<_> = specs.iter().map(Mult::from).collect();
        let contenders = Roster::default().contenders(
            &specs,
            &widths.map(Width::square),
            Width::DEFAULT,
            Failures::Recorded,
        )?;
        Ok(contenders.iter().map(Contender::key).collect::<Vec<_>>().join("; "))
    }

    #[test]
    fn a_spec_with_its_own_width_comes_once() {
        assert_eq!(keys(&["roba:bits=8", "roba"], [8, 16]).unwrap(), "roba:bits=8; roba:bits=16");
    }

    #[test]
    fn a_value_is_refused_only_if_it_fits_no_width() {
        let keys_at = |widths| keys(&["drum:k=10"], widths);
        assert_eq!(keys_at([8, 16]).unwrap(), "drum:k=10 8x8; drum:k=10,bits=16");
        assert!(keys_at([4, 8]).unwrap_err().to_string().contains("k must be"));
    }
}
