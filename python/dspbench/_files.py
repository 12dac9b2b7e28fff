"""Arrays as the files that the workloads read, so that both mean the same."""

import io
import struct

import numpy as np

from ._errors import InputError
from ._numbers import Array, finite, fractions, whole

_ON_AUDIO = ("fir", "fft")
_MOST_COLOURS = 4


def of_input(values: object, what: str, workload: str, rate_hz: int) -> bytes:
    """The kind of file that `workload` takes. For `all`, the shape decides."""
    if workload == "cnn":
        return npy(values, what)
    array = finite(values, what)
    is_narrow = array.ndim < 2 or array.ndim == 2 and min(array.shape) <= 2
    if workload in _ON_AUDIO or workload == "all" and is_narrow:
        return _wav(array, what, rate_hz)
    return tiff(array, what)


def npy(values: object, what: str) -> bytes:
    array, file = finite(values, what), io.BytesIO()
    np.save(file, np.ascontiguousarray(array, np.uint8 if array.dtype == bool else None))
    return file.getvalue()


def text(values: object, what: str) -> bytes:
    array = finite(values, what)
    if array.ndim > 2:
        raise InputError(f"{what} has shape {array.shape}, where one or two axes are needed")
    if what == "taps" and np.squeeze(array).ndim > 1:
        raise InputError(f"taps has shape {array.shape}, where one list is needed")
    rows = array.astype(np.float64).reshape(len(np.atleast_1d(array)), -1).tolist()
    return "".join(" ".join(map(repr, row)) + "\n" for row in rows).encode()


def _wav(array: Array, what: str, rate_hz: int) -> bytes:
    if array.ndim not in (1, 2):
        raise InputError(f"{what} has shape {array.shape}, where audio has one or two axes")
    array = array.reshape(len(array), -1)
    frames = array.T if array.shape[0] < array.shape[1] else array
    if frames.shape[1] > 256:
        raise InputError(f"{what} has shape {array.shape}, where audio has at most 256 channels")
    peak = max(-float(frames.min()), float(frames.max()))
    if frames.dtype.kind == "f" and (peak <= 1 or fractions(frames).size):
        encoding, size, data = 3, 8, frames.astype("<f8").tobytes()
    elif frames.dtype in (np.int8, np.uint8):
        encoding, size = 1, 1
        data = (frames.view(np.uint8) ^ np.uint8(128 * (frames.dtype == np.int8))).tobytes()
    else:
        samples = whole(frames, f"a sample of {what}", -(1 << 31), (1 << 31) - 1, "32-bit audio")
        depth = max(~int(samples.min()), int(samples.max())).bit_length() + 1
        encoding, size = 1, max(2, -(-depth // 8))
        data = (
            np.ascontiguousarray(samples, "<i4").view(np.uint8).reshape(-1, 4)[:, :size].tobytes()
        )
    if len(data) >= (1 << 32) - (1 << 17):
        raise InputError(f"{what} is over the limit of 4 GiB for audio")
    step = size * frames.shape[1]
    form = (encoding, frames.shape[1], rate_hz, rate_hz * step % (1 << 32), step, 8 * size)
    header = (b"RIFF", 36 + len(data), b"WAVEfmt ", 16, *form, b"data", len(data))
    return struct.pack("<4sI8sIHHIIHH4sI", *header) + data + bytes(len(data) % 2)


def tiff(values: object, what: str) -> bytes:
    array = finite(values, what)
    if array.ndim == 3 and array.shape[2] > _MOST_COLOURS >= array.shape[0]:
        array = array.transpose(1, 2, 0)
    if array.ndim not in (2, 3) or array[0, 0].size > _MOST_COLOURS:
        raise InputError(
            f"{what} has shape {array.shape}, where a picture has rows, columns and up to 4 channels"
        )
    if array.dtype.kind == "f":
        pixels = array.astype("<f4")
    elif array.dtype == bool:
        pixels = array.astype(np.uint8) * np.uint8(255)
    else:
        whole(array, f"a pixel of {what}", 0, 65535, "a picture")
        pixels = array.astype(np.uint8 if array.max() < 256 else "<u2")
    if pixels.nbytes >= 1 << 31:
        raise InputError(f"{what} is over the limit of 2 GiB for a picture")
    rows, columns, channels = np.atleast_3d(pixels).shape
    tags = {
        256: columns,
        257: rows,
        258: 8 * pixels.itemsize,
        259: 1,  # Not compressed
        262: 2 if channels > 2 else 1,  # RGB or grey
        273: 8,  # Where the pixels start
        277: channels,
        278: rows,  # In the one strip
        279: pixels.nbytes,
        **({338: 2} if channels % 2 == 0 else {}),  # Alpha
        339: 3 if pixels.dtype.kind == "f" else 1,
    }
    # Type 3 has 16 bits, and type 4 has 32.
    entries = b"".join(struct.pack("<HHII", tag, 3 + (x > 65535), 1, x) for tag, x in tags.items())
    header = struct.pack("<2sHI", b"II", 42, 8 + pixels.nbytes)
    return header + pixels.tobytes() + struct.pack("<H", len(tags)) + entries + bytes(4)
