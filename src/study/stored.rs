//! Reports from records: fresh ones, and those of files, which may be the shards of a study.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use serde::Deserialize;

use super::migrate::Document;
use super::tasks;
use crate::error::{Error, Result};
use crate::multiplier::{Family, every_family};
use crate::results::record::{Record, SCHEMA, Shard};
use crate::results::report::{Label, RECORDS_FILE, Report};
use crate::results::verdict::{Criteria, Source};

const MOST_BYTES: u64 = 1 << 30;

impl Record {
    /// Reads the text that `--format json` prints and `records.json` holds.
    pub fn from_json(text: &str) -> Result<Vec<Self>> {
        Ok(parse(text)?.0)
    }
}

impl Report {
    /// A report of `records` that has no requirements yet.
    pub fn new(records: Vec<Record>) -> Self {
        Self::judged(records, Criteria::default(), Vec::new())
    }

    /// Reads a `records.json`, or the folder that holds one, with its requirements.
    pub fn open(path: impl Into<PathBuf>) -> Result<Self> {
        Self::merged(&[path.into()], Err)
    }

    pub(crate) fn judged(records: Vec<Record>, criteria: Criteria, inputs: Vec<PathBuf>) -> Self {
        Self { records, inputs, label: Label { criteria, ..Label::default() }, ..Self::default() }
            .described()
    }

    /// With a description of each task that has records, and of each built-in family.
    pub(crate) fn described(mut self) -> Self {
        tasks::describe(self.records.iter().chain(&self.errors), &mut self.label.tasks);
        let source =
            |own: &Family| Source { family: own.name, title: own.title(), text: own.source };
        self.sources = every_family().map(source).collect();
        self
    }

    /// The records of files or folders. `on_gap` decides about a study that lacks a shard.
    pub(crate) fn merged(paths: &[PathBuf], on_gap: impl Fn(Error) -> Result<()>) -> Result<Self> {
        let file =
            |path: &PathBuf| if path.is_dir() { path.join(RECORDS_FILE) } else { path.clone() };
        let inputs: Vec<_> = paths.iter().map(file).collect();
        let (records, mut label, gaps) = merge(&inputs)?;
        label.criteria.is_partial |= !gaps.is_empty();
        gaps.into_iter().try_for_each(on_gap)?;
        if records.is_empty() {
            return Err(Error::in_file(&inputs[0], "holds no records"));
        }
        Ok(Self { records, inputs, label, ..Self::default() }.described().rebased())
    }
}

fn parse(text: &str) -> Result<(Vec<Record>, Label)> {
    #[derive(Deserialize)]
    struct Version {
        schema: u64,
    }
    let text = text.trim_start_matches('\u{feff}');
    let malformed = |cause| Error::input(format!("not a dspbench records file: {cause}"));
    let Version { schema } = serde_json::from_str(text).map_err(malformed)?;
    if schema != SCHEMA {
        return Err(Error::input(format!(
            "the records have schema {schema}, but this version of dspbench reads schema {SCHEMA}"
        )));
    }
    Ok(serde_json::from_str::<Document>(text).map_err(malformed)?.migrated())
}

/// The records of all `files`, each once, with the shards of a study in that study's own order.
///
/// With them come the label of all, and an error for each study that lacks a shard.
fn merge(files: &[PathBuf]) -> Result<(Vec<Record>, Label, Vec<Error>)> {
    type Shards<'a> = BTreeMap<usize, (&'a Path, Vec<Record>)>;
    let mut studies: IndexMap<(String, usize), Shards> = IndexMap::new();
    let (mut criteria, mut tasks) = (Vec::new(), Vec::new());
    for (number, path) in files.iter().enumerate() {
        let text = crate::data::text::read(path, MOST_BYTES)?;
        let (records, label) = parse(&text).map_err(|error| error.about(path.display()))?;
        criteria.push(label.criteria);
        // Those that dspbench can describe are described anew, for the records of all files.
        tasks.extend(label.tasks.into_iter().filter(|task| !tasks::is_ours(&task.name)));
        let (study, shard) =
            label.shard.map_or((number.to_string(), Shard::WHOLE), |shard| (label.study, shard));
        studies.entry((study, shard.count)).or_default().insert(shard.index, (path, records));
    }
    let criteria = criteria.into_iter().reduce(Criteria::merged).unwrap_or_default();
    let tasks = IndexMap::<_, _>::from_iter(tasks.into_iter().map(|x| (x.name.clone(), x)));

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
    Ok((merged, Label { criteria, tasks: tasks.into_values().collect(), ..Label::default() }, gaps))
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::metric::{PSNR_DB, SQNR_DB, SSIM, WCE};

    #[test]
    fn infinite_undefined_and_huge_figures_survive_json() {
        let mut record = Record::default();
        record.metrics.set(PSNR_DB, f64::INFINITY);
        record.metrics.set(SQNR_DB, f64::NEG_INFINITY);
        record.metrics.set(SSIM, f64::NAN);
        record.metrics.set_count(WCE, u64::MAX);
        let json = Record::to_json(&[record.clone()]);
        for pair in [r#""psnr_db": "inf""#, r#""ssim": null"#, r#""wce": 18446744073709551615"#] {
            assert!(json.contains(pair), "{pair} is not in {json}");
        }
        assert_eq!(Record::from_json(&json).unwrap(), [record.clone()]);
        assert_eq!(record.metrics.get("sqnr_db"), Some(f64::NEG_INFINITY));
        assert_eq!(record.metrics.get("ssim"), None);
    }
}
