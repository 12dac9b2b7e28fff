//! A file that holds one array, read as a stream: NPY, IDX or a CIFAR batch, plain or gzipped,
//! or an array in an NPZ archive.
//!
//! Errors do not name the file: the caller knows it.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::read::MultiGzDecoder;

use super::array::{Element, Header};
use super::npz::{self, Member};
use super::{file, idx, npy, signature};
use crate::error::{Error, Result};

/// In a CIFAR record, three planes of 32x32 pixels follow the labels.
const CIFAR_PIXELS: u64 = 3 * 32 * 32;
/// The classes of each label: CIFAR-10 has one, and CIFAR-100 a coarse and a fine one.
const CIFAR_CLASSES: [&[u8]; 2] = [&[10], &[20, 100]];
const MOST_CIFAR_BYTES: u64 = 1 << 30;

const MOST_BYTES: u64 = 1 << 40;
/// An array whose first index changes fastest has to be read whole.
const MOST_COLUMN_MAJOR_BYTES: u64 = 1 << 30;

/// Bytes that can be read more than once.
#[derive(Clone)]
pub(crate) enum Origin {
    Shipped(&'static [u8]),
    Memory(Arc<[u8]>),
    File(PathBuf),
    InArchive(PathBuf, Member),
}

type Stream = Box<dyn Read + Send>;

impl Origin {
    /// The file at `path`, or if it is an NPZ archive each of its arrays. `FILE:NAME` names one.
    pub(crate) fn all_at(path: &Path) -> Result<Vec<Self>> {
        let parts = path.to_str().and_then(|path| path.rsplit_once(':')).filter(|_| !path.exists());
        let (archive, name) =
            parts.map_or((path, None), |(file, name)| (file.as_ref(), Some(name)));
        if !file::head(archive).starts_with(b"PK\x03\x04") {
            return Ok(vec![Self::File(path.into())]);
        }
        let members = npz::members(archive)?;
        let chosen = members.iter().filter(|member| name.is_none_or(|name| name == member.name));
        let chosen =
            Vec::from_iter(chosen.map(|member| Self::InArchive(archive.into(), member.clone())));
        match name.filter(|_| chosen.is_empty()) {
            Some(name) => Err(Error::unknown("array", name, members.iter().map(|x| &*x.name))),
            None => Ok(chosen),
        }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Self::Shipped(_) | Self::Memory(_) => None,
            Self::File(path) | Self::InArchive(path, _) => Some(path),
        }
    }

    /// The array's name, if it is in an archive.
    pub(crate) fn member(&self) -> Option<&str> {
        if let Self::InArchive(_, member) = self { Some(&member.name) } else { None }
    }

    /// The bytes as they are stored, and their number.
    pub(crate) fn open(&self) -> Result<(Stream, u64)> {
        match self {
            Self::Shipped(bytes) => Ok((Box::new(*bytes), bytes.len() as u64)),
            Self::Memory(bytes) => Ok((Box::new(Cursor::new(bytes.clone())), bytes.len() as u64)),
            Self::InArchive(path, member) => {
                member.open(path).map(|(x, length)| (Box::new(x) as _, length))
            }
            Self::File(path) => {
                let metadata = path.metadata().map_err(Error::input)?;
                if !metadata.is_file() {
                    return Err(Error::input("not a plain file, which can be read more than once"));
                }
                let file = File::open(path).map_err(Error::input)?;
                Ok((Box::new(BufReader::with_capacity(1 << 16, file)), metadata.len()))
            }
        }
    }
}

/// The first bytes of a stream, and the stream with those bytes still to be read.
fn peek(mut stream: Stream) -> Result<(Vec<u8>, Stream)> {
    let mut start = Vec::new();
    stream.by_ref().take(512).read_to_end(&mut start).map_err(damaged)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(stream))))
}

fn damaged(cause: io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::UnexpectedEof => Error::input("cut short"),
        _ => Error::input(cause),
    }
}

