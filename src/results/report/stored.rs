//! Records files: what they say besides their records, and merging them.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::results::record::Record;
use crate::results::verdict::Criteria;
use crate::study::engine::Shard;

const MOST_BYTES: u64 = 1 << 30;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Label {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) shard: Option<Shard>,
    /// With a shard: a hash of all that the whole study depends on.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(crate) study: String,
    #[serde(flatten)]
    pub(crate) criteria: Criteria,
    /// Of designs that nobody asked about, such as the exact multipliers beside those of a `run`.
    /// They are plotted, but neither tabled nor judged.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) plot_only: Vec<Record>,
}

/// The records of all `files`, each once, with the shards of a study in that study's own order.
///
/// With them come the label of all, and an error for each study that lacks a shard.
pub(super) fn merge(files: &[PathBuf]) -> Result<(Vec<Record>, Label, Vec<Error>)> {
    type Shards<'a> = BTreeMap<usize, (&'a Path, Vec<Record>)>;
    let mut studies: IndexMap<(String, usize), Shards> = IndexMap::new();
    let mut criteria = Criteria { every_design: true, ..Criteria::default() };
    let mut plot_only = Vec::new();
    for (number, path) in files.iter().enumerate() {
        let text = crate::data::text::read(path, MOST_BYTES)?;
        let records = Record::from_json(&text).map_err(|error| error.about(path.display()))?;
        let label: Label = serde_json::from_str(&text).map_err(|e| Error::in_file(path, e))?;
        let Criteria { mut require, every_design, rank, is_stopped } = label.criteria;
        require.retain(|requirement| !criteria.require.contains(requirement));
        criteria.require.extend(require);
        criteria.every_design &= every_design;
        criteria.is_stopped |= is_stopped;
        criteria.rank = criteria.rank.or(rank);
        plot_only.extend(label.plot_only);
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
    Ok((merged, Label { criteria, plot_only, ..Label::default() }, gaps))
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
