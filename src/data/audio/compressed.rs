//! FLAC, AIFF, MP3 and Ogg, which Symphonia decodes.

use std::borrow::Cow;
use std::io::Cursor;

use symphonia::core::audio::GenericAudioBufferRef;
use symphonia::core::codecs::audio::AudioDecoderOptions;
use symphonia::core::errors::Error as Failure;
use symphonia::core::formats::TrackType;
use symphonia::core::io::MediaSourceStream;
use symphonia::default::{get_codecs, get_probe};

use super::samples::{Audio, Encoding, FLOAT_MAGNITUDE_BITS, MOST_BYTES, check_format};
use crate::error::{Error, Result};

/// `format` is the name for messages.
pub(super) fn decode(bytes: Cow<'static, [u8]>, format: &str) -> Result<Audio> {
    let cut_short = || Error::input(format!("the {format} file is cut short or damaged"));
    let failed = |cause| match cause {
        Failure::IoError(_) => cut_short(),
        Failure::ResetRequired => {
            Error::input(format!("the {format} file holds several streams; convert it to WAV"))
        }
        cause => Error::input(format!("the {format} file cannot be decoded: {cause}")),
    };
    let stream = MediaSourceStream::new(Box::new(Cursor::new(bytes)), Default::default());
    let reader =
        get_probe().probe(&Default::default(), stream, Default::default(), Default::default());
    let mut reader = reader.map_err(failed)?;
    let other_codec = || {
        Error::input(format!(
            "this {format} file's codec, such as Opus, is not read; convert it to WAV"
        ))
    };
    let track = reader.default_track(TrackType::Audio).ok_or_else(other_codec)?.clone();
    let parameters = track.codec_params.as_ref().and_then(|x| x.audio()).ok_or_else(other_codec)?;
    let options = AudioDecoderOptions::default().verify(true);
    let mut decoder =
        get_codecs().make_audio_decoder(parameters, &options).map_err(|_| other_codec())?;

    let (mut data, mut packet_bytes, mut first) = (Vec::new(), Vec::new(), None);
    while let Some(packet) = reader.next_packet().map_err(failed)? {
        if packet.track_id != track.id {
            continue;
        }
        let buffer = decoder.decode(&packet).map_err(failed)?;
        let layout = (
            buffer.spec().channels().count(),
            buffer.spec().rate(),
            append(&buffer, &mut packet_bytes),
        );
        if *first.get_or_insert(layout) != layout {
            return Err(Error::input(format!(
                "the {format} file changes its rate or its channels"
            )));
        } else if data.len() as u64 > MOST_BYTES || data.try_reserve(packet_bytes.len()).is_err() {
            return Err(Error::input(
                "the decoded samples are larger than the limit of 4 GiB, or than the memory",
            ));
        }
        data.append(&mut packet_bytes);
    }
    let (channels, rate_hz, encoding) = first.filter(|_| !data.is_empty()).ok_or_else(|| {
        Error::input(format!("the {format} file holds no samples, or is cut short"))
    })?;
    check_format(channels, rate_hz.into())?;
    let magnitude_bits = match encoding {
        Encoding::F32 => FLOAT_MAGNITUDE_BITS,
        _ => parameters.bits_per_sample.unwrap_or(16).clamp(2, 32) - 1,
    };
    let audio = Audio { channels, magnitude_bits, ..Audio::from_samples(rate_hz, []) }
        .holding(encoding, data);
    // An MP3 file need not state its length, which is then a guess.
    let is_short =
        format != "MP3" && track.num_frames.is_some_and(|stated| stated > audio.frames() as u64);
    if is_short || decoder.finalize().verify_ok == Some(false) {
        Err(cut_short())
    } else {
        Ok(audio)
    }
}

/// Appends the samples, with the channels interleaved.
fn append(buffer: &GenericAudioBufferRef, bytes: &mut Vec<u8>) -> Encoding {
    if let GenericAudioBufferRef::F32(_) | GenericAudioBufferRef::F64(_) = buffer {
        let mut samples = Vec::<f32>::new();
        buffer.copy_to_vec_interleaved(&mut samples);
        bytes.extend(samples.into_iter().flat_map(f32::to_le_bytes));
        Encoding::F32
    } else {
        let mut samples = Vec::<i32>::new();
        buffer.copy_to_vec_interleaved(&mut samples);
        bytes.extend(samples.into_iter().flat_map(i32::to_le_bytes));
        Encoding::I32
    }
}
