//! The papers' printed figures, recomputed with the code that runs everything else.

mod figure;
mod papers;
mod sample;

use self::figure::Sheet;
pub(crate) use self::figure::{Class, Figure, Kind, Verdict};
pub(crate) use self::papers::PAPERS;
use crate::error::{Error, Result};

pub(crate) struct Paper {
    /// The first author and the year.
    pub(crate) name: &'static str,
    pub(crate) subject: &'static str,
    /// How the figures are computed, and where our data or datapath stands in for the authors'.
    pub(crate) method: &'static str,
    /// Whether to rely on our model. Needed where a third or more of the figures differ.
    pub(crate) trust: Option<&'static str>,
    experiments: fn(&mut Sheet) -> Result<()>,
}

impl Paper {
    /// The paper called `name`, with or without its year, in any case and spacing.
    pub(crate) fn find(name: &str) -> Result<&'static Self> {
        let wanted = name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        let is_wanted = |paper: &&Self| {
            paper.name == wanted || paper.name.trim_end_matches(char::is_numeric) == wanted
        };
        PAPERS.iter().find(is_wanted).ok_or_else(|| {
            let names: Vec<_> = PAPERS.iter().map(|paper| paper.name).collect();
            let unknown = Error::unknown("paper", name, names.iter().copied());
            Error::usage(format!("{unknown}\nthe papers are {}", names.join(", ")))
        })
    }

    pub(crate) fn reproduce(&self) -> Result<Vec<Figure>> {
        let mut sheet = Sheet::default();
        (self.experiments)(&mut sheet).map_err(|error| error.about(self.name))?;
        Ok(sheet.into_figures())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A figure with no reason to differ must match, so every one of those is a test of a model.
    fn assert_every_difference_has_a_reason(paper: &Paper) {
        let figures = paper.reproduce().unwrap();
        assert!(figures.iter().any(|figure| figure.verdict == Verdict::Match), "{}", paper.name);
        for figure in figures {
            let is_explained = figure.verdict == Verdict::Match || figure.reason.is_some();
            assert!(is_explained, "{}: {figure:?}", paper.name);
        }
    }

    #[test]
    fn the_quick_papers_are_reproduced() {
        for name in ["Chen 2015", "tu", "zhang-2018", "moss2019"] {
            assert_every_difference_has_a_reason(Paper::find(name).unwrap());
        }
    }
}
