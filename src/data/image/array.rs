//! An array in memory as a picture.

use super::Picture;
use super::samples::{Decoded, to_8_bits, zeros};
use crate::data::source::{Array, Values};
use crate::error::{Error, Result};

/// Rows by columns, with up to 4 channels last or first.
pub(crate) fn of_array(array: &Array) -> Result<Picture> {
    let (rows, columns, channels, pixel_step, channel_step) = match array.shape[..] {
        [rows, columns] => (rows, columns, 1, 1, 0),
        [rows, columns, channels @ ..=4] => (rows, columns, channels, channels, 1),
        [channels @ ..=4, rows, columns] => (rows, columns, channels, 1, rows * columns),
        _ => return Err(array.misshapen("a picture has rows, columns and up to 4 channels")),
    };
    let size = [columns, rows].map(|side| side.try_into().unwrap_or(u32::MAX));
    let (mut values, mut rounding) = (zeros(size, channels)?, None);
    let place = |index| index / channels * pixel_step + index % channels * channel_step;
    let samples = (0..array.len()).map(|index| array.real(place(index)));
    let (least, most) = array.range();
    if !array.is_float() && (least < 0.0 || most > 65535.0) {
        let end = if least < 0.0 { least } else { most };
        return Err(Error::input(format!("{end} is outside 0..65535, the range of a picture")));
    } else if array.is_float() || most > 255.0 {
        let samples = Vec::from_iter(samples.map(|sample| sample as f32));
        (values, rounding) = to_8_bits(&samples, channels, 16, array.is_float())?;
    } else {
        let gain = if matches!(*array.values, Values::Bool(_)) { 255 } else { 1 };
        values.iter_mut().zip(samples).for_each(|(value, sample)| *value = gain * sample as u8);
    }
    super::finished(Decoded { size, channels, values, orientation: 1, rounding })
}
