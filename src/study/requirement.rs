//! A bound on a metric, such as `psnr_db>=30` or `fir:sqnr_db>40`.

use std::fmt;
use std::str::FromStr;

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::record::Record;
use crate::workload::Workload;

/// Longer signs come first, so that `>=` is not read as `>`.
const SIGNS: [&str; 6] = [">=", "<=", "==", ">", "<", "="];

/// A bound that a metric must keep on every input, in one workload or in all that have the metric.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Requirement {
    workload: Option<String>,
    key: String,
    sign: String,
    bound: f64,
}

impl Requirement {
    pub(crate) fn key(&self) -> &str {
        &self.key
    }

    pub(crate) fn bound(&self) -> f64 {
        self.bound
    }

    /// The same bound on the metric called `key`, in any workload.
    pub(crate) fn on(&self, key: &str) -> Self {
        Self { workload: None, key: key.to_owned(), ..self.clone() }
    }

    pub(crate) fn applies_to(&self, workload: &str) -> bool {
        self.workload.as_ref().is_none_or(|own| own == workload)
    }

    /// Whether `record` is of the workload and has the metric, if only undefined.
    fn concerns(&self, record: &Record) -> bool {
        self.applies_to(&record.workload) && record.metrics.iter().any(|(key, _)| key == self.key)
    }

    /// An undefined figure meets no requirement.
    pub(crate) fn is_met_by(&self, record: &Record) -> bool {
        record.metrics.get(&self.key).is_some_and(|figure| self.admits(figure))
    }

    pub(crate) fn admits(&self, figure: f64) -> bool {
        match self.sign.as_str() {
            ">=" => figure >= self.bound,
            "<=" => figure <= self.bound,
            ">" => figure > self.bound,
            "<" => figure < self.bound,
            _ => figure == self.bound,
        }
    }

    /// The records that fall short. It is an error if the requirement concerns none at all.
    pub(crate) fn unmet<'a>(&self, records: &'a [Record]) -> Result<Vec<&'a Record>> {
        let concerned = || records.iter().filter(|record| self.concerns(record));
        if concerned().next().is_some() {
            return Ok(concerned().filter(|record| !self.is_met_by(record)).collect());
        }
        let keys = (records.iter())
            .filter(|record| self.applies_to(&record.workload))
            .flat_map(|record| record.metrics.iter().map(|(key, _)| key));
        Err(self.not_among(keys))
    }

    /// The error for a requirement whose metric is none of `keys`.
    pub(crate) fn not_among<'a>(&self, keys: impl Iterator<Item = &'a str>) -> Error {
        let keys: IndexSet<_> = keys.collect();
        let error = if keys.is_empty() {
            Error::usage("there are no results that it could concern")
        } else {
            Error::unknown("metric", &self.key, keys)
        };
        error.about(format_args!("requirement {self}"))
    }
}

impl FromStr for Requirement {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let malformed = || {
            Error::usage(format!(
                "'{text}' is no requirement; write one like 'psnr_db>=30', in quotes in a shell"
            ))
        };
        let spelled = text.replace('≥', ">=").replace('≤', "<=");
        let (subject, rest) =
            spelled.split_at(spelled.find(['<', '>', '=']).ok_or_else(malformed)?);
        let sign = SIGNS.into_iter().find(|sign| rest.starts_with(sign)).ok_or_else(malformed)?;
        let bound = rest[sign.len()..].trim().parse().ok().filter(|bound: &f64| !bound.is_nan());
        let (workload, key) = match subject.split_once(':') {
            Some((workload, key)) => (Some(workload.trim()), key.trim()),
            None => (None, subject.trim()),
        };
        let workloads = Workload::ALL.map(Workload::name);
        if let Some(name) = workload.filter(|name| !workloads.contains(name)) {
            return Err(Error::unknown("workload", name, workloads));
        }
        if key.is_empty() || !key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
            return Err(malformed());
        }
        Ok(Self {
            workload: workload.map(str::to_owned),
            key: key.to_owned(),
            sign: sign.to_owned(),
            bound: bound.ok_or_else(malformed)?,
        })
    }
}

impl fmt::Display for Requirement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(workload) = &self.workload {
            write!(f, "{workload}:")?;
        }
        write!(f, "{}{}{}", self.key, self.sign, self.bound)
    }
}

impl TryFrom<String> for Requirement {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Requirement> for String {
    fn from(requirement: Requirement) -> Self {
        requirement.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::study::summary::tests::record;

    fn unmet(requirement: &str) -> Result<String> {
        let figures = [("a", 29.0), ("b", 30.0), ("c", f64::INFINITY), ("d", f64::NAN)];
        let mut records = figures.map(|(name, x)| record(name, "", &[("psnr_db", x)])).to_vec();
        records.push(record("without the metric", "", &[]));
        let unmet = requirement.parse::<Requirement>()?.unmet(&records)?;
        Ok(unmet.iter().map(|record| record.multiplier.as_str()).collect())
    }

    #[test]
    fn each_sign_compares_and_undefined_figures_fall_short() {
        for (requirement, names) in [
            ("psnr_db>=30", "ad"),
            (" fir : psnr_db > 3e1 ", "abd"),
            ("psnr_db≤30", "cd"),
            ("psnr_db<30", "bcd"),
            ("psnr_db==inf", "abd"),
        ] {
            assert_eq!(unmet(requirement).unwrap(), names, "{requirement}");
        }
    }

    #[test]
    fn a_requirement_that_could_check_nothing_is_refused() {
        for (requirement, cause) in [
            ("psnr_db", "in quotes"),
            ("psnr_db=>30", "is no requirement"),
            ("psnr_db>=nan", "is no requirement"),
            ("psnr>=30", "did you mean 'psnr_db'"),
            ("fur:psnr_db>=30", "unknown workload"),
            ("dct:psnr_db>=30", "no results"),
        ] {
            let error = unmet(requirement).unwrap_err().to_string();
            assert!(error.contains(cause), "{requirement}: {error}");
        }
    }
}
