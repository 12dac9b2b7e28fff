//! A picture and its reference, as much of them as a page has room for.

use ndarray::{Array2, ArrayView3, s};

use super::embed;
use crate::data::image::colours;

/// Each as rows and columns. A wide cut holds every shipped picture whole.
const CROP: [usize; 2] = [96, 128];
const WIDE: [usize; 2] = [640, 768];
const THUMBNAIL_SIDE: usize = 96;
/// Damage is rated in squares of this many pixels.
const CELL: usize = 8;

pub(in crate::results::report) struct Pictures {
    /// Rows and columns.
    pub(in crate::results::report) size: [usize; 2],
    pub(in crate::results::report) crop: Cut,
    /// The reference, reduced, which shows where a cut lies.
    pub(in crate::results::report) thumbnail: String,
}

/// The same part of both pictures, with its original pixels.
pub(in crate::results::report) struct Cut {
    /// Left, top, width and height.
    pub(in crate::results::report) window: [usize; 4],
    /// The exact and the approximate one.
    pub(in crate::results::report) files: [String; 2],
}

impl Pictures {
    /// `None` for a picture without pixels.
    pub(in crate::results::report) fn of(
        exact: ArrayView3<u8>,
        approximate: ArrayView3<u8>,
        corner: Corner,
    ) -> Option<Self> {
        if exact.is_empty() || exact.dim() != approximate.dim() {
            return None;
        }
        let (rows, columns, _) = exact.dim();
        Some(Self {
            size: [rows, columns],
            crop: Cut::of([exact.view(), approximate.view()], corner, CROP),
            thumbnail: picture(exact, rows.max(columns).div_ceil(THUMBNAIL_SIDE)),
        })
    }

    /// The whole of the same pictures or, if they are large, the crop's surroundings.
    pub(in crate::results::report) fn wide(
        &self,
        exact: ArrayView3<u8>,
        approximate: ArrayView3<u8>,
    ) -> Cut {
        let [left, top, ..] = self.crop.window;
        let corner = [0, 1].map(|x| [top, left][x].saturating_sub((WIDE[x] - CROP[x]) / 2));
        Cut::of([exact.view(), approximate.view()], corner, WIDE)
    }
}

impl Cut {
    /// Of `size` and at `corner`, as far as the pictures allow.
    fn of(pictures: [ArrayView3<u8>; 2], corner: [usize; 2], size: [usize; 2]) -> Self {
        let whole = pictures[0].shape();
        let [height, width] = [0, 1].map(|axis| size[axis].min(whole[axis]));
        let (top, left) = (corner[0].min(whole[0] - height), corner[1].min(whole[1] - width));
        let part = s![top..top + height, left..left + width, ..];
        Self {
            window: [left, top, width, height],
            files: pictures.map(|x| picture(x.slice(part), 1)),
        }
    }
}

/// The row and column at which a crop starts.
pub(super) type Corner = [usize; 2];

/// Where the damage is easiest to see or, if there is none, where it would be.
pub(super) fn worst_spot(exact: ArrayView3<u8>, approximate: ArrayView3<u8>) -> Corner {
    if exact.is_empty() || exact.dim() != approximate.dim() {
        return Corner::default();
    }
    let slight = (exact == approximate).then(|| exact.mapv(|level| level ^ 1));
    most_visible(&visibility(exact, slight.as_ref().map_or(approximate.view(), |x| x.view())))
}

/// For each cell, the squared error over what the eye would overlook there. It overlooks more in
/// the dark, and more in texture than on a smooth surface.
fn visibility(exact: ArrayView3<u8>, approximate: ArrayView3<u8>) -> Array2<f64> {
    let (rows, columns, channels) = exact.dim();
    Array2::from_shape_fn((rows.div_ceil(CELL), columns.div_ceil(CELL)), |(row, column)| {
        let of_channel = |channel: usize| {
            let cell = s![block(row, CELL, rows), block(column, CELL, columns), channel];
            let (mut sum, mut squares, mut errors) = (0, 0, 0);
            for (&x, &y) in exact.slice(cell).iter().zip(approximate.slice(cell)) {
                sum += u32::from(x);
                squares += u32::from(x).pow(2);
                errors += u32::from(x.abs_diff(y)).pow(2);
            }
            let count = exact.slice(cell).len() as f64;
            let mean = f64::from(sum) / count;
            let deviation = (f64::from(squares) / count - mean * mean).max(0.0).sqrt();
            let overlooked = 3.0 + (90.0 - mean).max(0.0) / 3.0 + deviation / 8.0;
            f64::from(errors) / overlooked.powi(2)
        };
        (0..colours(channels)).map(of_channel).sum()
    })
}

/// The row and column of the crop that holds most of `cells`.
fn most_visible(cells: &Array2<f64>) -> [usize; 2] {
    let [height, width] = [0, 1].map(|axis| (CROP[axis] / CELL).min(cells.shape()[axis]));
    let across = cells.ncols() + 1 - width;
    let sums = cells.windows((height, width)).into_iter().map(|window| window.sum());
    let (best, _) = sums.enumerate().max_by(|x, y| x.1.total_cmp(&y.1)).unwrap_or_default();
    [best / across * CELL, best % across * CELL]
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
            let level =
                |row, column| usize::from(pixels[[row, column, channel % colours(channels)]]);
            let levels = down.clone().flat_map(|row| across.clone().map(move |c| level(row, c)));
            ((levels.sum::<usize>() + count / 2) / count) as u8
        })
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
    fn one_wrong_pixel_of_a_large_picture_is_in_both_cuts_as_it_is() {
        let exact = Array3::from_elem((100, 1300, 4), 100);
        let mut approximate = exact.clone();
        approximate[[99, 1299, 1]] = 93;
        let corner = worst_spot(exact.view(), approximate.view());
        let pictures = Pictures::of(exact.view(), approximate.view(), corner).unwrap();
        let wide = pictures.wide(exact.view(), approximate.view());
        assert_eq!([pictures.crop.window, wide.window], [[1172, 4, 128, 96], [532, 0, 768, 100]]);
        for (cut, corner) in [(pictures.crop, (127, 95)), (wide, (767, 99))] {
            assert_eq!(cut.files.map(|file| decoded(&file)[corner].0), [[100; 3], [100, 93, 100]]);
        }
    }

    #[test]
    fn the_crop_is_on_an_error_in_the_light_rather_than_a_larger_one_in_the_dark() {
        let exact = Array3::from_shape_fn((96, 512, 1), |(_, x, _)| if x < 384 { 5 } else { 150 });
        let approximate = exact.mapv(|level| level + if level == 5 { 12 } else { 4 });
        let corner = worst_spot(exact.view(), approximate.view());
        let pictures = Pictures::of(exact.view(), approximate.view(), corner).unwrap();
        assert_eq!(pictures.crop.window, [384, 0, 128, 96]);
    }
}
