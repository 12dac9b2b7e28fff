//! `dspbench sweep`: its answer, study files, resuming and shards.

use std::collections::BTreeSet;
use std::process::{Command, Stdio};
use std::time::Duration;

use dspbench::Record;

use crate::common::{Output, Sandbox, figure};

const BINARY: &str = env!("CARGO_BIN_EXE_dspbench");

/// Five designs that run, one that cannot, and no baselines.
const SMALL: &str = "sweep --mult roba --mult drum:k=3|7 --bits 6 --bits 8 --no-baselines \
    --workload smooth --input a.pgm";

/// A 24x24 grey picture of ripples.
pub fn picture(phase: f64) -> Vec<u8> {
    let level = |i: u32| 128.0 + 100.0 * (f64::from(i % 24 * (3 + i / 24)) / 20.0 + phase).sin();
    b"P5 24 24 255\n".iter().copied().chain((0..24 * 24).map(|i| level(i) as u8)).collect()
}

pub fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.pgm", picture(0.0));
    sandbox.write("b.pgm", picture(1.0));
    sandbox
}

/// An unsigned 8-bit multiplier that clears the product's lowest bits.
pub fn verilog(cleared: u32) -> String {
    format!(
        "module m(input [7:0] A, input [7:0] B, output [15:0] O);\n\
         assign O = (A * B) & 16'd{};\nendmodule\n",
        0xffff_u16 << cleared
    )
}

pub fn saved(sandbox: &Sandbox, folder: &str) -> Vec<Record> {
    Record::from_json(&sandbox.read(&format!("{folder}/records.json"))).unwrap()
}

#[track_caller]
pub fn assert_same_records(sandbox: &Sandbox, folder: &str, other: &str) {
    for name in ["records.json", "records.csv"] {
        let [x, y] = [folder, other].map(|folder| sandbox.read(&format!("{folder}/{name}")));
        assert!(x == y, "{name} differs between {folder} and {other}");
    }
}

#[test]
fn figures_are_those_of_run_cost_and_errors() {
    let sandbox = sandbox();
    let flags = "--mult mitchell --bits 8";
    let input = "--input a.pgm";
    let swept = sandbox.records(&format!("sweep {flags} {input} -w dct --no-baselines --out out"));
    assert_eq!(swept, saved(&sandbox, "out"));
    let [run, cost, errors] = [
        format!("run dct {flags} {input}"),
        format!("cost {flags} {input} --workload dct"),
        format!("errors {flags}"),
    ]
    .map(|command| sandbox.records(&command).remove(0));
    let expected: Vec<_> = run.metrics.iter().chain(cost.metrics.iter()).collect();
    assert_eq!(swept[0].metrics.iter().collect::<Vec<_>>(), expected);
    assert_eq!(swept[1..], [errors]);
}

#[test]
fn the_answer_is_the_cheapest_design_that_is_good_enough_on_every_input() {
    let sandbox = sandbox();
    let command = "sweep --mult drum:k=3..6 --mult mitchell --bits 10 --workload smooth \
        --input a.pgm --input b.pgm --out out";
    let stdout = sandbox.stdout(&format!("{command} --require 'psnr_db>=46'"));

    let records: Vec<_> =
        saved(&sandbox, "out").into_iter().filter(|r| r.workload == "smooth").collect();
    let (on_a, on_b) = records.split_at(records.len() / 2);
    let widths: Vec<_> =
        on_a.iter().filter(|r| r.multiplier == "exact-u").map(|r| r.bits).collect();
    assert_eq!(widths[..7], [4, 5, 6, 7, 8, 9, 10]);
    let pairs = on_a.iter().zip(on_b).map(<[&Record; 2]>::from);
    let good = pairs.filter(|pair| pair.iter().all(|r| figure(r, "ideal_psnr_db") >= 46.0));
    let energy =
        |pair: &[&Record; 2]| pair.iter().map(|r| figure(r, "unit_energy_pj")).sum::<f64>();
    let [Record { multiplier, bits, bits_b, .. }, _] =
        good.min_by(|x, y| energy(x).total_cmp(&energy(y))).unwrap();
    assert!(*bits > 4, "the narrowest exact multiplier matches only itself");
    let answer = format!("PSNR ≥ 46 dB in smooth is {multiplier} ({bits}x{bits_b} unsigned)");
    assert!(stdout.contains(&answer), "no '{answer}' in {stdout}");

    let impossible = format!("{command} --require 'psnr_db>=46' --require 'energy<1'");
    sandbox.fails(&impossible, 3, &["not met", "energy<1", "smooth"]);
}

