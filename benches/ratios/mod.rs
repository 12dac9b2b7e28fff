//! Benchmarks that take turns with a reference, so that a busy machine slows both alike.

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput};

/// A criterion group that also gives each benchmark's median ratio to its reference.
pub struct Ratios<'a> {
    group: BenchmarkGroup<'a, WallTime>,
    name: &'a str,
    summary: String,
}

impl<'a> Ratios<'a> {
    pub fn new(criterion: &'a mut Criterion, name: &'a str) -> Self {
        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat);
        Self { group, name, summary: String::new() }
    }

    /// Measures `run`, which computes `products`. `describe` words its time over the reference's.
    pub fn measure<R, T>(
        &mut self,
        label: &str,
        products: u64,
        mut reference: impl FnMut() -> R,
        mut run: impl FnMut() -> T,
        describe: impl Fn(f64) -> String,
    ) {
        let mut ratios = Vec::new();
        self.group.throughput(Throughput::Elements(products)).bench_function(label, |bencher| {
            bencher.iter_custom(|runs| {
                let mut total = Duration::ZERO;
                for _ in 0..runs {
                    let (reference, own) = (time(&mut reference), time(&mut run));
                    ratios.push(own.div_duration_f64(reference));
                    total += own;
                }
                total
            });
        });
        ratios.sort_by(f64::total_cmp);
        if let Some(&median) = ratios.get(ratios.len() / 2) {
            self.summary += &format!("{}/{label:24} {}\n", self.name, describe(median));
        }
    }

    pub fn finish(self) {
        self.group.finish();
        print!("{}", self.summary);
    }
}

fn time<T>(run: &mut impl FnMut() -> T) -> Duration {
    let start = Instant::now();
    black_box(run());
    start.elapsed()
}
