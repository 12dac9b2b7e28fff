//! An array as audio.

use super::samples::{Audio, Encoding, FLOAT_MAGNITUDE_BITS, check_format};

use crate::data::source::{Array, Values};
use crate::error::{Error, Result};

/// Whether the shape is that of mono or stereo sound, where it could be a picture's too.
pub(crate) fn is_narrow(array: &Array) -> bool {
    matches!(array.shape[..], [_] | [..=2, _] | [_, ..=2])
}

/// The longer axis is time. Whole numbers get the least of 16, 24 and 32 bits that holds them.
pub(crate) fn of_array(array: &Array) -> Result<Audio> {
    let (channels, frame_step, channel_step) = match array.shape[..] {
        [_] => (1, 1, 0),
        [rows, columns] if rows < columns => (rows, 1, columns),
        [_, columns] => (columns, columns, 1),
        _ => return Err(array.misshapen("audio has one or two axes")),
    };
    check_format(channels, array.rate_hz.into())?;
    let place = |index| index / channels * frame_step + index % channels * channel_step;
    let samples = (0..array.len()).map(|index| array.real(place(index)));
    let audio = |magnitude_bits, encoding, bytes| {
        let empty = Audio { channels, magnitude_bits, ..Audio::from_samples(array.rate_hz, []) };
        empty.holding(encoding, bytes).checked()
    };
    let (least, most) = array.range();
    if array.is_float() && (most.max(-least) <= 1.0 || array.reals().any(|x| x.fract() != 0.0)) {
        return audio(
            FLOAT_MAGNITUDE_BITS,
            Encoding::F64,
            samples.flat_map(f64::to_le_bytes).collect(),
        );
    }
    let holds = |&bits: &u32| most.max(-1.0 - least) < f64::from(1u32 << bits);
    let (bits, silence) = match *array.values {
        Values::U8(_) => (Some(7), 128),
        Values::I8(_) => (Some(7), 0),
        _ => ([15, 23, 31].into_iter().find(holds), 0),
    };
    let beyond = || Error::input(format!("samples from {least} to {most} do not fit 32-bit audio"));
    let bits = bits.ok_or_else(beyond)?;
    let words = samples.map(|sample| (sample as i32 - silence) << (31 - bits));
    audio(bits, Encoding::I32, words.flat_map(i32::to_le_bytes).collect())
}
