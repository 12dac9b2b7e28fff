//! From `--input` to a list of inputs, each of which is decoded only when it is needed.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_64;

use super::input::Input;
use crate::data::file;
use crate::data::numbers::variables::file_and_name;
use crate::data::shipped::{Content, Dataset};
use crate::data::source::{Array, Source};
use crate::error::{Error, Result};
use crate::random::DEFAULT_SEED;
use crate::workload::options::Options;

pub(super) struct NamedInput {
    /// Unlike that of any other source in its list.
    pub(super) name: String,
    path: PathBuf,
    origin: Origin,
}

enum Origin {
    Shipped {
        content: Content,
        seed: u64,
    },
    File,
    /// A column or a variable of a file.
    Part(PathBuf, String),
    /// A pipe can be read only once.
    Pipe(Vec<u8>),
    Array(Array),
}

/// A file or folder hides a shipped input of its name.
fn shipped<I: Input>(path: &Path) -> Option<&'static Dataset> {
    I::shipped().iter().find(|dataset| path == dataset.name && !path.exists())
}

fn files_in(folder: &Path, is_one: fn(&Path) -> bool) -> Result<impl Iterator<Item = PathBuf>> {
    Ok(file::entries(folder)?.into_iter().filter(move |path| !path.is_dir() && is_one(path)))
}

pub(super) fn has<I: Input>(source: &Source) -> bool {
    let path = match source {
        Source::Path(path) => path,
        Source::Array(array) => return I::is_array(array),
    };
    shipped::<I>(path).is_some()
        || Some(file_and_name(path).0).is_some_and(|file| file.is_file() && I::may_be_file(file))
        || files_in(path, I::is_file).is_ok_and(|mut files| files.next().is_some())
}

/// The inputs that `options` name, each once.
pub(super) fn list<I: Input>(workload: &str, options: &Options) -> Result<Vec<NamedInput>> {
    let seed = options.seed.unwrap_or(DEFAULT_SEED);
    let of = |path: PathBuf, origin| NamedInput { name: String::new(), path, origin };
    let of_shipped = |x: &Dataset| of(x.name.into(), Origin::Shipped { content: x.content, seed });
    let mut sources = Vec::new();
    if options.input.is_empty() {
        sources.extend(I::shipped().iter().map(of_shipped));
    }
    for source in &options.input {
        let path = match source {
            Source::Path(path) => path,
            Source::Array(array) => {
                sources.push(of(source.name().into(), Origin::Array(array.clone())));
                continue;
            }
        };
        let before = sources.len();
        match (shipped::<I>(path), path.metadata()) {
            (Some(dataset), _) => sources.push(of_shipped(dataset)),
            (_, Err(cause)) => match file_and_name(path) {
                (file, Some(name)) => {
                    sources.push(of(path.clone(), Origin::Part(file.into(), name.into())))
                }
                _ => return Err(missing::<I>(workload, path, &cause)),
            },
            (_, Ok(found)) if found.is_file() => sources.push(of(path.clone(), Origin::File)),
            (_, Ok(found)) if found.is_dir() => {
                // Beside recordings, a file of numbers is more likely their index than a signal.
                let is_one = if files_in(path, I::is_file)?.next().is_some() {
                    I::is_file
                } else {
                    I::may_be_file
                };
                sources.extend(files_in(path, is_one)?.map(|path| of(path, Origin::File)));
            }
            _ => sources.push(of(path.clone(), Origin::Pipe(file::read(path, I::MOST_BYTES)?))),
        }
        if sources.len() == before {
            let cause = format!("holds no {} (folders within it are not searched)", I::KIND);
            return Err(Error::in_file(path, cause));
        }
    }
    let mut seen = HashSet::new();
    sources.retain(|NamedInput { path, origin, .. }| {
        matches!(origin, Origin::Array(_))
            || seen.insert(std::path::absolute(path).unwrap_or_else(|_| path.clone()))
    });
    name(&mut sources);
    Ok(sources)
}

/// Gives each source its file's name, or its whole path if it has a namesake.
fn name(sources: &mut [NamedInput]) {
    let short = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let mut counts = HashMap::<_, usize>::new();
    sources.iter().for_each(|source| *counts.entry(short(&source.path)).or_default() += 1);
    for NamedInput { name, path, origin } in sources {
        *name = match (counts[&short(path)], path.to_str()) {
            (1, _) if !matches!(origin, Origin::Array(_)) => short(path),
            (_, Some(whole)) => whole.to_owned(),
            (_, None) => format!("{path:?}"),
        };
    }
}

fn missing<I: Input>(workload: &str, path: &Path, cause: &std::io::Error) -> Error {
    let own = Vec::from_iter(I::shipped().iter().map(|dataset| dataset.name)).join(", ");
    if path.extension().is_none() && path.components().count() == 1 {
        Error::in_file(path, format!("{cause}; the shipped inputs of {workload} are {own}"))
    } else {
        Error::in_file(path, cause)
    }
}

impl NamedInput {
    pub(super) fn of_array(array: Array) -> Self {
        Self {
            name: array.name.clone(),
            path: array.name.clone().into(),
            origin: Origin::Array(array),
        }
    }

    pub(super) fn is_shipped(&self) -> bool {
        matches!(self.origin, Origin::Shipped { .. })
    }

    pub(super) fn file(&self) -> Option<PathBuf> {
        match &self.origin {
            Origin::File => Some(self.path.clone()),
            Origin::Part(file, _) => Some(file.clone()),
            _ => None,
        }
    }

    /// The seed, if the input depends on it.
    pub(super) fn seed(&self) -> Option<u64> {
        match self.origin {
            Origin::Shipped { content: Content::Synthetic(_), seed } => Some(seed),
            _ => None,
        }
    }

    /// None for a synthetic signal.
    fn bytes<I: Input>(&self) -> Result<Cow<'static, [u8]>> {
        Ok(match &self.origin {
            Origin::Shipped { content: Content::Stored(bytes), .. } => Cow::Borrowed(bytes),
            Origin::Shipped { .. } => Cow::Borrowed(&[]),
            Origin::File => file::read(&self.path, I::MOST_BYTES)?.into(),
            Origin::Part(path, _) => file::read(path, I::MOST_BYTES)?.into(),
            Origin::Pipe(bytes) => bytes.clone().into(),
            Origin::Array(array) => {
                [array.to_npy(), array.rate_hz.to_le_bytes().into()].concat().into()
            }
        })
    }

    pub(super) fn content_hash<I: Input>(&self) -> Result<u64> {
        Ok(xxh3_64(&self.bytes::<I>()?))
    }

    pub(super) fn decode<I: Input>(&self) -> Result<I> {
        if let Origin::Shipped { content: Content::Synthetic(make), seed } = self.origin
            && let Some(input) = I::from_audio(make(seed))
        {
            return Ok(input);
        }
        let input = match &self.origin {
            Origin::Array(array) => I::from_array(array),
            Origin::Part(_, name) => I::decode_named(&self.bytes::<I>()?, name),
            _ => I::decode(self.bytes::<I>()?),
        };
        input.map_err(|error| error.about(self.path.display()))
    }
}