#[test]
fn what_cannot_run_is_a_record_with_its_reason() {
    let sandbox = sandbox();
    sandbox.write("cut.pgm", &picture(0.0)[..100]);
    let sweep = format!("{SMALL} --input cut.pgm --require 'psnr_db>=1' --out out");
    for command in [&sweep, "report out"] {
        sandbox.fails(command, 1, &["no verdict: smooth lacks the input cut.pgm"]);
        assert!(sandbox.run(command).stdout.starts_with("No verdict"));
    }
    let records = saved(&sandbox, "out");
    let reasons = |input: &str| -> Vec<_> {
        let own = records.iter().filter(|record| record.input.starts_with(input));
        own.filter_map(|r| Some((r.multiplier.as_str(), r.bits, r.error.as_deref()?))).collect()
    };
    let [(name, bits, reason)] = reasons("a")[..] else { panic!("{:?}", reasons("a")) };
    assert_eq!((name, bits), ("drum:k=7", 6));
    assert!(reason.contains("k must be"), "{reason}");
    assert_eq!(reasons("cut").iter().filter(|failure| failure.2.contains("cut.pgm")).count(), 5);
    assert!(sandbox.read("out/report.html").contains("k must be"));

    let nothing = "sweep --mult roba --workload smooth --input cut.pgm --out none";
    sandbox.fails(nothing, 1, &["nothing ran in smooth", "cut.pgm"]);
}

#[test]
fn mistakes_are_refused_before_anything_runs() {
    let sandbox = sandbox();
    for (flags, code, phrase) in [
        ("--mult rob", 2, "did you mean 'roba'"),
        ("--mult drum:k=40", 2, "k must be"),
        ("--mult gone.v", 1, "gone.v"),
        ("--mult roba --workload smoth", 2, "did you mean 'smooth'"),
        ("--mult roba --require 'psnr>=30'", 2, "did you mean 'psnr_db'"),
        ("--mult roba --workload fir --require 'ssim>=0.9'", 2, "unknown metric 'ssim'"),
        ("--mult roba --workload fir --quality 50", 2, "quality"),
        ("--mult roba --shard 0/2", 2, "from 1"),
        ("--mult roba --shard 3/2", 2, "from 1"),
    ] {
        sandbox.fails(&format!("sweep {flags} --out out"), code, &[phrase]);
        assert!(!sandbox.path("out").exists(), "{flags}");
    }
}

#[test]
fn each_workload_gets_the_inputs_and_options_that_are_meant_for_it() {
    let sandbox = sandbox();
    let study = "mult = 'roba'\nbits = 8\nbaselines = false\ninput = ['a.pgm', 'tones']\nsize = 64\n\
        [fft]\n[cnn]\n[[dct]]\n[[dct]]\nquality = 50\ninput = 'b.pgm'\n";
    sandbox.write("s.toml", study);
    let ran = |flags: &str| -> Vec<_> {
        let records = sandbox.records(&format!("sweep s.toml {flags} --out out"));
        let text = |r: &Record| {
            format!(
                "{} {} {:?}",
                r.workload,
                r.input,
                r.settings.get("variant").and_then(|v| v.as_u64())
            )
        };
        let ran = records.iter().filter(|record| record.workload != "errors");
        Vec::from_iter(BTreeSet::from_iter(ran.map(text)))
    };
    assert_eq!(ran(""), ["dct a.pgm Some(1)", "dct b.pgm Some(2)", "fft tones None"]);
    assert_eq!(ran("--workload smooth"), ["smooth a.pgm None"]);
    assert!(sandbox.run("sweep s.toml --out out").stderr.contains("skipped cnn"));
}

#[test]
fn no_output_replaces_an_input() {
    let sandbox = sandbox();
    sandbox.write("out/records.csv", "1,2,1\n");
    sandbox.fails("sweep -m roba -w fir --taps out/records.csv --out out", 1, &["records.csv"]);
    assert_eq!(sandbox.read("out/records.csv"), "1,2,1\n");
    sandbox.write("other/journal.jsonl", "my diary");
    sandbox.fails(&format!("{SMALL} --out other"), 1, &["journal.jsonl", "not the journal"]);
    assert_eq!(sandbox.read("other/journal.jsonl"), "my diary");
}

