//! Results saved as they come, a line each, so that a sweep can be killed at any moment.
//!
//! A result is filed under a hash of all that it depends on, and so is never found once any of
//! that has changed. Its cost has a hash of its own, so new gates or cells only price it again.
//! A line that a kill cut short is no valid JSON, and is passed over.

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use crate::cost::Cost;
use crate::error::{Error, Result};
use crate::results::record::{Record, Shard};
use crate::study::migrate;

const FORMAT: u64 = 1;
const STEM: &str = "journal";
const EXTENSION: &str = "jsonl";

/// Far more than any record takes.
const LONGEST_LINE: u64 = 1 << 24;

/// The first line.
#[derive(Serialize, Deserialize)]
struct Header {
    dspbench_journal: u64,
}

#[derive(Serialize, Deserialize)]
struct Line<R> {
    key: String,
    record: R,
    cost: Option<Priced>,
}

#[derive(Clone)]
pub(super) struct Saved {
    pub(super) record: Record,
    pub(super) cost: Priced,
}

/// The part of a record that is its cost, with a hash of all that this depends on.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Priced {
    pub(super) key: String,
    #[serde(flatten)]
    pub(super) cost: Cost,
}

pub(crate) struct Journal {
    path: PathBuf,
    file: Mutex<File>,
    saved: HashMap<String, Saved>,
}

impl Journal {
    /// Each shard has a file of its own, so that shards can share a folder.
    pub(crate) fn path(folder: &Path, shard: Shard) -> PathBuf {
        let part = if shard.is_whole() { String::new() } else { format!("-{shard:#}") };
        folder.join(format!("{STEM}{part}.{EXTENSION}"))
    }

    /// Opens the journal of `shard` for writing, and reads those of all shards in `folder`.
    pub(crate) fn open(folder: &Path, shard: Shard) -> Result<Self> {
        let path = Self::path(folder, shard);
        let failed = |cause: io::Error| Error::in_file(&path, cause);
        // On Windows, no other handle may change a locked file, and none that appends may cut it.
        let file = File::options().read(true).write(true).create(true).truncate(false).open(&path);
        let mut file = file.map_err(failed)?;
        // A file system without locks is no reason to stop.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::in_file(&path, "another sweep is writing to it; use another --out"));
        }
        let mut saved = HashMap::new();
        let own = read(&file).map_err(|error| error.about(path.display()))?;
        for other in others(folder, &path) {
            saved.extend(other.ok().and_then(|f| read(&f).ok()).unwrap_or_default().records);
        }
        saved.extend(own.records);

        file.set_len(own.sound_bytes).and_then(|()| file.seek(SeekFrom::End(0))).map_err(failed)?;
        let journal = Self { path, file: Mutex::new(file), saved };
        if own.sound_bytes == 0 {
            journal.append(&Header { dspbench_journal: FORMAT })?;
        }
        Ok(journal)
    }

    pub(super) fn get(&self, key: &str) -> Option<&Saved> {
        self.saved.get(key)
    }

    pub(super) fn save(&self, key: &str, record: &Record, cost: Priced) -> Result<()> {
        self.append(&Line { key: key.to_owned(), record, cost: Some(cost) })
    }

    fn append(&self, line: &impl Serialize) -> Result<()> {
        let line = serde_json::to_string(line).expect("all keys are text") + "\n";
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.write_all(line.as_bytes()).map_err(|cause| Error::in_file(&self.path, cause))
    }
}

fn others(folder: &Path, own: &Path) -> impl Iterator<Item = io::Result<File>> {
    let is_journal = move |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.starts_with(STEM) && name.ends_with(EXTENSION) && path != own && path.is_file()
    };
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.map(|entry| entry.path()).filter(is_journal).map(File::open)
}

#[derive(Default)]
struct Content {
    records: Vec<(String, Saved)>,
    /// The length up to the end of the last whole line, or 0 if nothing is worth keeping.
    sound_bytes: u64,
}

fn read(file: &File) -> Result<Content> {
    let mut reader = BufReader::new(file);
    let mut next_line = || -> Result<Vec<u8>> {
        let mut line = Vec::new();
        (&mut reader).take(LONGEST_LINE).read_until(b'\n', &mut line).map_err(Error::input)?;
        Ok(line)
    };
    let mut content = Content::default();
    let first = next_line()?;
    let start = br#"{"dspbench_journal""#;
    if !first.ends_with(b"\n") && first.iter().zip(start).all(|(x, y)| x == y) {
        return Ok(content);
    }
    let header: Header = serde_json::from_slice(&first)
        .map_err(|_| Error::input("not the journal of a sweep; move it, or use another --out"))?;
    if header.dspbench_journal != FORMAT {
        return Err(Error::input(format!(
            "the journal has format {}, but this version of dspbench reads format {FORMAT}",
            header.dspbench_journal
        )));
    }
    content.sound_bytes = first.len() as u64;
    loop {
        let line = next_line()?;
        if !line.ends_with(b"\n") {
            break;
        }
        content.sound_bytes += line.len() as u64;
        if let Ok(Line { key, mut record, cost }) = serde_json::from_slice(&line)
            && !migrate::is_outdated(&record)
        {
            migrate::record(&mut record);
            // No key matches a cost that does not say which gates it priced.
            let unkeyed = || Priced { key: String::new(), cost: migrate::cost_within(&record) };
            let cost = cost.unwrap_or_else(unkeyed);
            content.records.push((key, Saved { record, cost }));
        }
    }
    Ok(content)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::verdict::tests::record;

    #[test]
    fn a_journal_cut_at_any_byte_keeps_its_whole_lines_and_takes_more() {
        let folder = tempfile::tempdir().unwrap();
        let open = || Journal::open(folder.path(), Shard::WHOLE).unwrap();
        let [first, second] = ["é", "b"].map(|name| record(name, "x", &[("sqnr_db", 0.1 + 0.2)]));
        open().save("1", &first, Priced::default()).unwrap();
        let path = Journal::path(folder.path(), Shard::WHOLE);
        let whole = fs::read(&path).unwrap();
        for length in 0..=whole.len() {
            fs::write(&path, &whole[..length]).unwrap();
            open().save("2", &second, Priced::default()).unwrap();
            let journal = open();
            assert_eq!(
                journal.get("1").map(|x| &x.record),
                (length == whole.len()).then_some(&first),
                "{length}"
            );
            assert_eq!(journal.get("2").map(|x| &x.record), Some(&second), "{length}");
        }
    }

    #[test]
    fn a_shard_finds_the_results_of_the_others() {
        let folder = tempfile::tempdir().unwrap();
        let open = |shard: &str| Journal::open(folder.path(), shard.parse().unwrap()).unwrap();
        open("1/2").save("1", &Record::default(), Priced::default()).unwrap();
        assert!(open("2/2").get("1").is_some() && open("2/2").get("2").is_none());
    }
}