/// An open array, whose values come with the last index changing fastest.
pub(crate) struct ArrayFile {
    pub(crate) element: Element,
    pub(crate) shape: Vec<usize>,
    /// The classes of each label that comes before an item, as in a CIFAR batch.
    pub(crate) label_classes: &'static [u8],
    stream: Stream,
    bytes_left: u64,
}

impl ArrayFile {
    /// `None` if the content is of none of the formats.
    pub(crate) fn open(origin: &Origin) -> Result<Option<Self>> {
        let (stream, length) = origin.open()?;
        let (mut start, mut stream) = peek(stream)?;
        let is_gzipped = start.starts_with(&[0x1f, 0x8b]);
        if is_gzipped {
            (start, stream) = peek(Box::new(MultiGzDecoder::new(stream)))?;
        }
        if start.get(257..262) == Some(b"ustar") {
            return Err(Error::input("a tar archive; unpack it and name a file from it"));
        } else if signature::is_pickle(&start) {
            return Err(Error::input(signature::PICKLE));
        }
        let mut after_header = &start[..];
        let fills = |header: Header, rest: &[u8]| {
            header
                .size(MOST_BYTES)
                .is_ok_and(|size| size + (start.len() - rest.len()) as u64 == length)
        };
        let is_whole_idx =
            idx::read_header(&mut after_header).is_ok_and(|x| is_gzipped || fills(x, after_header));
        let fits = |classes: &&[u8]| {
            start.len() > 1 && start.iter().zip(*classes).all(|(x, most)| x < most)
        };
        if !is_whole_idx && CIFAR_CLASSES.iter().any(fits) {
            let unpacked = || {
                io::copy(
                    &mut MultiGzDecoder::new(origin.open()?.0).take(MOST_CIFAR_BYTES),
                    &mut io::sink(),
                )
                .map_err(damaged)
            };
            let length = if is_gzipped { unpacked()? } else { length };
            let is_whole =
                |classes: &&[u8]| length.is_multiple_of(CIFAR_PIXELS + classes.len() as u64);
            if let Some(label_classes) = CIFAR_CLASSES.into_iter().filter(fits).find(is_whole) {
                let records = length / (CIFAR_PIXELS + label_classes.len() as u64);
                let (shape, bytes_left) =
                    (vec![records as usize, 3, 32, 32], records * CIFAR_PIXELS);
                return Ok(Some(Self {
                    element: Element::U8,
                    shape,
                    label_classes,
                    stream,
                    bytes_left,
                }));
            }
        }

        let mut counted = stream.take(u64::MAX);
        let header = if idx::matches(&start) {
            idx::read_header(&mut counted)?
        } else if start.starts_with(npy::MAGIC) {
            npy::read_header(&mut counted)?
        } else {
            return Ok(None);
        };
        let stored = length.saturating_sub(u64::MAX - counted.limit());
        let (Header { element, shape, .. }, size) = (header.clone(), header.size(MOST_BYTES)?);
        if !is_gzipped && stored != size {
            let cause = if stored < size { "cut short" } else { "more than one array" };
            return Err(Error::input(format!(
                "{cause}: shape {shape:?} of {element} takes {size} bytes, but {stored} follow the header"
            )));
        }
        let mut stream = counted.into_inner();
        if header.column_major {
            let array = header.read_values(&mut stream, MOST_COLUMN_MAJOR_BYTES)?;
            stream = Box::new(Cursor::new(array.stored).chain(stream));
        }
        Ok(Some(Self { element, shape, label_classes: &[], stream, bytes_left: size }))
    }