#[test]
fn a_study_file_equals_its_flags_however_it_was_saved() {
    let sandbox = sandbox();
    sandbox.write("study/a.pgm", picture(2.0));
    sandbox.write("study/m.v", verilog(6));
    let study = "# Größe\nmult = ['roba', 'm.v:swap=1']\nbits = 6\nbaselines = false\n\
        input = 'a.pgm'\n\n[smooth]\nscale = 'raw'\n";
    let flags = "sweep --mult roba --mult study/m.v:swap=1 --bits 6 --no-baselines \
        --workload smooth --input study/a.pgm --scale raw --out out";
    let expected = sandbox.records(flags);
    let windows = format!("\u{feff}{}", study.replace('\n', "\r\n"));
    let utf16: Vec<_> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1: Vec<_> = study.chars().map(|c| c as u8).collect();
    for bytes in [study.as_bytes(), windows.as_bytes(), &utf16, &latin1] {
        sandbox.write("study/s.toml", bytes);
        assert_eq!(sandbox.records("sweep study/s.toml --out out"), expected);
    }
    let overridden = sandbox.records("sweep study/s.toml --scale full --bits 7 --out out");
    assert_eq!((overridden[0].bits, &overridden[0].settings["scale"]), (7, &"full".into()));
}

#[test]
fn a_faulty_study_file_is_refused_with_the_cause() {
    let sandbox = sandbox();
    for (study, code, phrase) in [
        ("mult = 'roba'\nworkloads = 'fir'", 2, "did you mean 'workload'"),
        ("mult = 'roba'\n[dct]\nqualty = 5", 2, "[dct]: unknown key 'qualty'"),
        ("mult = 'roba'\n[smoth]", 2, "did you mean 'smooth'"),
        ("mult = 'roba'\n[dct]\nrequire = 'ssim>0.9'", 2, "belongs at the top"),
        ("mult = 'roba'\n[fir]\nquality = 50", 2, "quality"),
        ("mult = 'roba'\nbits = [8, 64]", 2, "bits: 64 is not in 4..32"),
        ("mult = 'roba'\nscale = 'half'", 1, "scale: unknown variant"),
        ("mult = []", 1, "mult: the list is empty"),
        ("bits = 8\nmult = “roba”", 1, "line 2"),
        ("mult = \"C:\\designs\\m.v\"", 1, "single quotes"),
        ("schema = 2\nnew = 1", 1, "schema 2"),
        ("", 1, "empty"),
    ] {
        sandbox.write("s.toml", study);
        sandbox.fails("sweep s.toml --out out", code, &["s.toml", phrase]);
    }
    sandbox.write("s.toml", format!("mult = {}", "[".repeat(100_000)));
    sandbox.fails("sweep s.toml --out out", 1, &["s.toml"]);
}

#[test]
fn only_what_has_changed_is_computed_again() {
    let sandbox = sandbox();
    sandbox.write("m.v", verilog(4));
    sandbox.write("mask.txt", "1 2 1\n2 4 2\n1 2 1\n");
    let command = "sweep --mult roba --mult m.v --bits 6 --bits 8 --no-baselines \
        --workload smooth --mask mask.txt --input a.pgm --input b.pgm";
    let mut runs = 0;
    // Three designs have a result on each of two inputs, and one for their errors alone.
    let mut resumes_with = |flags: &str, count: usize| {
        let before = saved(&sandbox, "out");
        let output = sandbox.run(&format!("{command} {flags} --out out"));
        assert!(output.stderr.contains(&format!("{count} of 9 results")), "{}", output.stderr);
        assert_eq!(saved(&sandbox, "out") == before, count == 9);
        runs += 1;
        sandbox.stdout(&format!("{command} {flags} --out fresh{runs}"));
        assert_same_records(&sandbox, "out", &format!("fresh{runs}"));
    };
    sandbox.stdout(&format!("{command} --out out"));
    resumes_with("", 9);
    sandbox.write("b.pgm", picture(3.0));
    resumes_with("", 6);
    sandbox.write("m.v", verilog(7));
    resumes_with("", 6);
    sandbox.write("mask.txt", "1 2 1\n2 5 2\n1 2 1\n");
    resumes_with("", 3);
    resumes_with("--scale raw", 3);
    resumes_with("--delay unit", 3);
}

