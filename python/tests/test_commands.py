import json
import pickle
import re
import subprocess
import tempfile
import wave
from pathlib import Path

import numpy as np
import pandas
import pytest

import dspbench
from dspbench import Design, _keywords

RANDOM = np.random.default_rng(1)
PICTURE = RANDOM.integers(0, 256, (24, 40, 3), np.uint8)
SOUND = RANDOM.integers(-20000, 20000, (3000, 2), np.int16)
TAPS = [0.1, 0.25, -0.3, 1e-3]


def figures(workload, **options):
    return dspbench.run(workload, "drum:k=4", **options).records[0].metrics


def write_picture():
    Path("p.ppm").write_bytes(b"P6 40 24 255\n" + PICTURE.tobytes())


def test_a_picture_is_the_same_as_its_file_in_any_type_and_layout(command):
    write_picture()
    expected = command("run", "dct", "-m", "drum:k=4", "--input=p.ppm", "--quality=75")
    assert (
        dspbench.run("dct", [Design("drum:k=4")], input=Path("p.ppm"), quality=75).records
        == expected
    )
    with_alpha = np.dstack([PICTURE, PICTURE[..., 0]])
    for same in (
        *(PICTURE.astype(kind) for kind in ("u1", ">i4", "u8", "f2", ">f8")),
        *(PICTURE / 255, PICTURE.astype(">u2") * 257, np.asfortranarray(PICTURE), with_alpha),
        *(PICTURE.transpose(2, 0, 1), PICTURE.repeat(2, 1)[:, ::2], PICTURE.tolist()),
    ):
        assert figures("dct", input=same, quality=75) == expected[0]["metrics"]
    assert figures("dct", input=with_alpha[..., 2:]) == figures("dct", input=PICTURE[..., 2])


def test_sound_and_taps_are_the_same_as_their_files(command):
    with wave.open("s.wav", "wb") as file:
        file.setparams((2, 2, 48000, 0, "NONE", ""))
        file.writeframes(SOUND.astype("<i2").tobytes())
    np.savetxt("h.txt", TAPS)
    expected = command("run", "fir", "-m", "drum:k=4", "--input=s.wav", "--taps=h.txt")[0][
        "metrics"
    ]
    for same in (SOUND, SOUND.T, SOUND.astype(">i2"), SOUND.astype(int), SOUND.astype("f4")):
        assert figures("fir", input=same, taps=np.array(TAPS, ">f8")) == expected
    for deeper in (SOUND / 32768, SOUND.astype(int) << 8, SOUND.astype(int) << 16):
        assert figures("fir", input=deeper, taps=TAPS) == pytest.approx(expected)
    coarse = SOUND >> 8
    assert figures("fir", input=coarse.astype("i1")) == figures(
        "fir", input=(coarse + 128).astype("u1")
    )


def test_masks_second_pictures_and_labels_may_be_arrays(command):
    write_picture()
    mask = np.array([[1, 2, 3], [4, 5, 6], [7, 8, 9]]) / 45
    np.savetxt("m.txt", mask)
    assert figures("smooth", input=PICTURE, mask=mask) == figures(
        "smooth", input="p.ppm", mask="m.txt"
    )
    pair = figures("multiply", input=PICTURE[::-1], with_=PICTURE)
    assert pair == figures("multiply", input=PICTURE[::-1], with_="p.ppm")
    images, labels = RANDOM.integers(0, 256, (20, 28, 28), np.uint8), np.arange(20) % 10
    np.savez("d.npz", x=images, y=labels)
    assert figures("cnn", input=images, labels=labels) == figures("cnn", input="d.npz")


def test_inputs_and_designs_keep_their_order_and_namesakes_stay_apart():
    designs = [lambda a, b: a * b, "drum:k=3..4", lambda a, b: a * (b & ~7)]
    records = dspbench.run("sobel", designs, input={"one": PICTURE, "two": PICTURE[::2]}).records
    names = ["<lambda>", "drum:k=3", "drum:k=4", "<lambda> (2)"]
    assert [(x.multiplier, x.input) for x in records] == [
        (x, y) for x in names for y in ("one", "two")
    ]
    assert records[0]["psnr_db"] == np.inf > records[-1]["psnr_db"]


