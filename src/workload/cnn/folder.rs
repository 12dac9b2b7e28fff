//! Pictures as a network's inputs: one file, a folder, or a folder with a subfolder for each class.

use std::path::{Path, PathBuf};

use image::imageops::FilterType;
use image::{DynamicImage, GrayImage, RgbImage};
use ndarray::s;

use super::encoder::Layout;
use super::order::Alternative;
use crate::data::file;
use crate::data::image::{self as picture, Picture};
use crate::error::{Error, Result};

pub(super) struct Listing {
    /// The classes take turns, so that any first few files are a fair sample.
    pub(super) files: Vec<PathBuf>,
    pub(super) labels: Option<Vec<u32>>,
    pub(super) alternative: Option<Alternative>,
    /// The folders' names, unless those are the classes' numbers.
    pub(super) class_names: Vec<String>,
}

/// A resize that keeps the proportions, and then a cut from the middle.
#[derive(Clone, Copy)]
pub(super) struct Crop(f64);

impl Crop {
    const MOST_PIXELS: usize = 1 << 26;

    /// Up to 1, the share of the shorter side that is kept. Above, that side's pixels before the cut.
    pub(super) fn new(value: f64, layout: Layout) -> Result<Self> {
        let side = layout.height.min(layout.width) as f64;
        let share = if value > 1.0 { side / value } else { value };
        if !(0.1..=1.0).contains(&share) {
            return Err(Error::usage(format!(
                "--crop cannot be {value}: give the share to keep, from 0.1 to 1, or the size to resize to, from {side} to {}",
                10.0 * side
            )));
        }
        Ok(Self(share))
    }

    /// The sides to resize a picture to, rounded as torchvision and timm do.
    fn resized(self, [height, width]: [usize; 2], layout: Layout) -> [usize; 2] {
        // A size in pixels must come back from its share.
        let [down, across] =
            [layout.height, layout.width].map(|side| (side as f64 / self.0 + 1e-9) as usize);
        match height * across <= width * down {
            true => [down, width * down / height],
            false => [height * across / width, across],
        }
    }
}

/// The pictures in a folder, and its subfolders, both in order of name.
fn entries(folder: &Path) -> Result<[Vec<PathBuf>; 2]> {
    let (folders, files): (Vec<_>, Vec<_>) =
        file::entries(folder)?.into_iter().partition(|x| x.is_dir());
    Ok([files.into_iter().filter(|path| picture::is_picture(path)).collect(), folders])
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
        (_, 0) => {
            return Ok(Listing {
                files: loose,
                labels: None,
                alternative: None,
                class_names: Vec::new(),
            });
        }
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
    let name = |path: &PathBuf| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let class_names = Vec::from_iter(subfolders.iter().filter(|_| numbers.is_none()).map(name));
    if numbers.is_none() && subfolders.len() < classes {
        let cause = format!(
            "has {} class folders, but the model has {classes} classes, so their order cannot number \
             them; add the missing folders, empty if need be, or name each by its class's number",
            subfolders.len()
        );
        return Err(Error::in_file(folder, cause));
    }
    let numbers = numbers.unwrap_or_else(|| (0..subfolders.len() as u32).collect());
    if let Some(index) = numbers.iter().position(|&class| class as usize >= classes) {
        let cause =
            format!("would be class {}, but the model's are 0 to {}", numbers[index], classes - 1);
        return Err(Error::in_file(&subfolders[index], cause));
    }
    let turn = |nth| {
        (0u32..)
            .zip(&by_class)
            .filter_map(move |(place, files)| Some((files.get(nth).cloned()?, place)))
    };
    let (files, places): (_, Vec<_>) = (0..longest).flat_map(|nth: usize| turn(nth)).unzip();
    let labels = places.iter().map(|&place| numbers[place as usize]).collect();
    let alternative = (subfolders.len() == classes).then(|| Alternative::as_torchvision(places));
    Ok(Listing { files, labels: Some(labels), alternative, class_names })
}

/// The pixels of a picture with its channels last, and what was changed to get them.
pub(super) fn pixels(
    path: &Path,
    layout: Layout,
    crop: Option<Crop>,
) -> Result<(Vec<u8>, Vec<String>)> {
    let Picture { pixels, mut notes, .. } = picture::read(path)?;
    let (height, width, channels) = pixels.dim();
    let colours = picture::colours(channels);
    let values = pixels.slice(s![.., .., ..colours]).iter().copied().collect();
    let image = match colours {
        1 => GrayImage::from_raw(width as u32, height as u32, values).map(DynamicImage::from),
        _ => RgbImage::from_raw(width as u32, height as u32, values).map(DynamicImage::from),
    };
    let mut image = image.expect("the values fill the picture");
    let [down, across] =
        crop.map_or([layout.height, layout.width], |x| x.resized([height, width], layout));
    if down * across > Crop::MOST_PIXELS {
        return Err(Error::in_file(path, "is too long and narrow for --crop"));
    } else if (height, width) != (down, across) {
        image = image.resize_exact(across as u32, down as u32, FilterType::Triangle);
        let hint =
            if height * across == width * down { "" } else { ", which stretched some; see --crop" };
        notes.extend(
            crop.is_none().then(|| format!("pictures were resized to {across}x{down}{hint}")),
        );
    }
    if crop.is_some() {
        let margin =
            |whole: usize, kept: usize| ((whole - kept) as f64 / 2.0).round_ties_even() as u32;
        let (left, top) = (margin(across, layout.width), margin(down, layout.height));
        image = image.crop_imm(left, top, layout.width as u32, layout.height as u32);
    }
    if colours > layout.channels {
        notes.push("colour pictures were made grey".into());
    }
    match layout.channels {
        1 => Ok((image.into_luma8().into_raw(), notes)),
        _ => Ok((image.into_rgb8().into_raw(), notes)),
    }
}