#[test]
fn a_killed_sweep_resumes_and_loses_nothing() {
    let sandbox = sandbox();
    let command = "sweep --mult drum:k=3..8 --bits 8 --workload smooth --input a.pgm --input b.pgm \
        --threads 1 --out";
    let mut child = Command::new(BINARY)
        .args(command.split_whitespace().chain(["out"]))
        .current_dir(sandbox.path(""))
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    let results = || {
        let journal = std::fs::read(sandbox.path("out/journal.jsonl")).unwrap_or_default();
        journal.iter().filter(|&&byte| byte == b'\n').count().saturating_sub(1)
    };
    while results() < 2 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let before = results();

    let output = sandbox.run(&format!("{command} out"));
    assert!(output.stderr.contains(&format!("resuming: {before} of 38")), "{}", output.stderr);
    assert_eq!(results(), 38, "nothing is computed twice");
    sandbox.stdout(&format!("{command} fresh"));
    assert_same_records(&sandbox, "out", "fresh");
}

#[test]
fn shards_merge_into_exactly_the_whole_study() {
    let sandbox = sandbox();
    let command = format!("{SMALL} --input b.pgm");
    sandbox.stdout(&format!("{command} --threads 1 --out whole"));
    for index in 1..=4 {
        sandbox.stdout(&format!("{command} --shard {index}/4 --out {index}"));
    }
    sandbox.stdout("report 3 1 4/records.json 2 1 --out merged");
    assert_same_records(&sandbox, "merged", "whole");
    let plots =
        ["merged", "whole"].map(|out| sandbox.read(&format!("{out}/plots/smooth-pareto.svg")));
    assert_eq!(plots[0], plots[1]);

    sandbox.fails("report 1 3 --out part.json", 1, &["lacks shard 2, 4 of 4", "--partial"]);
    assert_eq!(
        sandbox.records("report 1 3 --partial").len(),
        saved(&sandbox, "whole").len().div_ceil(2)
    );
    sandbox.write("b.pgm", picture(2.0));
    sandbox.stdout(&format!("{command} --shard 4/4 --out 4"));
    sandbox.fails("report 1 2 3 4", 1, &["lacks shard 4 of 4", "differ"]);
}

#[test]
#[ignore = "needs GNU parallel"]
fn gnu_parallel_runs_the_shards_in_folders_of_their_own_or_in_one() {
    let sandbox = sandbox();
    let arguments = "sweep --mult roba --mult drum:k=3..5 --bits 8 --workload smooth --input a.pgm";
    sandbox.stdout(&format!("{arguments} --out whole"));
    for out in ["shards/{}", "shared"] {
        let mut parallel = assert_cmd::Command::new("parallel");
        parallel.current_dir(sandbox.path("")).env("PARALLEL_HOME", sandbox.path(""));
        parallel.args(["--jobs", "3", "--quote", BINARY]).args(arguments.split(' '));
        let output =
            Output::of(parallel.args(["--shard", "{}/3", "--out", out, ":::", "1", "2", "3"]));
        assert_eq!(output.code, Some(0), "{}", output.stderr);
    }
    sandbox.stdout("report shards/1 shards/2 shards/3 --out merged");
    assert_same_records(&sandbox, "merged", "whole");
    let output = sandbox.run(&format!("{arguments} --out shared"));
    // Four designs with their error statistics, and two exact ones at five widths.
    assert!(output.stderr.contains("resuming: 18 of 18"), "{}", output.stderr);
    assert_same_records(&sandbox, "shared", "whole");
}

#[test]
fn a_closed_pipe_ends_quietly_with_the_files_written() {
    let sandbox = sandbox();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new(BINARY);
    command.args(SMALL.split_whitespace().chain(["--quiet", "--out", "out"]));
    let output = command.current_dir(sandbox.path("")).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
    assert!(sandbox.path("out/report.html").exists());
}

/// A limit on the size of files makes writes fail as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_is_reported_and_the_sweep_resumes_once_there_is_room() {
    let sandbox = sandbox();
    let mut limited = assert_cmd::Command::new("sh");
    limited.args(["-c", "trap '' XFSZ; ulimit -f 10; exec \"$@\"", "sh", BINARY]);
    limited.args(SMALL.split_whitespace().chain(["--out", "out"])).current_dir(sandbox.path(""));
    let output = Output::of(&mut limited);
    assert_eq!(output.code, Some(1), "{}", output.stderr);
    assert!(output.stderr.contains("journal.jsonl"), "{}", output.stderr);
    assert!(!sandbox.path("out/records.json").exists());

    assert!(sandbox.run(&format!("{SMALL} --out out")).stderr.contains("resuming"));
    sandbox.stdout(&format!("{SMALL} --out fresh"));
    assert_same_records(&sandbox, "out", "fresh");
}
