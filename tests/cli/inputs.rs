//! Sounds, pictures and coefficients as users bring them, good and bad.

use dspbench::Record;
use image::{DynamicImage, ImageFormat};

use crate::arrays::project_path;
use crate::common::{Output, Sandbox, figure};
use crate::media::{chunk, colour, encoded, format, grey, noise, packed, riff, wav};

fn record(command: &str, file: &[u8]) -> Record {
    let sandbox = Sandbox::new();
    sandbox.write("my é input.DAT", file);
    sandbox.records(&format!("run {command} --input 'my é input.DAT'")).remove(0)
}

fn floats(samples: &[f32]) -> Vec<u8> {
    let data: Vec<_> = samples.iter().flat_map(|x| x.to_le_bytes()).collect();
    riff(&[chunk(b"fmt ", &format(3, 1, 32)), chunk(b"data", &data)])
}

#[test]
fn every_kind_of_wav_gives_the_plain_files_result() {
    let top: Vec<_> = noise(200, 256).iter().map(|x| x - 128).collect();
    let at = |bits: usize| packed(&Vec::from_iter(top.iter().map(|x| x << (bits - 8))), bits / 8);
    let extensible = |tag: u8, bits, valid: u8| {
        let extension = [
            22, 0, valid, 0, 3, 0, 0, 0, tag, 0, 0, 0, 0, 0, 16, 0, 128, 0, 0, 170, 0, 56, 155, 113,
        ];
        [format(0xFFFE, 2, bits), extension.into()].concat()
    };
    let file =
        |format: Vec<u8>, data: Vec<u8>| riff(&[chunk(b"fmt ", &format), chunk(b"data", &data)]);
    let (header, data) = (chunk(b"fmt ", &format(1, 2, 16)), chunk(b"data", &at(16)));
    let sized = |size: u32| [b"data", &size.to_le_bytes(), &at(16)[..]].concat();
    let singles = || top.iter().flat_map(|&x| (x as f32 / 128.0).to_le_bytes()).collect();
    let doubles = top.iter().flat_map(|&x| (x as f64 / 128.0).to_le_bytes()).collect();
    let long = [
        chunk(b"ds64", &packed(&[0, 400, 100], 8)),
        header.clone(),
        sized(u32::MAX),
        chunk(b"LIST", b"INFO"),
    ];
    let files = [
        file(format(1, 2, 8), top.iter().map(|x| (x + 128) as u8).collect()),
        file(format(1, 2, 12), at(16)),
        file(format(1, 2, 24), at(24)),
        file(format(1, 2, 32), at(32)),
        file(format(3, 2, 32), singles()),
        file(format(3, 2, 64), doubles),
        file(extensible(1, 32, 24), at(32)),
        file(extensible(3, 32, 32), singles()),
        riff(&[
            chunk(b"JUNK", b"odd"),
            header.clone(),
            chunk(b"bext", &[0; 603]),
            data.clone(),
            chunk(b"id3 ", b"tag"),
        ]),
        riff(&[header.clone(), chunk(b"LIST", b"odd")[..11].into(), data.clone()]),
        riff(&[header.clone(), sized(0)]),
        riff(&[header.clone(), sized(0x7FFF_F000)]),
        riff(&[header.clone(), sized(u32::MAX), vec![1, 2]]),
        [b"RF64", &riff(&long)[4..]].concat(),
    ];
    let plain = record("fir -m roba", &riff(&[header, data]));
    for (index, file) in files.iter().enumerate() {
        let found = record("fir -m roba", file);
        assert_eq!(
            (&found.metrics, &found.warnings),
            (&plain.metrics, &plain.warnings),
            "file {index}"
        );
    }
}

#[test]
fn deep_samples_keep_their_precision_and_loud_floats_are_scaled() {
    let faint = record("fft -m exact -b 32", &wav(1, 32, &noise(99, 50)));
    assert!(figure(&faint, "ideal_sqnr_db") > 150.0);
    let loud = record("fir -m roba", &floats(&[0.25, 1.5, -8.0, 1.0]));
    let fitting = record("fir -m roba", &floats(&[0.03125, 0.1875, -1.0, 0.125]));
    assert_eq!(loud.metrics, fitting.metrics);
    assert!(loud.warnings[0].contains("scaled down by 18.06 dB"));
}

