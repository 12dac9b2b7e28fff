//! What a command may replace or remove, and what it must leave alone.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::Path;
use std::time::{Duration, SystemTime};

use dspbench::Report;

use crate::common::Sandbox;
use crate::sweep::sandbox;

const TASK: &str = "smooth --input a.pgm --mask gaussian";
const RUN: &str = "run smooth --input a.pgm -b 8 -m roba -m mitchell --cost --no-baselines";
const NOT_OURS: &str = "not written by dspbench";

fn search(out: &str) -> String {
    format!("design {TASK} --require 'psnr_db>=30' --effort 0.002 --out {out}")
}

/// Every file below `folder`, with its content.
fn files(sandbox: &Sandbox, folder: &str) -> BTreeMap<String, Vec<u8>> {
    let mut all = BTreeMap::new();
    for entry in sandbox.path(folder).read_dir().unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            let below = files(sandbox, &format!("{folder}/{name}"));
            all.insert(format!("{name}/"), Vec::new());
            all.extend(below.into_iter().map(|(rest, bytes)| (format!("{name}/{rest}"), bytes)));
        } else {
            all.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    all
}

fn names(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    files(sandbox, folder).into_keys().collect()
}

#[track_caller]
fn refused(sandbox: &Sandbox, command: &str, phrases: &[&str]) {
    let before = files(sandbox, ".");
    sandbox.fails(command, 1, phrases);
    assert!(files(sandbox, ".") == before, "{command} changed a file");
}

fn protect(path: &Path) {
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(path, permissions).unwrap();
}

#[test]
fn a_file_of_the_user_s_stops_the_command_before_its_work() {
    let sweep = "sweep -w smooth --input a.pgm -m roba --out .";
    for (name, command) in [
        ("design.v", &*search(".")),
        ("design_tb.v", &search(".")),
        ("others/tailored-1.v", &search(".")),
        ("report.html", sweep),
        ("plots/smooth-pareto.svg", sweep),
        ("records.csv", "errors -m roba -b 4 --out ."),
        ("records.json", "tune -m trunc:k=1 --limit 4 --out ."),
        ("smooth/a-pgm/roba.png", &format!("{RUN} --out .")),
        ("m_tb.v", "export -m roba -b 4 --out m.v --testbench"),
    ] {
        let sandbox = sandbox();
        sandbox.write(name, "mine");
        refused(&sandbox, command, &[name, NOT_OURS]);
    }
}

#[test]
fn a_write_protected_file_stays_even_if_it_is_named() {
    let sandbox = sandbox();
    sandbox.stdout(&format!("{RUN} --out r"));
    for (name, command) in [
        ("m.v", "export -m roba -b 4 --out m.v"),
        ("t.v", "export -m roba -b 4 --out n.v --testbench t.v"),
        ("a.md", "report r --out b.md --out a.md"),
        ("a.csv", "reproduce --out a.csv"),
        ("a.npy", "run cnn -m roba --limit 2 --save-logits a.npy"),
        ("s/journal.jsonl", "sweep -w smooth --input a.pgm -m roba --out s"),
    ] {
        sandbox.write(name, "");
        protect(&sandbox.path(name));
        refused(&sandbox, command, &[name, "write-protected"]);
    }
    protect(&sandbox.path("r/plots/smooth-pareto.svg"));
    refused(&sandbox, "errors -m roba -b 4 --out r", &["smooth-pareto.svg", "write-protected"]);
    assert!(Report::open(sandbox.path("r")).unwrap().save(sandbox.path("a.md")).is_err());
}

#[test]
fn a_new_result_replaces_all_of_the_earlier_one_and_nothing_else() {
    let sandbox = sandbox();
    let errors = "errors -m roba -b 4 --out";
    for mine in ["notes.txt", "plots/mine.svg", "smooth/a-pgm/mine.png"] {
        for folder in ["d", "fresh"] {
            sandbox.write(&format!("{folder}/{mine}"), "mine");
        }
    }
    sandbox.stdout(&search("d"));
    refused(&sandbox, &format!("run {TASK} -m d/design.v --out d"), &["design.v", "is an input"]);
    sandbox.stdout(&format!("{RUN} --out d"));
    assert!(sandbox.path("d/smooth/a-pgm/roba.png").exists() && !sandbox.path("d/others").exists());
    assert!(!sandbox.path("d/design.v").exists());
    sandbox.stdout(&format!("{errors} d"));
    sandbox.stdout(&format!("{errors} fresh"));
    assert_eq!(names(&sandbox, "d"), names(&sandbox, "fresh"));
    assert_eq!(sandbox.read("d/smooth/a-pgm/mine.png"), "mine");

    sandbox.stdout(&search("d"));
    sandbox.fails("design fft --input tones --require 'sqnr_db>=400' --out d", 3, &["not met"]);
    assert!(!sandbox.path("d/design.v").exists() && !sandbox.path("d/design_tb.v").exists());
}

