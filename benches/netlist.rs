//! A 16x16 netlist run bit-sliced, against the same gates as a C function called per product.

use criterion::{Criterion, Throughput};
use dspbench::bench::netlist::{Pairs, designs};

const OUTPUTS: usize = 4096;
const TAPS: usize = 32;

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let folder = tempfile::tempdir().unwrap();
    let [sliced, compiled] = designs(folder.path()).unwrap();
    let (mut pairs, mut signal) = (Pairs::new(OUTPUTS), Pairs::new(OUTPUTS + TAPS - 1));
    assert!(pairs.products(&sliced).to_vec() == pairs.products(&compiled));
    assert!(signal.filter(&sliced, TAPS).to_vec() == signal.filter(&compiled, TAPS));

    let mut group = criterion.benchmark_group("netlist 16x16");
    for (name, design) in [("compiled C", &compiled), ("bit-sliced", &sliced)] {
        group.throughput(Throughput::Elements(OUTPUTS as u64));
        group.bench_function(format!("products/{name}"), |b| b.iter(|| pairs.products(design)[0]));
        group.throughput(Throughput::Elements((OUTPUTS * TAPS) as u64));
        group.bench_function(format!("filter/{name}"), |b| {
            b.iter(|| signal.filter(design, TAPS)[0])
        });
    }
    group.finish();
    criterion.final_summary();
}
