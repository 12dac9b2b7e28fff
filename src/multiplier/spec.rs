//! The text that names multipliers: `drum:k=3..6`, `abm2:t=9|15`, `mine.v:swap=1`.

use std::fmt::Display;

use super::Design;
use crate::error::{Error, Result};

/// The most multipliers that one spec may expand to.
const MOST_COMBINATIONS: usize = 4096;

/// One value for each key, in the order written.
pub(crate) type Keys = Vec<(String, String)>;

#[derive(Debug, PartialEq)]
pub(crate) struct Spec {
    /// A family, `all`, a file or a folder.
    pub(crate) subject: String,
    /// The keys of each multiplier that the spec expands to.
    pub(crate) combinations: Vec<Keys>,
    pub(crate) has_range: bool,
}

/// One multiplier that a spec names, or why it cannot be had.
pub(crate) struct Candidate {
    /// As the user would write it.
    pub(crate) name: String,
    /// An error here names the spec or file already.
    pub(crate) design: Result<Design>,
    /// Whether it is one of many, such as a file in a folder, whose failure does not stop the rest.
    pub(crate) optional: bool,
}

impl Spec {
    /// A spec that is all subject, for a path that only looks as if it had keys.
    pub(crate) fn plain(subject: &str) -> Self {
        Self { subject: subject.to_owned(), combinations: vec![Keys::new()], has_range: false }
    }

    pub(crate) fn parse(text: &str) -> Result<Self> {
        let Some((subject, keys)) = split_keys(text) else {
            return Ok(Self::plain(text.trim()));
        };
        let mut spec = Self::plain(subject.trim());
        for pair in keys.split(',').filter(|pair| !pair.trim().is_empty()) {
            spec.add_key(pair).map_err(|error| error.about(text))?;
        }
        Ok(spec)
    }

    fn add_key(&mut self, pair: &str) -> Result<()> {
        let (key, alternatives) = pair
            .split_once('=')
            .map(|(key, value)| (key.trim(), value.trim()))
            .filter(|(key, value)| !key.is_empty() && !value.is_empty())
            .ok_or_else(|| Error::usage(format!("expected key=value, found '{}'", pair.trim())))?;
        // What follows a dot is a name from the user's design, whose case matters.
        let (kind, name) = key.split_at(key.find('.').unwrap_or(key.len()));
        let key = &(kind.to_lowercase() + name);
        if self.combinations[0].iter().any(|(known, _)| known == key) {
            return Err(Error::usage(format!("'{key}' is given twice")));
        }
        let mut values = Vec::new();
        // A name is taken as it is written.
        let is_name = key == "name";
        for alternative in alternatives.split(|c| c == '|' && !is_name).map(str::trim) {
            let room = MOST_COMBINATIONS + 1 - values.len();
            match if is_name { None } else { parse_range(alternative)? } {
                Some(range) => {
                    self.has_range = true;
                    values.extend(range.take(room).map(|value| value.to_string()));
                }
                None => values.push(alternative.to_owned()),
            }
            if values.len() * self.combinations.len() > MOST_COMBINATIONS {
                return Err(Error::usage(format!(
                    "expands to over {MOST_COMBINATIONS} multipliers"
                )));
            }
        }
        let extend =
            |keys: &Keys, value: &String| [&keys[..], &[(key.into(), value.clone())]].concat();
        let extensions = |keys| values.iter().map(move |value| extend(keys, value));
        self.combinations = self.combinations.iter().flat_map(extensions).collect();
        Ok(())
    }
}

/// Keys follow the last colon. A colon without keys belongs to a path, as a drive letter's does.
fn split_keys(text: &str) -> Option<(&str, &str)> {
    text.rsplit_once(':').filter(|(_, keys)| {
        keys.split_once('=').is_some_and(|(first_key, _)| !first_key.contains(['/', '\\']))
    })
}

fn parse_range(text: &str) -> Result<Option<std::ops::RangeInclusive<i64>>> {
    let Some((first, last)) = text.split_once("..") else { return Ok(None) };
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first), Ok(last)) if first <= last => Ok(Some(first..=last)),
        _ => Err(Error::usage(format!("'{text}' is not a rising range of integers, such as 3..6"))),
    }
}

/// Reads the value of a key that is on or off.
pub(crate) fn parse_flag(key: &str, value: &str) -> Result<bool> {
    match value.to_lowercase().as_str() {
        "1" | "true" => Ok(true),
        "0" | "false" => Ok(false),
        _ => Err(Error::usage(format!("{key} must be 0 or 1, not '{value}'"))),
    }
}

/// `spec` with one more key.
pub(crate) fn with_key(spec: &str, key: &str, value: impl Display) -> String {
    let separator = if split_keys(spec).is_some() { ',' } else { ':' };
    format!("{spec}{separator}{key}={value}")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn expand(text: &str) -> Vec<String> {
        let spec = Spec::parse(text).unwrap();
        let join = |keys: &Keys| {
            keys.iter().fold(spec.subject.clone(), |name, (key, value)| with_key(&name, key, value))
        };
        spec.combinations.iter().map(join).collect()
    }

    #[test]
    fn ranges_and_alternatives_multiply() {
        assert_eq!(
            expand("x: a=1..2 , b=p|q"),
            ["x:a=1,b=p", "x:a=1,b=q", "x:a=2,b=p", "x:a=2,b=q"]
        );
    }

    #[test]
    fn colons_in_paths_are_not_keys() {
        for path in [r"C:\designs\mine.v", "run 12:30/lut.bin", "a:b/k=4/mine.v"] {
            assert_eq!(Spec::parse(path).unwrap(), Spec::plain(path));
            assert_eq!(Spec::parse(&format!("{path}:swap=1")).unwrap().subject, path);
        }
    }

    #[test]
    fn malformed_keys_are_refused_with_the_cause() {
        for (text, cause) in [
            ("drum:k=", "expected key=value"),
            ("drum:k=3,4", "found '4'"),
            ("drum:k=3,k=4", "twice"),
            ("drum:k=6..3", "rising range"),
            ("drum:k=0..9223372036854775807", "over 4096"),
        ] {
            let error = Spec::parse(text).unwrap_err().to_string();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }

    proptest! {
        #![proptest_config(crate::random::seeded_cases(2000))]

        #[test]
        fn any_text_gives_an_error_or_a_bounded_expansion(text in "[a-c0-9:=,|. é-]{0,24}") {
            if let Ok(spec) = Spec::parse(&text) {
                prop_assert!((1..=MOST_COMBINATIONS).contains(&spec.combinations.len()));
            }
        }
    }
}
