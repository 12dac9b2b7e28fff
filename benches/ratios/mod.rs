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
    /// Gives the medians of that ratio and of the products a second, unless a filter left it out.
    pub fn measure<R, T>(
        &mut self,
        label: &str,
        products: u64,
        mut reference: impl FnMut() -> R,
        mut run: impl FnMut() -> T,
        describe: impl Fn(f64) -> String,
    ) -> Option<[f64; 2]> {
        let (mut ratios, mut rates) = (Vec::new(), Vec::new());
        self.group.throughput(Throughput::Elements(products)).bench_function(label, |bencher| {
            bencher.iter_custom(|runs| {
                let mut total = Duration::ZERO;
                for _ in 0..runs {
                    let (reference, own) = (time(&mut reference), time(&mut run));
                    ratios.push(own.div_duration_f64(reference));
                    rates.push(products as f64 / own.as_secs_f64());
                    total += own;
                }
                total
            });
        });
        let (ratio, rate) = (median(ratios)?, median(rates)?);
        self.summary += &format!("{}/{label:24} {}\n", self.name, describe(ratio));
        Some([ratio, rate])
    }

    pub fn finish(self) {
        self.group.finish();
        print!("{}", self.summary);
    }
}

pub fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

fn time<T>(run: &mut impl FnMut() -> T) -> Duration {
    let start = Instant::now();
    black_box(run());
    start.elapsed()
}
