//! Pictures as decoders give them, and their way to 8 bits.

use crate::error::{Error, Result};

const MOST_PIXELS: u64 = 1 << 28;

/// The channels that are not alpha.
pub(crate) fn colours(channels: usize) -> usize {
    if channels < 3 { 1 } else { 3 }
}

/// Zeros for each of `each` values of a pixel, if the size is within the limit and there is memory.
pub(super) fn zeros<T: Clone + Default>([width, height]: [u32; 2], each: usize) -> Result<Vec<T>> {
    let pixels = u64::from(width) * u64::from(height);
    if !(1..=MOST_PIXELS).contains(&pixels) {
        return Err(Error::input(format!(
            "the picture has {width}x{height} pixels, where 1 to the limit of {MOST_PIXELS} are read"
        )));
    }
    let length = (pixels as usize).saturating_mul(each);
    match Vec::<T>::new().try_reserve_exact(length) {
        Ok(()) => Ok(vec![T::default(); length]),
        Err(_) => Err(Error::input(format!("there is no memory for {width}x{height} pixels"))),
    }
}

/// Rows of pixels as they are stored, with their channels together.
pub(super) struct Decoded {
    pub(super) size: [u32; 2],
    pub(super) channels: usize,
    pub(super) values: Vec<u8>,
    /// As EXIF numbers it.
    pub(super) orientation: u8,
    /// If they were deeper than 8 bits.
    pub(super) rounding: Option<Rounding>,
}

pub(super) struct Rounding {
    /// The stored value that became 255.
    pub(super) white: f64,
    pub(super) note: String,
}

/// Rounds samples of `bits` bits to 8, and says how.
///
/// Where the colours do not suit their type's range, they are taken to fill a usual other one.
pub(super) fn to_8_bits(
    samples: &[f32],
    channels: usize,
    bits: u8,
    is_float: bool,
) -> Result<(Vec<u8>, Option<Rounding>)> {
    if samples.iter().any(|sample| !sample.is_finite()) {
        return Err(Error::input("a sample of the picture is not a finite number"));
    }
    let of_colours = samples.chunks(channels).flat_map(|pixel| &pixel[..colours(channels)]);
    let (least, most) =
        of_colours.fold((f32::MAX, f32::MIN), |(x, y), &sample| (x.min(sample), y.max(sample)));
    let of_type = if is_float { 1.0 } else { 65535.0 };
    let usual = [255.0, 1023.0, 4095.0, 16383.0, 65535.0].into_iter().find(|&white| white >= most);
    // Filters leave floats a little above 1, and standardised pictures are negative in part.
    let [black, white] = match most {
        _ if least < 0.0 || is_float && most < 2.0 => [least.min(0.0), most.max(1.0)],
        0.0 => [0.0, of_type],
        _ => [0.0, usual.unwrap_or(most)],
    };
    let kind = if is_float { "floating-point".into() } else { format!("{bits}-bit") };
    let note = if [black, white] != [0.0, of_type] {
        format!(
            "the picture's {kind} samples run from {least} to {most}, which does not suit their type's \
             range of 0 to {of_type}; {black} to {white} was taken as black to white, and rounded to 8 bits"
        )
    } else {
        format!("the picture's {kind} samples were rounded to 8 bits")
    };
    let ranges = [[black, white], [black, white], [black, white], [0.0, of_type]];
    let ranges = ranges[3 - colours(channels)..][..channels].iter().cycle();
    let rounded = |(&sample, range): (&f32, &[f32; 2])| {
        let [black, white] = range.map(f64::from);
        ((f64::from(sample) - black) * 255.0 / (white - black)).round() as u8
    };
    Ok((
        samples.iter().zip(ranges).map(rounded).collect(),
        Some(Rounding { white: white.into(), note }),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_beyond_their_range_are_scaled_and_not_clipped() {
        for (samples, pixels) in
            [([-1.0, -0.6, 1.0], [0, 51, 255]), ([0.0, 1.0, 1.25], [0, 204, 255])]
        {
            assert_eq!(to_8_bits(&samples, 1, 32, true).unwrap().0, pixels);
        }
    }
}