#[test]
fn every_kind_of_picture_gives_the_plain_files_result() {
    let (colour, grey) = (colour(13, 12), DynamicImage::from(grey(13, 12)));
    for image in [&colour, &grey] {
        let plain = record("sharpen -m roba", &encoded(image, ImageFormat::Png));
        // A grey BMP file has a palette.
        let lossless =
            [ImageFormat::Bmp, ImageFormat::Tiff, ImageFormat::Pnm].map(|x| encoded(image, x));
        for file in
            lossless.into_iter().chain([encoded(&image.to_rgba8().into(), ImageFormat::Png)])
        {
            assert_eq!(record("sharpen -m roba", &file), plain);
        }
        let deep = record("sharpen -m roba", &encoded(&image.to_rgb16().into(), ImageFormat::Png));
        assert!(deep.metrics == plain.metrics && deep.warnings[0].contains("16-bit"));
    }
    let jpeg = encoded(&colour, ImageFormat::Jpeg);
    let decoded = encoded(&image::load_from_memory(&jpeg).unwrap(), ImageFormat::Png);
    assert_eq!(record("dct -m roba", &jpeg), record("dct -m roba", &decoded));
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(project_path("tests/fixtures").join(name)).unwrap()
}

/// Pillow 13 and tifffile wrote the pictures. Each PNG has the pixels that they read back.
#[test]
fn pictures_from_other_programs_give_the_result_of_png() {
    let result = |name: &str| record("smooth -m roba", &fixture(&format!("pictures/{name}")));
    for (name, png) in [
        ("palette.tif", "palette.png"),
        ("grey-alpha.tif", "grey-alpha.png"),
        ("planar-tiled.tif", "colour.png"),
        ("big.tif", "colour.png"),
        ("turned.tif", "colour.png"),
        ("reversed-bits.tif", "colour.png"),
        ("premultiplied.tif", "premultiplied.tif.png"),
        ("lossless.webp", "colour.png"),
        ("lossy.webp", "lossy.webp.png"),
        ("palette.gif", "palette.gif.png"),
    ] {
        assert_eq!(result(name), result(png), "{name}");
    }
    for (name, cause) in
        [("float-255.tif", "floating-point samples run from 0 to 255"), ("12-bit.tif", "0 to 4095")]
    {
        let record = result(name);
        assert!(
            record.metrics == result("colour.png").metrics && record.warnings[0].contains(cause),
            "{record:?}"
        );
    }
}

/// libsndfile 1.2 wrote the sounds, and decoded each lossy one to the WAV file beside it.
#[test]
fn lossless_and_companded_sounds_give_the_result_of_wav() {
    let result = |name: &str| record("fir -m roba", &fixture(&format!("sounds/{name}"))).metrics;
    for (name, wav) in [
        ("16-bit.flac", "plain.wav"),
        ("24-bit.aiff", "plain.wav"),
        ("big-endian.wav", "plain.wav"),
        ("a-law.wav", "a-law.wav.wav"),
        ("mu-law.wav", "mu-law.wav.wav"),
    ] {
        assert_eq!(result(name), result(wav), "{name}");
    }
    let sandbox = Sandbox::new();
    for name in ["16-bit.flac", "24-bit.aiff", "lossy.ogg"] {
        let whole = fixture(&format!("sounds/{name}"));
        sandbox.write(name, &whole[..whole.len() - 100]);
        sandbox.fails(&format!("run fir -m roba --input {name}"), 1, &[name, "cut short"]);
    }
}

#[test]
fn coefficients_from_a_spreadsheet_give_the_plain_files_result() {
    let sandbox = Sandbox::new();
    let metrics = |command: &str, file: &[u8]| {
        let name = if cfg!(windows) { "a b.csv" } else { "a: b.csv" };
        sandbox.write(name, file);
        sandbox.records(&format!("run {command} '{name}' -m roba")).remove(0).metrics
    };
    let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let (fir, smooth) = ("fir --input tones --taps", "smooth --input text --mask");
    assert_eq!(
        metrics(fir, &utf16("\u{feff}Koeffizient\r\n0,3\r\n-0,125\r\n")),
        metrics(fir, b"0.3 -0.125")
    );
    assert_eq!(
        metrics(smooth, b"caf\xe9\r\n1;2;1\r\n2;4,5;2\r\n1;3;1\r\n;;\r\n"),
        metrics(smooth, b"[1 2 1; 2 4.5 2; 1 3 1]")
    );
}

/// The binary with at most 500 MB of address space and 10 s of CPU time, where a shell can say so.
fn run_capped(sandbox: &Sandbox, arguments: &str) -> Output {
    if !cfg!(target_os = "linux") {
        return sandbox.run(arguments);
    }
    let script = format!("ulimit -v 500000 && ulimit -t 10 && exec \"$0\" {arguments} --threads 1");
    let mut shell = assert_cmd::Command::new("sh");
    Output::of(shell.current_dir(sandbox.path("")).args([
        "-c",
        &script,
        env!("CARGO_BIN_EXE_dspbench"),
    ]))
}

