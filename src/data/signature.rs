//! What the first bytes of a file say that it is.

use image::ImageFormat;

pub(super) fn picture(head: &[u8]) -> Option<ImageFormat> {
    const BIG_TIFF: [&[u8]; 2] = [b"II\x2b\0", b"MM\0\x2b"];
    match image::guess_format(head) {
        // Plain text may begin with the two letters that mark these.
        Ok(ImageFormat::Bmp) if !head.contains(&0) => None,
        Ok(ImageFormat::Pnm) if !head.get(2).is_some_and(u8::is_ascii_whitespace) => None,
        Ok(format) => Some(format),
        Err(_) => BIG_TIFF.iter().any(|start| head.starts_with(start)).then_some(ImageFormat::Tiff),
    }
}

pub(super) fn is_wav(head: &[u8]) -> bool {
    matches!(head.get(..4), Some(b"RIFF" | b"RIFX" | b"RF64" | b"BW64"))
        && head.get(8..12) == Some(b"WAVE")
}

/// The name of an audio format.
pub(super) fn audio(head: &[u8]) -> Option<&'static str> {
    Some(match head {
        _ if is_wav(head) => "WAV",
        [b'f', b'L', b'a', b'C', ..] => "FLAC",
        [b'O', b'g', b'g', b'S', ..] => "Ogg",
        [b'I', b'D', b'3', 2..=4, ..] | [0xFF, 0xE2 | 0xE3 | 0xF2 | 0xF3 | 0xFA | 0xFB, ..] => {
            "MP3"
        }
        [b'F', b'O', b'R', b'M', _, _, _, _, b'A', b'I', b'F', ..] => "AIFF",
        [b'r', b'i', b'f', b'f', 0x2E, 0x91, ..] => "Wave64",
        [_, _, _, _, b'f', b't', b'y', b'p', b'M', b'4', b'A', ..] => "M4A",
        _ => return None,
    })
}

/// What is said of a pickle, which is a program and not data.
pub(super) const PICKLE: &str = "a Python pickle, which is never run, as it can do anything; load it \
    in Python if you trust it and write its arrays with numpy.savez, or for CIFAR take the binary version";

/// Protocols 0 and 1 have no mark of their own, but start a dictionary, a list or an array.
pub(super) fn is_pickle(head: &[u8]) -> bool {
    let old: [&[u8]; 6] = [b"(dp", b"(lp", b"}q", b"]q", b"cnumpy", b"(cnumpy"];
    matches!(head, [0x80, 2..=5, ..]) || old.iter().any(|start| head.starts_with(start))
}