def test_a_dictionary_names_designs_and_a_list_of_images_is_one_batch():
    images = RANDOM.integers(0, 256, (5, 28, 28), np.uint8)
    (record,) = dspbench.run("cnn", {"mine": Design("drum:k=4", 8)}, input=list(images)).records
    assert (record.multiplier, record.metrics) == ("mine", figures("cnn", input=images))
    assert "sqnr_db" in record and record.get("sqnr_db") == record.metrics["sqnr_db"]


def test_arrays_and_searches_need_no_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "none"))
    monkeypatch.setenv("TMPDIR", str(tmp_path / "none"))
    arrays = {"input": [SOUND, PICTURE], "taps": TAPS, "mask": np.ones((3, 3)), "with_": PICTURE}
    result = dspbench.run("all", Design("roba", 8).table(), **arrays)
    inputs = {record.workload: record.input for record in result.records}
    assert inputs == dict.fromkeys(["fir", "fft"], "input1") | dict.fromkeys(
        ["dct", "sharpen", "smooth", "multiply", "sobel"], "input2"
    )
    found = dspbench.design("fir", require="sqnr_db>=9", effort=0.001, input=SOUND[:99], taps=TAPS)
    assert "module" in found.verilog and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "typed", "positional"),
    [
        ("run", _keywords.Run, ()),
        ("design", _keywords.Search, ("require",)),
        ("errors", _keywords.Errors, ("mult", "workload")),
        ("cost", _keywords.Cost, ("mult", "workload")),
    ],
)
def test_every_flag_is_a_typed_keyword(program, name, typed, positional):
    command = [program, name, "-h", "--verbose"]
    shown = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    flags = {
        x.replace("-", "_") for x in re.findall(r"^ {2,6}(?:-., )?--([\w-]+)", shown, re.MULTILINE)
    }
    keywords = {key.rstrip("_") for key in typed.__annotations__}
    assert flags - {"help", "out"} == keywords - {"rate_hz", "out"} | set(positional)


def test_keywords_take_what_the_flags_take(command):
    flags = "--bits=6,7 --limit=8 --recover=weights,bias --mean=-1 --std=2 --cost --clock-mhz=50"
    expected = command("run", "cnn", "-m", "trunc:k=2", *flags.split())
    keywords = {"limit": 8.0, "mean": -1, "std": np.array([2.0]), "cost": True, "clock_mhz": 50}
    result = dspbench.run("cnn", "trunc:k=2", bits=range(6, 8), recover="weights,bias", **keywords)
    assert result.records == expected[:2]
    assert [(x.multiplier, x.bits) for x in result.baselines] == [("exact-u", 7)]
    assert [(x.multiplier, x.bits) for x in result.records] == [("trunc:k=2", 6), ("trunc:k=2", 7)]


def test_built_in_designs_are_as_wide_as_the_users_own():
    def widths(*designs):
        return [own.bits for own in dspbench.run("sobel", designs, input=PICTURE).records]

    assert widths(Design(lambda a, b: a * b, 6), "roba") == [6, 6]
    assert widths(Design("drum:k=4", 8), "roba") == [8, 16]
    assert widths(*(Design(lambda a, b: a * b, bits) for bits in (5, 6)), "roba") == [5, 6, 16]
    with pytest.raises(dspbench.UsageError, match="no design takes"):
        dspbench.run("sobel", Design("roba", 8), bits=16)


def test_saving_runs_nothing_again():
    calls = []
    design = Design(lambda a, b: calls.append(1) or a * (b & ~3), 12)
    result, before = dspbench.run("fir", design, input=SOUND[:200], taps=TAPS), len(calls)
    for folder in ("one", "two"):
        result.save(folder)
        assert len(list(Path(folder).rglob("*.wav"))) == 3
    assert len(calls) == before


