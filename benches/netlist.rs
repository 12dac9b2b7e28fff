//! A 16x16 netlist run bit-sliced, against the same gates as a C function called per product.

mod ratios;

use criterion::Criterion;
use dspbench::bench::netlist::{Pairs, designs};
use ratios::Ratios;

const OUTPUTS: usize = 4096;
const TAPS: usize = 32;

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let folder = tempfile::tempdir().unwrap();
    let [sliced, compiled] = designs(folder.path()).unwrap();
    let describe = |time: f64| format!("{:6.1} x as fast as compiled C", 1.0 / time);
    let mut ratios = Ratios::new(&mut criterion, "netlist");

    let [mut own, mut other] = [OUTPUTS; 2].map(Pairs::new);
    assert!(own.products(&sliced) == other.products(&compiled));
    let (in_c, run) = (|| other.products(&compiled)[0], || own.products(&sliced)[0]);
    ratios.measure("products", OUTPUTS as u64, in_c, run, describe);

    let [mut own, mut other] = [OUTPUTS + TAPS - 1; 2].map(Pairs::new);
    assert!(own.filter(&sliced, TAPS) == other.filter(&compiled, TAPS));
    let (in_c, run) = (|| other.filter(&compiled, TAPS)[0], || own.filter(&sliced, TAPS)[0]);
    ratios.measure("filter", (OUTPUTS * TAPS) as u64, in_c, run, describe);

    ratios.finish();
    criterion.final_summary();
}
