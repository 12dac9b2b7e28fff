//! Every family alone and in each workload, on one thread, with its time over that of `exact`.
//!
//! It ends with a table, and saves `throughput.csv` and `throughput.svg` in `DSPBENCH_BENCH_OUT`,
//! or else in `target/tmp`.
//!
//! A filter picks a part: `cargo bench --bench throughput -- fir128`.

mod comparison;
mod ratios;

use std::path::PathBuf;
use std::time::Duration;

use comparison::{Comparison, Speed};
use criterion::Criterion;
use dspbench::Design;
use dspbench::bench::{Benchmark, Products, netlist};
use ratios::Ratios;

/// The products in a run, and the run.
type Work<'a> = (u64, Box<dyn Fn() + 'a>);

/// Measures each design against the first, which is `exact`.
fn compare<'a>(
    (criterion, comparison): &mut (Criterion, Comparison),
    name: &str,
    designs: &'a [Design],
    work: impl Fn(&'a Design) -> Work<'a>,
) {
    let mut ratios = Ratios::new(criterion, name);
    let ((_, exact), mut speeds) = (work(&designs[0]), Vec::new());
    for design in designs {
        let is_netlist = design.name().contains(".v");
        let label = if is_netlist { "netlist" } else { design.name().split(':').next().unwrap() };
        let (products, run) = work(design);
        let describe = |time| format!("{time:6.2} x the time of exact");
        if let Some([time, products_per_second]) =
            ratios.measure(label, products, &exact, run, describe)
        {
            let spec = if is_netlist { "exact-u as Verilog" } else { design.name() }.into();
            speeds
                .push((label, Speed { spec, products_per_second, relative_to_exact: 1.0 / time }));
        }
    }
    comparison.add(name, speeds);
    ratios.finish();
}

fn catalogue(bits: u32) -> Vec<Design> {
    Design::expand("all", bits).unwrap().into_iter().flatten().collect()
}

fn main() {
    let criterion = Criterion::default().sample_size(10).nresamples(1001);
    let criterion = criterion.warm_up_time(Duration::from_millis(10));
    let criterion = criterion.measurement_time(Duration::from_millis(80)).configure_from_args();
    let mut bench = (criterion, Comparison::default());
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();

    let folder = tempfile::tempdir().unwrap();
    let [netlist, _] = netlist::designs(folder.path()).unwrap();
    let designs = [catalogue(16), vec![netlist]].concat();
    compare(&mut bench, "alone", &designs, |design| {
        let products = Products::new(design);
        (Products::COUNT, Box::new(move || products.run()))
    });
    for (name, benchmark) in &Benchmark::all().unwrap() {
        let designs = if benchmark.bits() == 16 { &designs } else { &catalogue(benchmark.bits()) };
        compare(&mut bench, name, designs, |design| benchmark.work(design).unwrap());
    }
    let (criterion, mut comparison) = bench;
    criterion.final_summary();

    if !comparison.is_empty() {
        comparison.sort();
        let out = std::env::var_os("DSPBENCH_BENCH_OUT");
        let out = PathBuf::from(out.unwrap_or(env!("CARGO_TARGET_TMPDIR").into()));
        std::fs::write(out.join("throughput.csv"), comparison.csv()).unwrap();
        std::fs::write(out.join("throughput.svg"), comparison.plot()).unwrap();
        println!("\n{}\nThe plot is {}", comparison.table(), out.join("throughput.svg").display());
    }
}
