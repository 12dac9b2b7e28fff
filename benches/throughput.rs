//! Every family alone and in each workload, on one thread, with its time over that of `exact`.
//!
//! A filter picks a part: `cargo bench --bench throughput -- fir128`.

use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode, Throughput};
use dspbench::bench::{DatapathRun, NetworkRun, Products, netlist};
use dspbench::{Design, Options, Workload};

/// The products in a run, and the run.
type Work<'a> = (u64, Box<dyn Fn() + 'a>);

fn seconds(run: &dyn Fn()) -> f64 {
    let start = Instant::now();
    run();
    start.elapsed().as_secs_f64()
}

/// Measures each design. `exact` runs in turn with it, so that a busy machine slows both alike.
fn compare<'a>(
    criterion: &mut Criterion,
    name: &str,
    designs: &'a [Design],
    work: impl Fn(&'a Design) -> Work<'a>,
) {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat);
    let (_, exact) = work(&designs[0]);
    let mut summary = String::new();
    for design in designs {
        let label = design.name().rsplit(['/', '\\']).next().unwrap().split(':').next().unwrap();
        let (products, run) = work(design);
        let mut ratios = Vec::new();
        group.throughput(Throughput::Elements(products)).bench_function(label, |bencher| {
            bencher.iter_custom(|runs| {
                let mut total = 0.0;
                for _ in 0..runs {
                    let (reference, own) = (seconds(&exact), seconds(&run));
                    ratios.push(own / reference);
                    total += own;
                }
                Duration::from_secs_f64(total)
            });
        });
        ratios.sort_by(f64::total_cmp);
        if let Some(median) = ratios.get(ratios.len() / 2) {
            summary += &format!("{name}/{label:20} {median:6.2} x the time of exact\n");
        }
    }
    group.finish();
    print!("{summary}");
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
