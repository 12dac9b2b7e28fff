//! Splitting a study between processes, and putting their records together again.

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use indexmap::IndexMap;
use serde::Deserialize;

use crate::error::{Error, Result};
use crate::record::Record;

const MOST_SHARDS: usize = 100_000;
const MOST_BYTES: u64 = 1 << 30;

/// Every `count`-th record of a study, from the one numbered `index`. Numbers start at 1.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Shard {
    index: usize,
    count: usize,
}

/// What a shard's records file says besides its records.
#[derive(Deserialize)]
struct Label {
    shard: Option<Shard>,
    /// A hash of all that the whole study depends on.
    #[serde(default)]
    study: String,
}

impl Shard {
    pub(crate) const WHOLE: Self = Self { index: 1, count: 1 };

    pub(crate) fn is_whole(self) -> bool {
        self.count == 1
    }

    /// Whether it has the record at `position`, counted from 0.
    pub(super) fn has(self, position: usize) -> bool {
        position % self.count == self.index - 1
    }

    /// The records file of this shard of `study`.
    pub(crate) fn to_json(self, study: &str, records: &[Record]) -> String {
        Record::to_json_with(records, [("shard", self.to_string()), ("study", study.to_owned())])
    }
}

/// The records of all `files`, each once, with the shards of a study in that study's own order.
///
/// The second part is an error for each study that lacks a shard.
pub(crate) fn merge(files: &[PathBuf]) -> Result<(Vec<Record>, Vec<Error>)> {
    type Shards<'a> = BTreeMap<usize, (&'a Path, Vec<Record>)>;
    let mut studies: IndexMap<(String, usize), Shards> = IndexMap::new();
    for (number, path) in files.iter().enumerate() {
        let text = crate::data::text::read(path, MOST_BYTES)?;
        let records = Record::from_json(&text).map_err(|error| error.about(path.display()))?;
        let label: Label = serde_json::from_str(&text).map_err(|e| Error::in_file(path, e))?;
        let (study, shard) =
            label.shard.map_or((number.to_string(), Shard::WHOLE), |shard| (label.study, shard));
        studies.entry((study, shard.count)).or_default().insert(shard.index, (path, records));
    }

    let has_rivals = studies.keys().filter(|(_, count)| *count > 1).count() > 1;
    let (mut merged, mut gaps) = (Vec::new(), Vec::new());
    let mut earlier = HashSet::new();
    for ((_, count), shards) in studies {
        gaps.extend(gap(&shards, count, has_rivals));
        let mut placed = Vec::new();
        for (index, (_, records)) in shards {
            placed.extend(records.into_iter().enumerate().map(|(n, record)| ((n, index), record)));
        }
        placed.sort_by_key(|(place, _)| *place);
        let hash = |record: &Record| {
            xxhash_rust::xxh3::xxh3_128(&serde_json::to_vec(record).expect("all keys are text"))
        };
        let hashes: Vec<_> = placed.iter().map(|(_, record)| hash(record)).collect();
        let fresh = placed.into_iter().zip(&hashes).filter(|(_, hash)| !earlier.contains(*hash));
        merged.extend(fresh.map(|((_, record), _)| record));
        earlier.extend(hashes);
    }
    Ok((merged, gaps))
}

fn gap<T>(shards: &BTreeMap<usize, (&Path, T)>, count: usize, has_rivals: bool) -> Option<Error> {
    const MOST_LISTED: usize = 20;
    let missing = (1..=count).filter(|index| !shards.contains_key(index));
    let mut listed: Vec<_> = missing.take(MOST_LISTED).map(|index| index.to_string()).collect();
    listed.first()?;
    listed.extend((count - shards.len() > MOST_LISTED).then(|| "...".into()));
    let hint = if has_rivals {
        "the other shards given differ in their study, settings, input files or count"
    } else {
        "if the shards shared one --out, run the sweep there once more without --shard"
    };
    let (path, _) = shards.values().next()?;
    Some(Error::in_file(
        path,
        format!("its study lacks shard {} of {count} ({hint})", listed.join(", ")),
    ))
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |text: &str| text.trim().parse().ok();
        let numbers = text.split_once('/').and_then(|(i, n)| number(i).zip(number(n)));
        match numbers {
            Some((index, count)) if (1..=count).contains(&index) && count <= MOST_SHARDS => {
                Ok(Self { index, count })
            }
            _ => Err(Error::usage(format!(
                "a shard is I/N, such as 2/8, with I from 1 to N and N up to {MOST_SHARDS}"
            ))),
        }
    }
}

/// `2/8`, or with `#` the form for file names, `2-of-8`.
impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{}", self.index, if f.alternate() { "-of-" } else { "/" }, self.count)
    }
}

impl TryFrom<String> for Shard {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}