def test_a_layer_takes_a_design_from_memory():
    table = Design(Design("drum:k=2", bits=8).table())
    ours, named = (figures("cnn", limit=64, layer={"conv2": x}) for x in (table, "drum:k=2"))
    assert ours == named != figures("cnn", limit=64)


def test_a_wide_function_runs_as_the_design_that_it_calls():
    drum = Design("drum:k=4")
    assert dspbench.run("fir", Design(lambda a, b: drum(a, b), 16), input=SOUND).records[
        0
    ].metrics == figures("fir", input=SOUND)


def test_a_result_is_saved_as_the_command_saves_it(command):
    write_picture()
    command("run", "dct", "-m", "roba", "--input=p.ppm", "--out=theirs")
    result = dspbench.run("dct", "roba", input="p.ppm")
    Path("p.ppm").unlink()
    result.save("ours")
    ours, theirs = (
        {x.relative_to(own) for x in Path(own).rglob("*")} for own in ("ours", "theirs")
    )
    assert ours == theirs
    assert json.loads(Path("ours/records.json").read_text())["records"] == result.records
    table = pandas.read_csv("theirs/records.csv")
    assert list(result.to_pandas()) == list(table)
    assert result.to_pandas()["psnr_db"][0] == pytest.approx(table["psnr_db"][0])


def test_a_result_shows_itself_with_names_as_text(capfd):
    result = dspbench.run("dct", Design("roba", name="<b>"), input=PICTURE, require="psnr_db>=99")
    assert "<td>&lt;b&gt;</td>" in result._repr_html_() and "<b>" not in result._repr_html_()
    assert "<b>" in repr(result) and "not met" in repr(result) and len(result.shortfalls) == 1
    assert "not met" in result._repr_html_() and "--verbose" not in result._repr_html_()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("workload", "options", "words"),
    [
        ("dtc", {}, "did you mean 'dct'"),
        ("dct", {"qualty": 5}, "did you mean 'quality'"),
        ("dct", {"quality": "high"}, "^quality: invalid type"),
        ("dct", {"effort": 2}, "unknown key 'effort'"),
        ("cnn", {"mean": np.nan}, "mean cannot be nan"),
        ("dct", {"size": 64}, "concerns only fft"),
        ("dct", {"input": PICTURE.astype(int) - 1}, "-1 is outside 0..65535"),
        ("dct", {"input": SOUND[:, 0]}, "where a picture has"),
        ("dct", {"input": []}, "empty"),
        ("fir", {"input": PICTURE}, "where audio has"),
        ("fir", {"input": [0.5, np.nan]}, "not a finite number"),
        ("fir", {"input": [2**40, 0]}, "32-bit audio"),
        ("fir", {"taps": [0, 0]}, "^taps: "),
        ("fir", {"input": "none.wav"}, "none.wav"),
    ],
)
def test_bad_options_are_refused(workload, options, words):
    with pytest.raises(dspbench.Error, match=words):
        dspbench.run(workload, "roba", **options)


def test_floats_beyond_full_scale_are_scaled():
    fitting = SOUND / np.abs(SOUND.astype(float)).max()
    loud, plain = (dspbench.run("fir", "roba", input=x).records[0] for x in (4 * fitting, fitting))
    assert loud["metrics"] == plain["metrics"]
    assert "scaled down by 12.04 dB" in loud.warnings[0]


def test_a_search_gives_verilog_that_meets_the_bound():
    task = {"input": SOUND[:500, 0], "taps": TAPS}
    found = dspbench.design("fir", require="sqnr_db>=20", effort=0.001, out="out", **task)
    assert Path("out/design.v").read_text() == found.verilog
    for design in (found.design, pickle.loads(pickle.dumps(found.design)), "out/design.v"):
        assert dspbench.run("fir", design, **task).records[0]["ideal_sqnr_db"] >= 20
    with pytest.raises(dspbench.UnmetError, match="not met"):
        dspbench.design("fir", require=["sqnr_db>=400"], effort=0.001, **task)
