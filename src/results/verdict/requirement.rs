//! A bound on a metric, such as `psnr_db>=30` or `fir:sqnr_db>40`.

use std::fmt;
use std::str::FromStr;

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::results::metric::{Kind, Metric};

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
    pub(crate) fn at_most(metric: &Metric, bound: f64) -> Self {
        Self { workload: None, key: metric.key.into(), sign: "<=".into(), bound }
    }

    pub(crate) fn at_least(metric: &Metric, bound: f64) -> Self {
        Self { sign: ">=".into(), ..Self::at_most(metric, bound) }
    }

    pub(crate) fn key(&self) -> &str {
        &self.key
    }

    pub(crate) fn sign(&self) -> &str {
        &self.sign
    }

    pub(crate) fn bound(&self) -> f64 {
        self.bound
    }

    /// The same bound on the metric called `key`, in any workload.
    pub(crate) fn on(&self, key: &str) -> Self {
        Self { workload: None, key: key.to_owned(), ..self.clone() }
    }

    pub(crate) fn applies_to(&self, workload: &str) -> bool {
        self.workload.as_ref().is_none_or(|own| own.eq_ignore_ascii_case(workload))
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

    /// A figure that fails, in four digits, or in as many more as show that it does.
    pub(crate) fn rounded_miss(&self, figure: f64) -> f64 {
        let mut rounded = (3..17).filter_map(|places| format!("{figure:.places$e}").parse().ok());
        rounded.find(|&x| !self.admits(x)).unwrap_or(figure)
    }

    pub(crate) fn kind(&self) -> Option<Kind> {
        Metric::meant_by(&self.key, |_| false).map(|metric| metric.kind)
    }

    /// Refuses a requirement that is on none of `measured`, each a workload with a key. Any
    /// design may have a cost or a published figure, so a bound on those is never refused.
    pub(crate) fn check<'a>(
        &self,
        measured: impl Iterator<Item = (&'a str, &'a str)>,
    ) -> Result<()> {
        let (mut workloads, mut keys) = (IndexSet::new(), IndexSet::new());
        for (workload, key) in measured {
            workloads.insert(workload);
            keys.extend(self.applies_to(workload).then_some(key));
        }
        let key = Metric::meant_by(&self.key, |_| false).map_or(self.key(), |metric| metric.key);
        let error = if keys.is_empty() {
            let workloads = Vec::from_iter(workloads).join(", ");
            Error::usage(format!("there are no results that it could concern, only of {workloads}"))
        } else {
            keys.extend(Kind::Cost.metrics().chain(Kind::Published.metrics()).map(|x| x.key));
            if keys.contains(key) || keys.contains(self.key()) {
                return Ok(());
            }
            Error::unknown("metric", &self.key, keys)
        };
        Err(error.about(format_args!("requirement {self}")))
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
        if key.is_empty() || !key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
            return Err(malformed());
        }
        Ok(Self {
            workload: workload.map(str::to_lowercase),
            key: key.to_lowercase(),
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

    fn unmet(requirement: &str) -> Result<String> {
        let requirement: Requirement = requirement.parse()?;
        requirement.check([("fir", "psnr_db")].into_iter())?;
        let figures = [("a", 29.0), ("b", 30.0), ("c", f64::INFINITY), ("d", f64::NAN)];
        Ok(figures.iter().filter(|(_, x)| !requirement.admits(*x)).map(|(name, _)| *name).collect())
    }

    #[test]
    fn a_miss_is_never_rounded_into_a_pass() {
        let wanted: Requirement = "psnr_db>=30".parse().unwrap();
        let misses = [10.0 / 3.0, 29.999_712_3, f64::NEG_INFINITY];
        assert_eq!(misses.map(|x| wanted.rounded_miss(x)), [3.333, 29.9997, f64::NEG_INFINITY]);
    }

    #[test]
    fn each_sign_compares_and_undefined_figures_fall_short() {
        for (requirement, names) in [
            ("psnr_db>=30", "ad"),
            (" FIR : PSNR_dB > 3e1 ", "abd"),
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
            ("fur:psnr_db>=30", "only of fir"),
            ("dct:psnr_db>=30", "no results"),
        ] {
            let error = unmet(requirement).unwrap_err().to_string();
            assert!(error.contains(cause), "{requirement}: {error}");
        }
    }
}
