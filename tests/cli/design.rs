//! `dspbench design`, `run --rivals`, and the exact rival of a sweep.

use dspbench::{Record, Role};

use crate::arrays::project_path;
use crate::common::{Sandbox, figure};
use crate::media::{noise, wav};
use crate::sweep::{sandbox, verilog};

const TASK: &str = "smooth --input a.pgm --mask gaussian";
const BOUND: &str = "--require 'psnr_db>=30'";

fn answer<'a>(records: &'a [Record], origin: &str) -> &'a Record {
    let is_answer = |x: &&Record| x.details.contains_key("unseen") && x.details["origin"] == origin;
    records.iter().find(is_answer).unwrap_or_else(|| panic!("no {origin} answer"))
}

/// The least cost among the designs of `flags` that reach `bound`, by running them all.
fn least_by_trying_all(sandbox: &Sandbox, flags: &str, bound: f64) -> f64 {
    let records = sandbox.records(&format!("run {TASK} --cost {flags}"));
    let named = records.iter().filter(|record| record.role == Role::Candidate);
    let good = named.filter(|record| figure(record, "ideal_psnr_db") >= bound);
    good.map(|record| figure(record, "unit_energy_pj")).fold(f64::INFINITY, f64::min)
}

const ALL_EXACT: &str = "-m 'exact:rows=array|booth' -m exact-u --bits 4..6x2..6";

#[test]
fn the_three_answers_meet_the_bound_and_the_verilog_repeats_the_winner() {
    let sandbox = sandbox();
    let command = format!("design {TASK} {BOUND} --effort 0.01 --check b.pgm");
    let records = sandbox.records(&format!("{command} --out out"));
    let answers = ["exact", "catalogue", "tailored"].map(|origin| answer(&records, origin));
    assert!(answers.iter().all(|record| figure(record, "ideal_psnr_db") >= 30.0));
    let [exact, catalogue, tailored] = answers.map(|record| figure(record, "unit_energy_pj"));
    assert!(exact <= least_by_trying_all(&sandbox, ALL_EXACT, 30.0));
    assert!(
        catalogue <= least_by_trying_all(&sandbox, "-m trunc:k=0..2 -m vct:k=0..2 -b 4..6", 30.0)
    );
    assert!(tailored < exact.min(catalogue), "{exact} {catalogue} {tailored}");

    let again = sandbox.records(&format!("run {TASK} --input b.pgm --cost -m out/design.v"));
    assert_eq!(
        (&again[0].metrics, &again[0].fingerprint),
        (&answers[2].metrics, &answers[2].fingerprint)
    );
    let unseen = answers[2].details["unseen"].as_array().unwrap();
    assert_eq!(unseen[0]["metrics"]["ideal_psnr_db"], figure(&again[1], "ideal_psnr_db"));
    assert_eq!(unseen.len(), 1);
    assert!(records.iter().any(|x| x.workload == "errors" && x.multiplier == "tailored"));
    for part in ["Task: smooth", "ideal_psnr_db>=30", "Scaling", "only for these coefficients"] {
        assert!(sandbox.read("out/design.v").contains(part), "{part}");
    }
    assert!(sandbox.read("out/report.html").contains("The cheapest of each kind"));
    assert!(sandbox.stdout("report out").contains("never saw"));
    assert!(sandbox.records(&format!("{command} --threads 3")) == records);
}

#[test]
fn a_design_for_a_dim_picture_holds_on_bright_ones() {
    let sandbox = Sandbox::new();
    let camera = image::open(project_path("datasets/pictures/camera.png")).unwrap().into_luma8();
    let part = image::imageops::resize(&camera, 96, 96, image::imageops::FilterType::Nearest);
    for (name, gain, lift) in
        [("dim", 0.22, 0.0), ("more", 0.26, 0.0), ("all", 1.0, 0.0), ("pale", 0.22, 195.0)]
    {
        let mut picture = part.clone();
        picture.iter_mut().for_each(|x| *x = (f64::from(*x) * gain + lift) as u8);
        picture.save(sandbox.path(&format!("{name}.png"))).unwrap();
    }
    let output = sandbox
        .run("design smooth --input dim.png --require 'psnr_db>=40' --effort 0.02 --out out");
    assert!(output.code == Some(0) && output.stderr.contains("--peak 64"), "{}", output.stderr);
    let others = "--input more.png --input all.png --input pale.png";
    sandbox.stdout(&format!("run smooth -m out/design.v {others} --require 'psnr_db>=35'"));

    let design =
        dspbench::Design::from_file(sandbox.path("out/design.v").to_str().unwrap()).unwrap();
    let header = sandbox.read("out/design.v");
    let values =
        header.split_once("B takes only the values ").unwrap().1.split_once('.').unwrap().0;
    let worst = |data: std::ops::Range<i64>| {
        let pairs =
            values.split(", ").flat_map(|b| data.clone().map(move |a| (a, b.parse().unwrap())));
        pairs.map(|(a, b)| (design.mul(a, b).unwrap() - i128::from(a * b)).abs()).max().unwrap()
    };
    let all = 1 << design.format().bits;
    assert!(worst(0..all) <= 4 * worst(0..all / 4));
}