#[test]
fn a_new_result_removes_a_stopped_search_but_no_other_subfolder() {
    let sandbox = sandbox();
    for out in ["d/stopped", "d"] {
        sandbox.stdout(&format!("errors -m roba -b 4 --out {out}"));
    }
    let finished = sandbox.read("d/stopped/records.json");
    sandbox.write("s.json", finished.replacen('{', r#"{"stopped": true,"#, 1));
    sandbox.fails("report s.json --out d/stopped", 3, &["stopped"]);
    sandbox.stdout("errors -m roba -b 4 --out d");
    assert!(!sandbox.path("d/stopped").exists());
}

#[test]
fn a_run_that_fails_leaves_the_earlier_result_whole() {
    let sandbox = sandbox();
    sandbox.stdout(&format!("{RUN} --out r"));
    sandbox.write("z.pgm", "P5 9 9 255\n");
    refused(&sandbox, "run smooth --input a.pgm --input z.pgm -m drum --out r", &["z.pgm"]);
}

#[test]
fn a_file_that_was_edited_is_the_user_s() {
    let sandbox = sandbox();
    let edit = |name: &str| sandbox.write(name, sandbox.read(name) + "\n");
    let (run, export) = (format!("{RUN} --out r"), "export -m roba -b 4 --out m.v --testbench");
    let report = "report r --require 'psnr_db>=1' --out r/report.html --plots p";
    for (name, command) in
        [("m_tb.v", export), ("r/records.csv", &run), ("p/smooth-pareto.svg", report)]
    {
        sandbox.stdout(command);
        sandbox.stdout(command);
        edit(name);
        refused(&sandbox, command, &[name, NOT_OURS]);
        fs::remove_file(sandbox.path(name)).unwrap();
    }
    sandbox.stdout("report r --require 'psnr_db>=2' --plots r/plots");
    sandbox.stdout(&run);

    sandbox.stdout(&search("d"));
    edit("d/design.v");
    refused(&sandbox, &search("d"), &["design.v", NOT_OURS]);
    sandbox.stdout(&format!("{RUN} --out d"));
    assert!(sandbox.path("d/design.v").exists());
    sandbox.write("mine/report.html", "mine");
    assert!(Report::open(sandbox.path("r")).unwrap().save(sandbox.path("mine")).is_err());
}

#[test]
fn a_result_without_its_list_is_known_by_its_files() {
    let sandbox = sandbox();
    let errors = "errors -m roba -b 4 --out";
    sandbox.write("fresh/plots/mine.svg", "mine");
    sandbox.stdout(&format!("{errors} fresh"));
    sandbox.write("d/plots/mine.svg", "mine");
    let sounds = "run all --input tones -m roba --out d".to_owned();
    for command in [search("d"), format!("{RUN} --out d"), sounds] {
        sandbox.stdout(&command);
        fs::remove_file(sandbox.path("d/.dspbench")).unwrap();
        sandbox.stdout(&format!("{errors} d"));
        assert_eq!(names(&sandbox, "d"), names(&sandbox, "fresh"), "{command}");
    }
    fs::remove_file(sandbox.path("d/.dspbench")).unwrap();
    let page = File::options().write(true).open(sandbox.path("d/report.html")).unwrap();
    page.set_modified(SystemTime::now() + Duration::from_secs(3600)).unwrap();
    refused(&sandbox, &format!("{errors} d"), &["report.html", NOT_OURS]);
}

#[test]
fn shards_can_share_a_folder_at_the_same_time() {
    let sandbox = sandbox();
    let sweep = "sweep -w smooth --input a.pgm -m trunc:k=1..6 -b 8 --no-baselines --out";
    std::thread::scope(|scope| {
        for index in 1..=6 {
            let sandbox = &sandbox;
            scope.spawn(move || sandbox.stdout(&format!("{sweep} s --shard {index}/6")));
        }
    });
    for out in ["s", "whole"] {
        sandbox.stdout(&format!("{sweep} {out}"));
    }
    assert_eq!(sandbox.read("s/records.json"), sandbox.read("whole/records.json"));
}
