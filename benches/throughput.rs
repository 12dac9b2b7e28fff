//! Every family alone and in each workload, on one thread, with its time over that of `exact`.
//!
//! A filter picks a part: `cargo bench --bench throughput -- fir128`.

mod ratios;

use std::time::Duration;

use criterion::Criterion;
use dspbench::bench::{DatapathRun, NetworkRun, Products, netlist};
use dspbench::{Design, Options, Workload};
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
    for (name, workload, taps) in [
        ("fir128", Workload::Fir, Some("lowpass128")),
        ("fir30", Workload::Fir, None),
        ("fft", Workload::Fft, None),
        ("dct", Workload::Dct, None),
        ("sharpen", Workload::Sharpen, None),
        ("smooth", Workload::Smooth, None),
    ] {
        let mut options = Options::default();
        options.taps = taps.map(Into::into);
        compare(&mut criterion, name, &designs, |design| {
            let datapath = DatapathRun::new(workload, design, &options).unwrap();
            (datapath.products(), Box::new(move || datapath.run()))
        });
    }
    let (designs, network) = (catalogue(8), &NetworkRun::new(None, None).unwrap());
    compare(&mut criterion, "cnn", &designs, |design| {
        (network.macs, Box::new(move || network.run(design).unwrap()))
    });
    criterion.final_summary();
}
