//! Table kernels and whole networks, in products per second and against a plain loop of look-ups.
//!
//! `DSPBENCH_BENCH_MODEL` names a further model, such as MLPerf Tiny's ResNet-8, and
//! `DSPBENCH_BENCH_INPUT` its inputs. `DSPBENCH_SIMD` caps the level that networks run at.

mod ratios;

use std::path::PathBuf;
use std::time::Duration;

use criterion::Criterion;
use dspbench::Design;
use dspbench::bench::{NetworkRun, TableMacs};
use ratios::Ratios;

/// Words the time of `products` products over that of the plain loop.
fn against_plain(products: u64) -> impl Fn(f64) -> String {
    let share = products as f64 / TableMacs::MACS as f64;
    move |time| format!("{:6.1} x as fast as the plain loop", share / time)
}

fn table_macs() -> TableMacs {
    TableMacs::new(&Design::parse("mitchell", 8).unwrap())
}

fn kernels(criterion: &mut Criterion) {
    let (plain, mut macs) = (table_macs(), table_macs());
    let mut ratios = Ratios::new(criterion, "table_macs");
    for (level, name) in TableMacs::levels().into_iter().enumerate() {
        assert_eq!(macs.kernel(level), plain.plain());
        let describe = against_plain(TableMacs::MACS);
        ratios.measure(name, TableMacs::MACS, || plain.plain(), || macs.kernel(level), describe);
    }
    ratios.finish();
}

fn network(criterion: &mut Criterion, name: &str, network: &NetworkRun) {
    let [one, two] =
        [1, 2].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    let run = |pool: &rayon::ThreadPool, design| pool.install(|| network.run(design).unwrap());
    let designs = [("roba", 8), ("drum", 8), ("mitchell", 8), ("kulkarni", 16), ("kulkarni", 32)]
        .map(|(spec, bits)| (format!("{spec}/bits={bits}"), Design::parse(spec, bits).unwrap()));
    let (plain, macs) = (table_macs(), network.macs);
    let mut ratios = Ratios::new(criterion, name);
    for (label, design) in &designs {
        ratios.measure(label, macs, || plain.plain(), || run(&one, design), against_plain(macs));
    }
    let describe = |time: f64| format!("{:6.2} x as fast as one thread", 1.0 / time);
    let roba = &designs[0].1;
    ratios.measure("two_threads", macs, || run(&one, roba), || run(&two, roba), describe);
    ratios.finish();
}

fn main() {
    let criterion = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(500));
    let mut criterion = criterion.measurement_time(Duration::from_secs(3)).configure_from_args();
    kernels(&mut criterion);
    network(&mut criterion, "shipped_cnn", &NetworkRun::new(None, None).unwrap());
    let path = |variable| std::env::var_os(variable).map(PathBuf::from);
    if let Some(model) = path("DSPBENCH_BENCH_MODEL") {
        let run = NetworkRun::new(Some(&model), path("DSPBENCH_BENCH_INPUT").as_deref());
        network(&mut criterion, "given_model", &run.unwrap());
    }
    criterion.final_summary();
}