#[test]
fn bad_input_gets_one_error_that_names_the_file_within_caps_on_memory_and_time() {
    let sandbox = Sandbox::new();
    let sound = wav(1, 16, &noise(99, 999));
    let with_format = |format: Vec<u8>| riff(&[chunk(b"fmt ", &format), chunk(b"data", &[1; 600])]);
    let halved = |format| {
        let file = encoded(&colour(64, 64), format);
        file[..file.len() / 2].to_vec()
    };
    let (fir, dct, taps, mask) = ("fir --input", "dct --input", "fir --taps", "smooth --mask");
    let cases: [(_, Vec<u8>, _); _] = [
        (fir, vec![], "empty"),
        (fir, sound[..30].into(), "cut short"),
        (fir, sound[..99].into(), "cut short"),
        (fir, wav(1, 16, &[]), "no samples"),
        (fir, encoded(&colour(2, 2), ImageFormat::Png), "a picture, not audio"),
        (fir, b"fLaC and so on".into(), "the FLAC file"),
        (fir, with_format(format(2, 1, 8)), "ADPCM"),
        (fir, with_format(format(1, 0, 16)), "0 channels"),
        (fir, with_format(format(1, 257, 8)), "257 channels"),
        (fir, with_format(format(1, 1, 64)), "64 bits"),
        (fir, floats(&[0.0, f32::NAN]), "sample 2 is not a finite"),
        (dct, vec![], "empty"),
        (dct, sound.clone(), "audio, not a picture"),
        (dct, b"GIF89a".into(), "picture"),
        (dct, b"qoif and so on".into(), "QOI is not read"),
        (dct, halved(ImageFormat::Png), "cut short"),
        (dct, halved(ImageFormat::Jpeg), "cut short"),
        (dct, halved(ImageFormat::Bmp), "cut short"),
        (dct, halved(ImageFormat::Tiff), "picture"),
        (dct, halved(ImageFormat::Pnm), "picture"),
        (dct, b"P5 100000 100000 255 x".into(), "limit"),
        (dct, b"P6 16000 16000 255 x".into(), ""),
        (dct, b"P5 0 0 255 ".into(), "picture"),
        (taps, b"0.5\nnan".into(), "line 2"),
        (taps, b"0 0".into(), "zero"),
        (taps, b"1e300".into(), "outside"),
        (taps, sound.clone(), "not text"),
        (taps, b"1\n".repeat(65_537), "limit of 65536"),
        (taps, b"[".repeat(1 << 20), "nest"),
        (mask, b"1 1\n1 1".into(), "odd"),
        (mask, b"1 1 1\n1 1\n1 1 1".into(), "line 2"),
        (mask, b"1 ".repeat(33), "at most 31"),
    ];
    let check = |command: &str, phrase: &str| {
        let Output { code, stdout, stderr } =
            run_capped(&sandbox, &format!("run {command} bad.dat -m roba"));
        let is_clear = stderr.starts_with("error: bad.dat: ") && stderr.lines().count() == 1;
        assert!(
            code == Some(1) && stdout.is_empty() && is_clear && stderr.contains(phrase),
            "{phrase}: {stderr}"
        );
    };
    for (command, file, phrase) in cases {
        sandbox.write("bad.dat", file);
        check(command, phrase);
    }
    // Unix file systems store no bytes for a file that is only made long.
    if cfg!(unix) {
        std::fs::File::create(sandbox.path("bad.dat")).unwrap().set_len(5 << 30).unwrap();
        [fir, dct, taps, mask].iter().for_each(|command| check(command, "larger than the limit"));
    }
    sandbox.fails("run fir -m roba --input gone.wav", 1, &["gone.wav"]);
    sandbox.fails("run dct -m roba --input .", 1, &["holds no pictures"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_pipe_can_be_an_input_and_a_full_disk_is_reported() {
    let sandbox = Sandbox::new();
    let sound = wav(1, 16, &noise(99, 999));
    let mut command = sandbox.command("run fir -m roba --input /dev/stdin --cost --format json");
    let piped = Record::from_json(&Output::of(command.write_stdin(sound.clone())).stdout).unwrap();
    assert_eq!(piped[0].metrics, record("fir -m roba --cost", &sound).metrics);
    sandbox.fails(
        "run cnn -m roba --limit 2 --save-logits /dev/full",
        1,
        &["/dev/full", "No space left"],
    );
}
