//! Pictures as a network's inputs: one file, a folder, or a folder with a subfolder for each class.

use std::path::{Path, PathBuf};

use image::imageops::FilterType;
use image::{DynamicImage, ImageReader};

use super::encoder::Layout;
use crate::error::{Error, Result};

pub(super) struct Listing {
    /// The classes take turns, so that any first few files are a fair sample.
    pub(super) files: Vec<PathBuf>,
    pub(super) labels: Option<Vec<u32>>,
    pub(super) warnings: Vec<String>,
}

/// The pictures in a folder, and its subfolders, both in order of name.
fn entries(folder: &Path) -> Result<[Vec<PathBuf>; 2]> {
    let paths = folder.read_dir().and_then(|all| all.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<_> = paths.map_err(|cause| Error::in_file(folder, cause))?;
    paths.retain(|path| !path.file_name().unwrap_or_default().as_encoded_bytes().starts_with(b"."));
    paths.sort();
    let (folders, files): (Vec<_>, Vec<_>) = paths.into_iter().partition(|x| x.is_dir());
    Ok([files.into_iter().filter(|path| is_picture(path)).collect(), folders])
}

pub(super) fn list(folder: &Path, classes: usize) -> Result<Listing> {
    let [loose, subfolders] = entries(folder)?;
    let by_class = subfolders.iter().map(|subfolder| match entries(subfolder)? {
        [_, inner] if !inner.is_empty() => {
            Err(Error::in_file(subfolder, "a class's folder must hold pictures, not folders"))
        }
        [files, _] => Ok(files),
    });
    let by_class = by_class.collect::<Result<Vec<_>>>()?;
    let longest = by_class.iter().map(Vec::len).max().unwrap_or(0);
    match (loose.len(), longest) {
        (0, 0) => return Err(Error::in_file(folder, "holds no pictures")),
        (_, 0) => return Ok(Listing { files: loose, labels: None, warnings: Vec::new() }),
        (0, _) => {}
        _ => {
            return Err(Error::in_file(
                folder,
                "has pictures both in class folders and beside them",
            ));
        }
    }

    let number = |path: &PathBuf| path.file_name()?.to_str()?.parse::<u32>().ok();
    let numbers: Option<Vec<_>> = subfolders.iter().map(number).collect();
    let mut warnings = Vec::new();
    if numbers.is_none() && subfolders.len() < classes {
        warnings.push(format!(
            "{} folders were taken, in order of name, for the first of the model's {classes} classes; \
             name each by its class's number to say otherwise",
            subfolders.len()
        ));
    }
    let numbers = numbers.unwrap_or_else(|| (0..subfolders.len() as u32).collect());
    if let Some(index) = numbers.iter().position(|&class| class as usize >= classes) {
        let cause =
            format!("would be class {}, but the model's are 0 to {}", numbers[index], classes - 1);
        return Err(Error::in_file(&subfolders[index], cause));
    }
    let turn = |nth| {
        by_class
            .iter()
            .zip(&numbers)
            .filter_map(move |(files, &class)| Some((files.get(nth).cloned()?, class)))
    };
    let (files, labels) = (0..longest).flat_map(|nth: usize| turn(nth)).unzip();
    Ok(Listing { files, labels: Some(labels), warnings })
}

/// The pixels of a picture with its channels last, and whether it had to be made to fit.
pub(super) fn pixels(path: &Path, layout: Layout) -> Result<(Vec<u8>, bool)> {
    let read = || ImageReader::open(path)?.with_guessed_format()?.decode();
    let mut image = DynamicImage::from(read().map_err(|x| Error::in_file(path, x))?.into_rgb8());
    let (height, width, colours) = (image.height() as usize, image.width() as usize, 3);
    let is_resized = (height, width) != (layout.height, layout.width);
    if is_resized {
        image = image.resize_exact(layout.width as u32, layout.height as u32, FilterType::Triangle);
    }
    let loses_colour = layout.channels == 1
        && image.as_bytes().chunks(colours).any(|x| x.iter().any(|&c| c != x[0]));
    let values = if layout.channels == 1 {
        image.into_luma8().into_raw()
    } else {
        image.into_rgb8().into_raw()
    };
    Ok((values, is_resized || loses_colour))
}

pub(super) fn is_picture(path: &Path) -> bool {
    ImageReader::open(path)
        .and_then(|x| x.with_guessed_format())
        .is_ok_and(|x| x.format().is_some())
}