#[test]
fn an_answer_that_fails_its_check_is_not_the_best_and_ends_with_3() {
    let sandbox = Sandbox::new();
    for (name, level) in [("loud.wav", 30000), ("quiet.wav", 300)] {
        sandbox.write(name, wav(1, 16, &noise(1000, level)));
    }
    let task = "design fft --size 16 --input loud.wav --require 'sqnr_db>=20' --effort 0.002";
    let output = sandbox.run(&format!("{task} --check quiet.wav --out out"));
    assert!(
        output.code == Some(3) && output.stderr.contains("on quiet.wav of --check"),
        "{}",
        output.stderr
    );
    assert!(
        output.stdout.lines().next().unwrap().contains("fails its check")
            && !output.stdout.contains("best")
    );
    assert!(sandbox.read("out/design.v").contains("FAILS its check"));
    sandbox.fails("report out", 3, &["quiet.wav"]);
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn the_test_bench_passes_the_winner() {
    let sandbox = sandbox();
    sandbox.stdout(&format!("design {TASK} {BOUND} --effort 0.002 --out out"));
    let run = |script: &str| {
        let output = std::process::Command::new("sh")
            .args(["-c", script])
            .current_dir(sandbox.path("out"))
            .output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    };
    assert!(run("iverilog -o bench design.v design_tb.v && vvp bench").contains("PASS"));
}

#[test]
fn a_bound_that_nothing_meets_ends_with_3_and_no_verilog() {
    let sandbox = sandbox();
    sandbox.fails("design fft --input tones --require 'sqnr_db>=400' --out out", 3, &["not met"]);
    assert!(!sandbox.path("out/design.v").exists());
    sandbox.fails(&format!("design {TASK} --require 'area<100'"), 2, &["what is good enough"]);
    sandbox.fails(
        &format!("design {TASK} --require 'same_width_sqnr_db>30'"),
        2,
        &["bound sqnr_db instead"],
    );
    sandbox.fails(&format!("design {TASK} {BOUND} --rank cycles"), 2, &["cannot lower cycles"]);
    sandbox.write("out/design.v", verilog(3));
    sandbox.fails(&format!("design {TASK} {BOUND} -m out/design.v --out out"), 1, &["is an input"]);
}

#[test]
#[ignore = "slow: hundreds of runs of a network"]
fn a_network_is_reported_on_the_inputs_that_the_search_never_saw() {
    let sandbox = Sandbox::new();
    let output = sandbox
        .run("design cnn --limit 80 --require 'accuracy_percent>=80' --effort 0.002 --format json");
    assert!(
        output.stderr.contains("inputs to show accuracy_percent>=80")
            && output.stderr.contains("has 80")
    );
    let records = Record::from_json(&output.stdout).unwrap();
    let exact = answer(&records, "exact");
    let spec = format!(
        "{}{}bits={},bits_b={}",
        exact.multiplier,
        if exact.multiplier.contains(':') { ',' } else { ':' },
        exact.bits,
        exact.bits_b
    );
    // The same seed sets aside the half that the search saw.
    let held_out = &sandbox.records(&format!("run cnn --limit 80 --calibration 40 -m {spec}"))[0];
    assert_eq!(
        exact.details["unseen"][0]["metrics"]["accuracy_percent"],
        figure(held_out, "accuracy_percent")
    );
    assert!(figure(exact, "accuracy_percent") >= 80.0);
}

#[test]
fn a_sample_of_hard_inputs_does_not_hide_the_narrow_exact_multipliers() {
    let (sandbox, task) = (Sandbox::new(), "cnn --limit 100");
    let all = sandbox.records(&format!("run {task} --cost -m exact-u --bits 4..7x3..7"));
    let bound = figure(&all[all.len() - 1], "model_accuracy_percent");
    let least = |records: &[Record]| {
        let good = records.iter().filter(|x| x.metrics.get("accuracy_percent") >= Some(bound));
        good.map(|x| figure(x, "unit_energy_pj")).fold(f64::INFINITY, f64::min)
    };
    // Each seed draws another sample, and other operands to price.
    for seed in 1..=3 {
        let flags = format!("--require 'accuracy_percent>={bound}' --seed {seed} -m exact-u");
        let records = sandbox.records(&format!("sweep --workload {task} {flags} --out out{seed}"));
        assert!(least(&records) < 1.03 * least(&all), "{seed}");
    }
}

/// Presses Ctrl-C once `path` exists, and gives what the command said. It must exit with 130.
#[cfg(unix)]
fn interrupted(sandbox: &Sandbox, line: &str, path: &str) -> String {
    use std::process::{Command, Stdio};
    let mut command = Command::new(env!("CARGO_BIN_EXE_dspbench"));
    command.args(shlex::split(line).unwrap()).current_dir(sandbox.path(""));
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    while !sandbox.path(path).exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.code() == Some(130) && said.contains("stopped: "), "{line}: {said}");
    said
}

