//! Table kernels and whole networks, in products per second, beside a plain loop of look-ups.
//!
//! `DSPBENCH_BENCH_MODEL` names a further model, such as MLPerf Tiny's ResNet-8, and
//! `DSPBENCH_BENCH_INPUT` its inputs. `DSPBENCH_SIMD` caps the level that networks run at.

use std::path::PathBuf;
use std::time::Duration;

use criterion::{Criterion, Throughput};
use dspbench::Design;
use dspbench::bench::{NetworkRun, TableMacs};

fn kernels(criterion: &mut Criterion) {
    let mut macs = TableMacs::new(&Design::parse("mitchell", 8).unwrap());
    let mut group = criterion.benchmark_group("table_macs");
    group.throughput(Throughput::Elements(TableMacs::MACS));
    group.bench_function("plain", |bencher| bencher.iter(|| macs.plain()));
    for (level, name) in TableMacs::levels().into_iter().enumerate() {
        assert_eq!(macs.kernel(level), macs.plain());
        group.bench_function(name, |bencher| bencher.iter(|| macs.kernel(level)));
    }
}

fn network(criterion: &mut Criterion, name: &str, run: &NetworkRun) {
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Elements(run.macs)).sampling_mode(criterion::SamplingMode::Flat);
    for (spec, bits, threads) in [
        ("roba", 8, 1),
        ("mitchell", 8, 1),
        ("kulkarni", 16, 1),
        ("kulkarni", 32, 1),
        ("roba", 8, 2),
    ] {
        let design = Design::parse(spec, bits).unwrap();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        group.bench_function(format!("{spec}/bits={bits}/threads={threads}"), |bencher| {
            bencher.iter(|| pool.install(|| run.run(&design).unwrap()));
        });
    }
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