    /// Fills `item` with the next values, and gives the labels that the file has for them.
    pub(crate) fn read(&mut self, item: &mut [u8]) -> Result<Vec<u8>> {
        let mut labels = vec![0; self.label_classes.len()];
        self.stream.read_exact(&mut labels).map_err(damaged)?;
        if let Some((label, _)) = labels.iter().zip(self.label_classes).find(|(x, most)| x >= most)
        {
            return Err(Error::input(format!("not a CIFAR batch: a record has label {label}")));
        }
        self.stream.read_exact(item).map_err(damaged)?;
        self.bytes_left = self.bytes_left.saturating_sub(item.len() as u64);
        // Reading on to the end has a gzipped file's checksum verified.
        if self.bytes_left == 0 && self.stream.read(&mut [0]).map_err(damaged)? > 0 {
            return Err(Error::input("more than one array: bytes follow the last value"));
        }
        Ok(labels)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::data::labels;
    use crate::random::{Random, damaged, fuzz_cases};

    const CIFAR_RECORD: usize = 3073;

    #[test]
    fn a_cifar_batch_gives_labels_and_planes_even_if_it_starts_as_idx_does() {
        let mut batch = vec![7; 2 * CIFAR_RECORD];
        batch[..4].copy_from_slice(&[0, 0, 8, 3]);
        let mut file = ArrayFile::open(&Origin::Shipped(batch.leak())).unwrap().unwrap();
        assert_eq!(file.shape, [2, 3, 32, 32]);
        let mut pixels = [0; 3072];
        assert_eq!((file.read(&mut pixels).unwrap(), &pixels[..4]), (vec![0], &[0, 8, 3, 7][..]));
        assert_eq!((file.read(&mut pixels).unwrap(), pixels), (vec![7], [7; 3072]));
    }

    #[test]
    fn a_gzipped_cifar_100_batch_gives_both_labels() {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(&[&[19, 99][..], &[7; 3072]].concat().repeat(3)).unwrap();
        let mut file =
            ArrayFile::open(&Origin::Shipped(encoder.finish().unwrap().leak())).unwrap().unwrap();
        assert_eq!(file.shape, [3, 3, 32, 32]);
        let mut pixels = [0; 3072];
        assert_eq!((file.read(&mut pixels).unwrap(), pixels), (vec![19, 99], [7; 3072]));
    }

    #[test]
    fn idx_values_are_big_endian() {
        let file = &[0, 0, 0x0B, 1, 0, 0, 0, 2, 1, 2, 0, 3];
        assert_eq!(labels::read(&Origin::Shipped(file), (2, &[]), 1000).unwrap().classes, [258, 3]);
    }

    #[test]
    fn damaged_files_give_errors_and_never_panic() {
        let one_hot = npy::encode(&[3, 2], &[0f32, 1.0, 1.0, 0.0, 0.0, 1.0]);
        let at = one_hot.windows(5).position(|word| word == b"False").unwrap();
        let mut column_major = one_hot.clone();
        column_major[at..at + 5].copy_from_slice(b"True ");
        let idx = vec![0, 0, 8, 2, 0, 0, 0, 3, 0, 0, 0, 1, 1, 0, 1];
        let seeds =
            [one_hot, column_major, idx, b"label\n1\n0\n1\n".to_vec(), vec![1; CIFAR_RECORD]];
        let (folder, mut random, mut accepted) = (tempfile::tempdir().unwrap(), Random::new(1), 0);
        let path = folder.path().join("array");
        let mut output = File::create(&path).unwrap();
        for case in 0..fuzz_cases(3000) as usize {
            let mut content = damaged(&seeds[case % seeds.len()], &mut random);
            if case % 4 == 0 {
                let mut encoder =
                    flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
                encoder.write_all(&content).unwrap();
                content = encoder.finish().unwrap();
            }
            if case % 16 == 0 {
                content = damaged(&content, &mut random);
            }
            io::Seek::rewind(&mut output).unwrap();
            output.write_all(&content).and_then(|()| output.set_len(content.len() as u64)).unwrap();
            let origin = Origin::File(path.clone());
            if let Ok(labels::Labels { classes: labels, .. }) = labels::read(&origin, (3, &[]), 2) {
                assert!(labels.len() == 3 && labels.iter().all(|&label| label < 2));
                accepted += 1;
            }
            if let Ok(Some(mut file)) = ArrayFile::open(&origin) {
                let mut item = vec![0; if file.label_classes.is_empty() { 1 } else { 3072 }];
                assert!((0..4096).any(|_| file.read(&mut item).is_err()), "it reads past the end");
            }
        }
        assert!(accepted > 0);
    }
}
