//! `dspbench tune`.

use dspbench::Record;

use crate::common::{Sandbox, figure};

const TUNE: &str = "tune --mult trunc:k=0..2 --limit 80 --trials 8 --max-drop 5";

fn marked<'a>(records: &'a [Record], mark: &str) -> &'a Record {
    let mut marked = records.iter().filter(|record| record.details[mark] == true);
    marked.next().filter(|_| marked.next().is_none()).unwrap()
}

#[test]
fn the_search_is_repeatable_and_so_are_its_points_by_their_flags() {
    let sandbox = Sandbox::new();
    let records = sandbox.records(&format!("{TUNE} --threads 1 --out out"));
    assert_eq!(Record::from_json(&sandbox.read("out/records.json")).unwrap(), records);
    assert!(sandbox.read("out/report.html").contains("<svg"));
    assert_eq!(sandbox.records(&format!("{TUNE} --threads 3")), records);

    let (chosen, single) = (marked(&records, "chosen"), marked(&records, "best_single"));
    assert!(figure(chosen, "unit_energy_pj") <= figure(single, "unit_energy_pj"));
    assert!(figure(single, "unit_energy_pj_ratio") <= 1.0);
    let exact = records.iter().find(|record| record.multiplier == "exact-u").unwrap();
    assert_eq!((figure(exact, "energy_ratio"), figure(exact, "drop_points")), (1.0, 0.0));
    let drop = figure(exact, "accuracy_percent") - figure(chosen, "accuracy_percent");
    assert!((figure(chosen, "drop_points") - drop).abs() < 1e-9);

    let mix = records.iter().find(|record| record.multiplier.starts_with("mix")).unwrap();
    let of_mix = mix.details["flags"].as_array().unwrap().iter().map(|flag| flag.as_str().unwrap());
    let (text, of_mix) = (sandbox.stdout(TUNE), shlex::try_join(of_mix).unwrap());
    for (point, flags) in [(chosen, text.lines().last().unwrap()), (mix, &of_mix)] {
        // The flags need no others, and may follow those that they repeat.
        for before in ["", "--limit 80 --calibration 40 --cost"] {
            let again = sandbox.records(&format!("run cnn {before} {flags}")).remove(0);
            assert_eq!(again.details["layers"], point.details["layers"]);
            for key in ["accuracy_percent", "sqnr_db", "energy", "energy_ratio", "unit_energy_pj"] {
                assert_eq!(figure(&again, key), figure(point, key), "{key}");
            }
        }
    }
}

#[test]
fn the_flags_repeat_a_search_with_recovery_and_other_options() {
    let sandbox = Sandbox::new();
    let options = "--recover weights,bias --seed 3 --mean 0 --std 1 --delay unit";
    let records = sandbox
        .records(&format!("tune -m drum:k=4|5 --limit 60 --trials 2 --max-drop 50 {options}"));
    let point = marked(&records, "chosen");
    let flags = point.details["flags"].as_array().unwrap().iter().map(|x| x.as_str().unwrap());
    let again =
        &sandbox.records(&format!("run cnn {options} {}", shlex::try_join(flags).unwrap()))[0];
    for key in ["accuracy_percent", "sqnr_db", "energy"] {
        assert_eq!(figure(again, key), figure(point, key), "{key}");
    }
}

#[test]
fn a_choice_that_misses_the_budget_on_the_unseen_half_ends_with_3() {
    let sandbox = Sandbox::new();
    let mut codes = Vec::new();
    // With so few inputs, the search is often lucky.
    for seed in 1..=6 {
        let flags = format!("--limit 40 --trials 2 --max-drop 0 --seed {seed} --out out");
        let output = sandbox.run(&format!("tune -m exact-u:bits=4|8 -m trunc:k=0 {flags}"));
        let records = Record::from_json(&sandbox.read("out/records.json")).unwrap();
        let is_missed = figure(marked(&records, "chosen"), "drop_points") > 0.0;
        assert_eq!(output.code, Some(if is_missed { 3 } else { 0 }), "{}", output.stderr);
        assert_eq!(sandbox.run("report out").code, output.code);
        assert!(output.stdout.contains("4x4 unsigned"), "{}", output.stdout);
        codes.extend(output.code);
    }
    assert!(codes.contains(&0) && codes.contains(&3), "{codes:?}");
}

#[test]
fn a_budget_that_nothing_meets_ends_with_3() {
    let sandbox = Sandbox::new();
    sandbox.fails(
        "tune --mult drum:k=2 --bits 4 --limit 80 --trials 2 --max-drop 0",
        3,
        &["within 0 points"],
    );
    sandbox.fails("tune --mult roba --max-drop 101", 2, &["0 to 100"]);
    sandbox.fails("tune --mult roba --limit 1", 1, &["2 or more"]);
    sandbox.fails("tune --mult roba --layer 1=roba", 2, &["--layer"]);
    sandbox.fails("tune --mult roba --taps lowpass", 2, &["taps"]);
}

#[test]
fn published_power_is_used_when_every_candidate_has_it() {
    let sandbox = Sandbox::new();
    for (name, power, product) in [("whole", 0.4, "A * B"), ("cut", 0.1, "(A & 8'hF0) * B")] {
        let module = format!("module {name}(input [7:0] A, input [7:0] B, output [15:0] O);");
        let text =
            format!("// PDK45_PWR = {power} mW\n{module}\nassign O = {product};\nendmodule\n");
        sandbox.write(&format!("{name}.v"), text);
    }
    let records = sandbox.records("tune -m whole.v -m cut.v --limit 40 --trials 4 --max-drop 100");
    let cut = records.iter().find(|record| record.multiplier.contains("cut")).unwrap();
    let macs = 28 * 28 * 16 * 9 + 14 * 14 * 32 * 144 + 5 * 5 * 32 * 288 + 800 * 10;
    assert!((figure(cut, "energy") - 0.1 * f64::from(macs)).abs() < 1e-6);
    assert!((figure(cut, "energy_ratio") - 0.25).abs() < 1e-9);
    assert_eq!(cut.settings["energy"], "published");
    let mixed = sandbox.records("tune -m cut.v -m drum --limit 40 --trials 4 --max-drop 100");
    assert_eq!(mixed[0].settings["energy"], "estimated");
}
