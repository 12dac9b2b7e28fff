//! `cost`.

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
