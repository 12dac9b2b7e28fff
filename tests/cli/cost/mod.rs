//! `cost`.

mod judge;
mod luts;
mod unit;

use crate::common::{Sandbox, figure};

#[test]
fn ratios_are_to_the_exact_multiplier_of_the_same_format() {
    let records = Sandbox::new().records("cost -m exact -m exact-u -m booth-dt -m trunc --bits 8");
    for key in ["gates", "area", "depth", "toggles", "energy"] {
        for (exact, design) in records[..2].iter().zip(&records[2..]) {
            let ratio = figure(design, key) / figure(exact, key);
            assert_eq!(figure(design, &format!("{key}_ratio")), ratio, "{key}");
            assert!(ratio < 1.0, "{key} of {}", design.multiplier);
        }
    }
}

#[test]
fn the_baseline_is_no_dearer_than_any_exact_design() {
    for bits in [8, 16, 20] {
        let specs = "-m array -m wallace:cell=3to2|4to2 -m booth4 -m decomp -m mixed-rb -m tree-opt:order=sort";
        for record in Sandbox::new().records(&format!("cost {specs} --bits {bits}")) {
            let ratios = ["area_ratio", "energy_ratio"].map(|key| figure(&record, key));
            assert!(
                ratios.iter().all(|&ratio| ratio >= 1.0),
                "{} {bits}: {ratios:?}",
                record.multiplier
            );
        }
    }
}

#[test]
fn unit_delay_adds_glitches() {
    let toggles = |delay| {
        figure(
            &Sandbox::new().records(&format!("cost -m array -b 8 --delay {delay}"))[0],
            "toggles",
        )
    };
    assert!(toggles("unit") > 1.5 * toggles("zero"));
}

#[test]
fn designs_that_gates_do_not_describe_give_their_own_measures() {
    let records = Sandbox::new().records("cost -m ternary -m two-speed -m const-booth");
    // 11 trits, less the 55 products of 10 columns; 9 steps and 6 additions; 6 rows.
    for (record, (key, expected)) in
        records.iter().zip([("trit_products", 66.0), ("cycles", 15.0), ("adders", 5.0)])
    {
        assert!((figure(record, key) - expected).abs() < 0.03, "{record:?}");
        assert_eq!(record.metrics.get("energy"), None);
        assert!(record.warnings[0].contains("not comparable"));
    }
}

#[test]
fn a_workload_s_own_operands_switch_less_and_undo_decomposition() {
    let toggles = |operands| {
        let records =
            Sandbox::new().records(&format!("cost -m wallace:cell=4to2 -m decomp {operands}"));
        [0, 1].map(|design| figure(&records[design], "toggles"))
    };
    let ([uniform, _], [usual, decomposed]) =
        (toggles(""), toggles("--workload fir --input speech1"));
    assert!(usual < 0.7 * uniform && decomposed > 1.3 * usual, "{uniform} {usual} {decomposed}");
}

#[test]
fn the_coefficients_set_cycles_and_adders() {
    let sandbox = Sandbox::new();
    // Scaled to 16 bits these are 2^14, 0 and 2^14 + 2^12: 1, 0 and 2 digits, and 15, 0 and 15 bits.
    sandbox.write("taps.txt", "4 0 5");
    let records =
        sandbox.records("cost -m two-speed -m const-booth -w fir --taps taps.txt --input chirp");
    assert!((figure(&records[0], "cycles") - 10.0).abs() < 1e-3, "{:?}", records[0]);
    let adders = ["constants", "adders", "adder_bits"].map(|key| figure(&records[1], key));
    assert_eq!(adders, [3.0, 15.0, 5.0 * 30.0 + 3.0 * 21.0]);
    sandbox.fails("cost -m roba --workload dct --taps taps.txt", 2, &["concerns only fir"]);
}
