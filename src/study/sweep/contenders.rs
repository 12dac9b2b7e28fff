//! The multipliers of a study: each spec at each width, once, and the exact ones to beat.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use indexmap::IndexMap;

use crate::error::{Error, ErrorKind, Result};
use crate::multiplier::Candidate;
use crate::multiplier::{Design, Spec};
use crate::record::Record;
use crate::select::{candidates, file_of};

const NARROWEST_BASELINE: u32 = 4;

/// A multiplier, or why there is none at the width that was asked for.
#[derive(Clone)]
pub(super) struct Contender {
    name: String,
    /// 0 for a file that could not be read.
    bits: u32,
    pub(super) design: Result<Design>,
    /// Whether the study added it.
    pub(super) is_baseline: bool,
}

/// Reads each file and builds each design once, however many tasks name it.
#[derive(Default)]
pub(super) struct Contenders {
    known: HashMap<(String, u32), Vec<(Contender, bool)>>,
    /// The files and folders that specs name.
    pub(super) files: Vec<PathBuf>,
}

impl Contender {
    /// The same for two specs that name one multiplier.
    pub(super) fn key(&self) -> String {
        match &self.design {
            Ok(design) => design.spec.clone(),
            Err(_) => format!("{} {}", self.name, self.bits),
        }
    }

    /// The record of a combination that could not run.
    pub(super) fn failure(&self, workload: &str, input: &str, reason: &Error) -> Record {
        let record = match &self.design {
            Ok(design) => design.record(workload, input),
            Err(_) => Record {
                workload: workload.into(),
                multiplier: self.name.clone(),
                bits: self.bits,
                bits_b: self.bits,
                input: input.into(),
                ..Record::default()
            },
        };
        let reason = reason.to_string();
        let reason = reason.strip_prefix(&format!("{}: ", self.name)).unwrap_or(&reason);
        Record { error: Some(reason.to_owned()), ..record }
    }
}

impl Contenders {
    /// It is an error if a spec is wrong at every width, or names one file that cannot be read.
    pub(super) fn of(
        &mut self,
        specs: &[String],
        widths: &[u32],
        with_baselines: bool,
    ) -> Result<Vec<Contender>> {
        let mut all = IndexMap::new();
        let mut add = |contender: Contender| {
            all.entry(contender.key()).or_insert(contender);
        };
        // The widest port for each signedness.
        let mut widest = BTreeMap::new();
        for spec in specs {
            for contender in self.at_each_width(spec, widths)? {
                if let Ok(format) = contender.design.as_ref().map(Design::format) {
                    let bits = widest.entry(!format.signed).or_insert(0);
                    *bits = format.bits.max(format.bits_b).max(*bits);
                }
                add(contender);
            }
        }
        for (is_unsigned, widest) in widest.into_iter().filter(|_| with_baselines) {
            for bits in NARROWEST_BASELINE..=widest {
                let exact = self.at(if is_unsigned { "exact-u" } else { "exact" }, bits)?;
                add(Contender { is_baseline: true, ..exact[0].0.clone() });
            }
        }
        Ok(all.into_values().collect())
    }

    fn at_each_width(&mut self, spec: &str, widths: &[u32]) -> Result<Vec<Contender>> {
        let widths = match file_of(spec) {
            Some(file) => {
                self.files.push(file);
                &widths[..1]
            }
            None => widths,
        };
        let mut found = Vec::new();
        for &bits in widths {
            found.extend_from_slice(self.at(spec, bits)?);
        }
        let runs = |name: &str| found.iter().any(|(c, _)| c.name == name && c.design.is_ok());
        let none_runs = found.iter().all(|(contender, _)| contender.design.is_err());
        for (Contender { name, design, .. }, is_optional) in &found {
            if let Err(error) = design
                && error.kind() != ErrorKind::Unsupported
                && (none_runs || !is_optional && !runs(name))
            {
                return Err(error.clone());
            }
        }
        Ok(found.into_iter().map(|(contender, _)| contender).collect())
    }

    /// Each with whether it is one of many, whose failure does not stop the rest.
    fn at(&mut self, spec: &str, bits: u32) -> Result<&[(Contender, bool)]> {
        let key = (spec.to_owned(), bits);
        if !self.known.contains_key(&key) {
            let contender = |Candidate { name, design, optional }| {
                let bits =
                    if file_of(spec).is_some() { 0 } else { own_width(&name).unwrap_or(bits) };
                (Contender { name, bits, design, is_baseline: false }, optional)
            };
            let found = candidates(spec, bits)?.into_iter().map(contender).collect();
            self.known.insert(key.clone(), found);
        }
        Ok(&self.known[&key])
    }
}

fn own_width(name: &str) -> Option<u32> {
    let spec = Spec::parse(name).ok()?;
    spec.combinations[0].iter().find(|(key, _)| key == "bits")?.1.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn keys(specs: &[&str], widths: &[u32], with_baselines: bool) -> Result<String> {
        let specs: Vec<_> = specs.iter().map(|&spec| spec.to_owned()).collect();
        let contenders = Contenders::default().of(&specs, widths, with_baselines)?;
        Ok(contenders.iter().map(Contender::key).collect::<Vec<_>>().join("; "))
    }

    #[test]
    fn a_spec_with_its_own_width_comes_once() {
        let keys = keys(&["roba:bits=8", "roba"], &[8, 16], false);
        assert_eq!(keys.unwrap(), "roba:bits=8; roba:bits=16");
    }

    #[test]
    fn baselines_fill_every_width_of_the_signedness_in_use() {
        let expected = "roba:bits=6; exact:bits=6; exact:bits=4; exact:bits=5";
        assert_eq!(keys(&["roba", "exact"], &[6], true).unwrap(), expected);
    }

    #[test]
    fn a_value_is_refused_only_if_it_fits_no_width() {
        let keys_at = |widths| keys(&["drum:k=10"], widths, false);
        assert_eq!(keys_at(&[8, 16]).unwrap(), "drum:k=10 8; drum:k=10,bits=16");
        assert!(keys_at(&[4, 8]).unwrap_err().to_string().contains("k must be"));
    }
}
