//! Every family alone and in each workload, on one thread, with its time over that of `exact`.
//!
//! A filter picks a part: `cargo bench --bench throughput -- fir128`.

mod ratios;

use std::time::Duration;

use criterion::Criterion;
use dspbench::Design;
use dspbench::bench::{Benchmark, Products, netlist};
use ratios::Ratios;

/// The products in a run, and the run.
type Work<'a> = (u64, Box<dyn Fn() + 'a>);

/// Measures each design against the first, which is `exact`.
fn compare<'a>(
    criterion: &mut Criterion,
    name: &str,
    designs: &'a [Design],
    work: impl Fn(&'a Design) -> Work<'a>,
) {
    let mut ratios = Ratios::new(criterion, name);
    let (_, exact) = work(&designs[0]);
    for design in designs {
        let label = design.name().rsplit(['/', '\\']).next().unwrap().split(':').next().unwrap();
        let (products, run) = work(design);
        ratios.measure(label, products, &exact, run, |time| {
            format!("{time:6.2} x the time of exact")
        });
    }
    ratios.finish();
}

fn catalogue(bits: u32) -> Vec<Design> {
    Design::expand("all", bits).unwrap().into_iter().flatten().collect()
}

fn main() {
    let criterion = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(50));
    let mut criterion =
        criterion.measurement_time(Duration::from_millis(300)).configure_from_args();
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();

    let folder = tempfile::tempdir().unwrap();
    let [netlist, _] = netlist::designs(folder.path()).unwrap();
    let designs = [catalogue(16), vec![netlist]].concat();
    compare(&mut criterion, "alone", &designs, |design| {
        let products = Products::new(design);
        (Products::COUNT, Box::new(move || products.run()))
    });
    for (name, benchmark) in &Benchmark::all().unwrap() {
        let designs = if benchmark.bits() == 16 { &designs } else { &catalogue(benchmark.bits()) };
        compare(&mut criterion, name, designs, |design| benchmark.work(design).unwrap());
    }
    criterion.final_summary();
}
