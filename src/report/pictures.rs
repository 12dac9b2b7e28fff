//! A picture beside its reference and their difference, whole and in a crop.

use ndarray::{Array2, ArrayView2, ArrayView3, Axis, Zip, s};

use super::embed;
use super::plot::blend;

/// Larger pictures are reduced by a whole factor. The crop always has the original pixels.
const LONGEST_SIDE: usize = 640;
const CROP_SIDE: usize = 48;

/// The colours of a pixel that is darker than its reference, the same, and lighter.
const DIFFERENCE_COLOURS: [[u8; 3]; 3] = [[33, 82, 160], [255, 255, 255], [190, 40, 30]];

/// Pictures come in threes: exact, approximate and difference.
pub(super) struct Pictures {
    pub(super) views: [String; 3],
    pub(super) crops: [String; 3],
    pub(super) reduction: usize,
    /// The crop's left, top, width and height, in percent of the picture's.
    pub(super) crop_percent: [f32; 4],
    /// The difference that gets the full colour, in levels out of 255.
    pub(super) full_colour: u16,
    pub(super) largest_difference: u16,
}

impl Pictures {
    /// `None` for a picture without pixels.
    pub(super) fn of(exact: ArrayView3<u8>, approximate: ArrayView3<u8>) -> Option<Self> {
        let (rows, columns, channels) = exact.dim();
        if exact.is_empty() || exact.dim() != approximate.dim() {
            return None;
        }
        let colours = s![.., .., ..if channels < 3 { 1 } else { 3 }];
        let (exact, approximate) = (exact.slice(colours), approximate.slice(colours));
        let difference = difference(exact, approximate);
        let (full_colour, largest_difference) = sizes(&difference);

        let reduction = rows.max(columns).div_ceil(LONGEST_SIDE);
        let (height, width) = (rows.min(CROP_SIDE), columns.min(CROP_SIDE));
        let (top, left) = worst_corner(&difference, height, width);
        let (down, across) = (top..top + height, left..left + width);
        let crop = s![down.clone(), across.clone(), ..];
        let percent = |part: usize, whole: usize| 100.0 * part as f32 / whole as f32;
        Some(Self {
            views: [
                picture(exact, reduction),
                picture(approximate, reduction),
                difference_picture(difference.view(), reduction, full_colour),
            ],
            crops: [
                picture(exact.slice(crop), 1),
                picture(approximate.slice(crop), 1),
                difference_picture(difference.slice(s![down, across]), 1, full_colour),
            ],
            reduction,
            crop_percent: [
                percent(left, columns),
                percent(top, rows),
                percent(width, columns),
                percent(height, rows),
            ],
            full_colour,
            largest_difference,
        })
    }
}

/// At each pixel, the difference in the channel that differs most.
fn difference(exact: ArrayView3<u8>, approximate: ArrayView3<u8>) -> Array2<i16> {
    Zip::from(exact.lanes(Axis(2)))
        .and(approximate.lanes(Axis(2)))
        .map_collect(|x, y| largest(x.iter().zip(y).map(|(&x, &y)| i16::from(y) - i16::from(x))))
}

fn largest(differences: impl Iterator<Item = i16>) -> i16 {
    differences.max_by_key(|difference| difference.abs()).unwrap_or(0)
}

/// The size that 99 % of the changed pixels stay within, and the largest.
///
/// Colours scaled to the largest would leave all but a few outliers white.
fn sizes(difference: &Array2<i16>) -> (u16, u16) {
    let mut counts = [0_usize; 256];
    difference.for_each(|difference| counts[usize::from(difference.unsigned_abs())] += 1);
    let above = |size: u16| counts[usize::from(size) + 1..].iter().sum::<usize>();
    let within = |outliers| (0..255).find(|&size| above(size) <= outliers).unwrap_or(255);
    (within(above(0) / 100).max(1), within(0))
}

/// The top left of the window with the most squared error, among those half a window apart.
fn worst_corner(difference: &Array2<i16>, height: usize, width: usize) -> (usize, usize) {
    let starts =
        |whole: usize, part: usize| (0..whole - part).step_by(CROP_SIDE / 2).chain([whole - part]);
    let corners = starts(difference.nrows(), height)
        .flat_map(|top| starts(difference.ncols(), width).map(move |left| (top, left)));
    let error = |&(top, left): &(usize, usize)| {
        let window = difference.slice(s![top..top + height, left..left + width]);
        window.fold(0, |sum, &difference| sum + i64::from(difference).pow(2))
    };
    corners.max_by_key(error).unwrap_or_default()
}

/// The pixels along one axis that the pixel at `index` of a reduced picture stands for.
fn block(index: usize, reduction: usize, length: usize) -> std::ops::Range<usize> {
    index * reduction..length.min((index + 1) * reduction)
}

fn picture(pixels: ArrayView3<u8>, reduction: usize) -> String {
    let (rows, columns, channels) = pixels.dim();
    embed::png(rows.div_ceil(reduction), columns.div_ceil(reduction), |row, column| {
        let (down, across) = (block(row, reduction, rows), block(column, reduction, columns));
        let count = down.len() * across.len();
        std::array::from_fn(|channel| {
            let level = |row, column| usize::from(pixels[[row, column, channel % channels]]);
            let levels = down.clone().flat_map(|row| across.clone().map(move |c| level(row, c)));
            ((levels.sum::<usize>() + count / 2) / count) as u8
        })
    })
}

/// A reduced pixel shows the largest difference among those that it stands for.
fn difference_picture(difference: ArrayView2<i16>, reduction: usize, full_colour: u16) -> String {
    let (rows, columns) = difference.dim();
    embed::png(rows.div_ceil(reduction), columns.div_ceil(reduction), |row, column| {
        let block = s![block(row, reduction, rows), block(column, reduction, columns)];
        let share = f64::from(largest(difference.slice(block).into_iter().copied()))
            / f64::from(full_colour);
        blend(&DIFFERENCE_COLOURS, (share + 1.0) / 2.0)
    })
}

#[cfg(test)]
mod tests {
    use ndarray::Array3;

    use super::*;

    fn decoded(address: &str) -> image::RgbImage {
        image::load_from_memory(&embed::file_at(address)).unwrap().into_rgb8()
    }

    #[test]
    fn one_wrong_pixel_of_a_large_picture_shows_in_the_difference_and_the_crop() {
        let exact = Array3::from_elem((100, 1300, 4), 100);
        let mut approximate = exact.clone();
        approximate[[99, 1299, 1]] = 93;
        let pictures = Pictures::of(exact.view(), approximate.view()).unwrap();
        assert_eq!((pictures.reduction, pictures.largest_difference), (3, 7));

        let difference = decoded(&pictures.views[2]);
        assert_eq!(difference.dimensions(), (434, 34));
        assert_eq!(difference[(433, 33)].0, DIFFERENCE_COLOURS[0]);
        assert_eq!(difference[(432, 33)].0, [255; 3]);
        assert_eq!(decoded(&pictures.crops[0])[(47, 47)].0, [100; 3]);
        assert_eq!(decoded(&pictures.crops[1])[(47, 47)].0, [100, 93, 100]);
    }
}