#[cfg(unix)]
#[test]
fn a_stopped_search_keeps_its_best_verified_design_apart() {
    let sandbox = sandbox();
    // The folder is made once the signal can be caught.
    interrupted(&sandbox, &format!("design {TASK} {BOUND} --effort 1000 --out out"), "out");
    assert!(!sandbox.path("out/design.v").exists() && !sandbox.path("out/records.json").exists());
    let stored: serde_json::Value =
        serde_json::from_str(&sandbox.read("out/stopped/records.json")).unwrap();
    assert_eq!(stored["stopped"], true);
    let again = sandbox.records(&format!("run {TASK} -m out/stopped/design.v"));
    assert!(figure(&again[0], "ideal_psnr_db") >= 30.0);
}

#[cfg(unix)]
#[test]
fn other_stopped_searches_give_no_finished_result() {
    let sandbox = sandbox();
    for (line, out) in [
        ("tune -m trunc:k=1..6 --limit 200 --trials 100000", "tuned"),
        ("sweep -w smooth --input a.pgm -m roba -b 8..32", "swept"),
        ("run smooth --input a.pgm -m drum:k=3..8 --rivals", "rivals"),
    ] {
        let said = interrupted(&sandbox, &format!("{line} --out {out}"), out);
        assert!(!sandbox.path(&format!("{out}/records.json")).exists(), "{line}");
        assert_eq!(said.contains("the same command goes on"), out == "swept", "{said}");
    }
}

#[test]
fn rivals_are_as_good_and_the_sentence_says_which_wins() {
    let sandbox = sandbox();
    let command = format!("run {TASK} -m drum:k=3 -b 8 --rivals");
    sandbox.stdout(&format!("{command} --out out"));
    let mut records = Record::from_json(&sandbox.read("out/records.json")).unwrap();
    records.retain(|record| record.role == Role::Candidate);
    let (own, rivals) = records.split_first().unwrap();
    let quality = figure(own, "ideal_psnr_db");
    assert!(
        rivals.len() == 2 && rivals.iter().all(|rival| figure(rival, "ideal_psnr_db") >= quality)
    );
    let costs = [0, 1].map(|x| figure(&rivals[x], "unit_energy_pj"));
    assert!(costs[0] <= least_by_trying_all(&sandbox, ALL_EXACT, quality));
    let ratio = figure(own, "unit_energy_pj") / costs[0].min(costs[1]);
    let sentence = format!("wins: drum:k=3 (8x8 unsigned) has {ratio:.2} times its unit energy");
    assert!(sandbox.stdout("report out").lines().next().unwrap().contains(&sentence), "{sentence}");
    assert!(sandbox.read("out/report.html").contains(&sentence));
}

#[test]
fn a_sweep_s_exact_rival_is_the_cheapest_over_both_widths_and_signs() {
    let sandbox = sandbox();
    let records = sandbox.records(&format!("sweep -w {TASK} -m abm1 -b 8 {BOUND} --out out"));
    let good =
        records.iter().filter(|x| x.workload == "smooth" && figure(x, "ideal_psnr_db") >= 30.0);
    let least = good.map(|record| figure(record, "unit_energy_pj")).fold(f64::INFINITY, f64::min);
    assert!(least <= least_by_trying_all(&sandbox, ALL_EXACT, 30.0));
    assert!(sandbox.stdout("report out").contains("≥ 30 dB in smooth is exact"));
    assert!(sandbox.stdout("report out --rank AREA").contains(" of area"));
    sandbox.fails("report out --rank beauty", 2, &["unknown metric"]);
}
