//! `dspbench tune`.

use dspbench::Record;

use crate::common::{Sandbox, figure, project_file};

const TUNE: &str = "tune --mult trunc:k=0..2 --limit 80 --trials 8 --max-drop 5";

/// Of the shipped network's layers: positions, times channels, times taps.
const MACS: [u32; 4] = [28 * 28 * 16 * 9, 14 * 14 * 32 * 144, 5 * 5 * 32 * 288, 10 * 800];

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
    let (output, of_mix) = (sandbox.run(TUNE), shlex::try_join(of_mix).unwrap());
    // Wilson's interval of n right inputs starts at n / (n + 1.96^2), which passes 95 % at 73.
    assert!(
        output.stderr.contains("at least 146 inputs") && output.stderr.contains("there are 80")
    );
    let text = output.stdout;
    for (point, flags) in [(chosen, text.lines().last().unwrap()), (mix, &of_mix)] {
        // The flags need no others, and may follow those that they repeat.
        for before in ["", "--limit 80 --calibration 40 --cost"] {
            let again = sandbox.records(&format!("run cnn {before} {flags}")).remove(0);
            assert_eq!(again.details["layers"], point.details["layers"]);
            for key in [
                "accuracy_percent",
                "sqnr_db",
                "energy",
                "energy_ratio",
                "unit_energy_pj",
                "input_energy_pj",
            ] {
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
fn published_power_keeps_its_own_key_and_can_be_lowered() {
    let sandbox = Sandbox::new();
    for (name, power, product) in [("whole", 0.4, "A * B"), ("cut", 0.1, "(A & 8'hF0) * B")] {
        let module = format!("module {name}(input [7:0] A, input [7:0] B, output [15:0] O);");
        let text =
            format!("// PDK45_PWR = {power} mW\n{module}\nassign O = {product};\nendmodule\n");
        sandbox.write(&format!("{name}.v"), text);
    }
    let search = "--limit 40 --trials 4 --max-drop 100";
    let records =
        sandbox.records(&format!("tune -m whole.v -m cut.v {search} --rank published_power_mw"));
    let cut = marked(&records, "chosen");
    assert!((figure(cut, "published_power_mw") - 0.1).abs() < 1e-12);
    let alone = sandbox.records("run cnn -m cut.v --limit 40 --calibration 20 --cost").remove(0);
    for key in ["energy", "unit_energy_pj", "input_energy_pj"] {
        assert!((figure(cut, key) / figure(&alone, key) - 1.0).abs() < 0.03, "{key}");
    }

    let mix = sandbox.records("run cnn -m whole.v --layer conv2=cut.v --limit 10").remove(0);
    let share = f64::from(MACS[1]) / f64::from(MACS.iter().sum::<u32>());
    assert!((figure(&mix, "published_power_mw") - (0.4 - 0.3 * share)).abs() < 1e-12);
    let mix = sandbox.records("run cnn -m whole.v --layer conv2=drum --limit 10").remove(0);
    assert_eq!(mix.metrics.get("published_power_mw"), None);
}

#[test]
fn a_network_with_layers_of_their_own_is_named_and_priced_as_a_whole() {
    let run = |flags: &str| {
        Sandbox::new().records(&format!("run cnn --limit 40 --cost {flags}")).remove(0)
    };
    let [wide, narrow, second, others, same] = [
        "-m exact-u",
        "-m exact-u -b 4",
        "-m exact-u --layer conv2=exact-u:bits=4",
        "-m exact-u -b 4 --layer conv2=exact-u:bits=8",
        "-m exact-u --layer conv2=exact-u",
    ]
    .map(run);
    assert_eq!(second.multiplier, "exact-u (conv1 conv3 dense) + exact-u 4x4 (conv2)");
    assert!(!second.exact && same.exact && same.multiplier == wide.multiplier);

    let energy = |record| figure(record, "unit_energy_pj");
    // A mix is simulated layer by layer, and a whole network in one stream.
    let is_near = |x: f64, y: f64| (x / y - 1.0).abs() < 0.01;
    assert!(is_near(energy(&same), energy(&wide)));
    // Between them, the two mixes have each design once in each layer.
    assert!(is_near(energy(&second) + energy(&others), energy(&wide) + energy(&narrow)));
    // Most products are those of the second layer.
    assert!(energy(&narrow) < energy(&second) && energy(&second) < energy(&others));
    assert!(is_near(figure(&second, "unit_energy_pj_ratio"), energy(&second) / energy(&wide)));
    for record in [&wide, &second] {
        let products = figure(record, "input_energy_pj") / energy(record);
        assert!((products - f64::from(MACS.iter().sum::<u32>())).abs() < 1e-3);
    }
}

#[test]
fn stored_costs_of_layers_are_converted_or_set_aside() {
    let sandbox = Sandbox::new();
    let open = |name: &str| {
        let path = project_file(&format!("tests/fixtures/51b6970/{name}"));
        let records = sandbox.records(&format!("report {path}"));
        sandbox.stdout(&format!("report {path} --out new.json"));
        assert_eq!(sandbox.records("report new.json"), records);
        records.into_iter().next().unwrap()
    };
    // Its file states 0.1 mW, and its `unit_energy_pj` was 3288586.8 for one input.
    let (cut, macs) = (open("tune.json"), f64::from(MACS.iter().sum::<u32>()));
    assert!((figure(&cut, "input_energy_pj") - 3_288_586.8).abs() < 0.1);
    assert!((figure(&cut, "unit_energy_pj") - 3_288_586.8 / macs).abs() < 1e-6);
    assert!((figure(&cut, "published_power_mw") - 0.1).abs() < 1e-12);
    assert_eq!(["energy", "energy_ratio", "area"].map(|key| cut.metrics.get(key)), [None; 3]);
    assert!(sandbox.read("new.json").contains(r#""rank": "published_power_mw""#));

    let mix = open("layer.json");
    assert_eq!(mix.multiplier, "exact:bits=8 (conv1 conv3 dense) + roba:bits=8 (conv2)");
    assert!(!mix.exact && mix.metrics.get("unit_energy_pj").is_none());
    assert_eq!(figure(&mix, "ideal_sqnr_db"), figure(&mix, "sqnr_db"));
}
