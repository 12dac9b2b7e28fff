//! The multipliers of a command: each spec at each width, once.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use indexmap::IndexMap;

use super::candidates::{candidates, file_of};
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

    /// It is an error if a spec is wrong at every width, or names one file that cannot be read.
    pub(crate) fn contenders(
        &mut self,
        specs: &[String],
        widths: &[Width],
        default: Width,
    ) -> Result<Vec<Contender>> {
        let is_grave = |error: &Error| error.kind() != ErrorKind::Unsupported;
        let mut all = self.at_widths(specs, widths, default, is_grave)?;
        // A folder's parts and notes are not designs that failed.
        all.retain(|own| own.width.bits != 0 || own.design.as_ref().err().is_none_or(is_grave));
        Ok(all)
    }

    /// Those that can be had; `skip` is told of the others. Each spec must give one.
    pub(crate) fn designs(
        &mut self,
        specs: &[String],
        widths: &[Width],
        default: Width,
        skip: &dyn Fn(&str),
    ) -> Result<Vec<Design>> {
        let all = self.at_widths(specs, widths, default, |_| true)?;
        check_widths(widths, &all)?;
        let designs = all.into_iter().map(|x| x.design);
        Ok(designs.flat_map(|x| x.inspect_err(|why| skip(&format!("skipped {why}")))).collect())
    }

    /// Without `widths`, built-in designs are as wide as the user's own, if those agree.
    fn at_widths(
        &mut self,
        specs: &[String],
        widths: &[Width],
        default: Width,
        is_grave: fn(&Error) -> bool,
    ) -> Result<Vec<Contender>> {
        if !widths.is_empty() {
            return self.checked(specs, widths, is_grave);
        }
        let files = Vec::from_iter(specs.iter().filter(|spec| file_of(spec).is_some()).cloned());
        let own = self.checked(&files, &[default], is_grave)?;
        let own = own.iter().flat_map(|x| &x.design).filter(|design| !design.is_built_in);
        match Vec::from_iter(HashSet::<Width>::from_iter(own.map(|x| x.format().into())))[..] {
            [shared] => self.checked(specs, &[shared], is_grave).map_err(|error| {
                error.about(format_args!("at {shared}, which your designs have (--bits overrides)"))
            }),
            _ => self.checked(specs, &[default], is_grave),
        }
    }

    fn checked(
        &mut self,
        specs: &[String],
        widths: &[Width],
        is_grave: fn(&Error) -> bool,
    ) -> Result<Vec<Contender>> {
        let mut all = IndexMap::new();
        for spec in specs {
            let found = self.at_each_width(spec, widths)?;
            let runs = |name: &str| found.iter().any(|x| x.name == name && x.design.is_ok());
            let none_runs = found.iter().all(|contender| contender.design.is_err());
            for contender @ Contender { name, design, is_optional, .. } in &found {
                match design {
                    Err(error) if is_grave(error) && (none_runs || !is_optional && !runs(name)) => {
                        return Err(error.clone());
                    }
                    _ => all.entry(contender.key()).or_insert_with(|| contender.clone()),
                };
            }
        }
        Ok(all.into_values().collect())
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
        self.files.extend(found.iter().flat_map(|x| &x.design).flat_map(|x| x.source.clone()));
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
        let specs: Vec<_> = specs.iter().map(|&spec| spec.to_owned()).collect();
        let contenders =
            Roster::default().contenders(&specs, &widths.map(Width::square), Width::DEFAULT)?;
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
