//! The name that papers give to a built-in design, and the works to cite for it.

/// What a report is told of a built-in family.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Source {
    pub(crate) family: &'static str,
    pub(crate) title: String,
    /// As "Dadda, 1965; Brent and Kung, 1982", or "Baseline in Leon et al., 2018 (TVLSI)".
    pub(crate) text: &'static str,
}

/// All that a source says of one publication.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Work {
    authors: &'static str,
    year: &'static str,
    venue: Option<&'static str>,
}

impl Source {
    pub(crate) fn works(&self) -> Vec<Work> {
        let (mut rest, mut works) = (self.text.trim_start_matches("Baseline in "), Vec::new());
        while let Some((authors, after)) = rest.split_once(", ")
            && let Some((year, after)) = after.split_at_checked(4)
            && year.parse::<u16>().is_ok()
        {
            let (venue, next) = after.strip_prefix(" (").and_then(|x| x.split_once(')')).unzip();
            works.push(Work { authors, year, venue });
            rest = next.unwrap_or(after).trim_start_matches("; ").trim_start_matches(" and ");
        }
        works
    }
}

impl Work {
    /// As `hashemi2015`.
    pub(crate) fn key(&self) -> String {
        let first = self.authors.split(' ').next().unwrap_or_default();
        let key = [first, self.year, self.venue.unwrap_or_default()].concat();
        key.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "")
    }

    pub(crate) fn bibtex(&self) -> String {
        let (key, year) = (self.key(), self.year);
        let authors = self.authors.replace(" et al.", " and others");
        let venue = self.venue.map(|x| format!("  howpublished = {{{x}}},\n")).unwrap_or_default();
        format!("@misc{{{key},\n  author = {{{authors}}},\n{venue}  year = {{{year}}}\n}}\n")
    }
}
