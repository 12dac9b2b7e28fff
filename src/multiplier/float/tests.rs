//! The gates, the vector paths and the workloads' view, each against the products of patterns.

use crate::arith::float::Float;
use crate::arith::kernel::{Level, Matrix, Tap, Totals};
use crate::circuit::Builder;
use crate::multiplier::{Design, Stream};
use crate::random::Random;

fn design(spec: &str, float: Float) -> Design {
    Design::parse(&crate::multiplier::with_key(spec, "format", float), 16).unwrap()
}

/// All pairs of 8 bits. Beyond, the ends of the range against each other, and a sample.
fn pairs(float: Float) -> Stream {
    let mut pairs = Stream::probe(float.patterns(), 1 << 13);
    let (normal, one) = (1 << float.fraction_bits(), float.pattern(1.0));
    let edges = [1, normal, one - normal, one, one + normal, float.beyond() - 1];
    let edges =
        edges.into_iter().flat_map(|x| [x - 1, x, x + 1, x - 1 + (1 << (float.bits() - 1))]);
    let uniform = Stream::uniform(float.patterns(), 1 << 13, 1);
    uniform.pairs().for_each(|(a, b)| pairs.push(a, b));
    edges.clone().for_each(|a| edges.clone().for_each(|b| pairs.push(a, b)));
    pairs
}

#[test]
fn the_gates_give_the_models_products_in_every_shell() {
    let cores =
        ["exact-u", "pam:offset=0.9", "lmul:k=2", "lmul:literal=1", "mbm", "drum:k=3", "trunc"];
    let shells =
        ["nearest=0", "nearest=1,saturate=1", "subnormals=1,saturate=0", "nearest=1,subnormals=1"];
    for float in Float::ALL {
        let pairs = pairs(float);
        for (core, shell) in cores.iter().flat_map(|core| shells.map(|shell| (core, shell))) {
            let separator = if core.contains(':') { ',' } else { ':' };
            let design = design(&format!("{core}{separator}{shell}"), float);
            let gates = Design::from_circuit(String::new(), design.circuit().unwrap());
            let both = design.products_of(&pairs).into_iter().zip(gates.products_of(&pairs));
            let wrong = pairs.pairs().zip(both).find(|(_, (model, gates))| model != gates);
            assert_eq!(wrong, None, "{design:?}");
        }
    }
}

#[test]
fn exact_fp32_is_the_processors_product() {
    let (pairs, value) = (pairs(Float::Fp32), |x: i64| f32::from_bits(x as u32));
    let products = design("exact", Float::Fp32).products_of(&pairs);
    for ((a, b), product) in pairs.pairs().zip(products) {
        let exact = value(a) * value(b);
        assert_eq!(product as u32, if exact.is_nan() { u32::MAX >> 1 } else { exact.to_bits() });
    }
}

#[test]
fn the_accumulators_gates_add_as_the_processor_does() {
    let flushed = |x: f32| if x.is_subnormal() { 0f32.copysign(x) } else { x };
    let mut random = Random::new(1);
    for float in Float::ALL {
        let format = Float::Fp32.patterns().with_bits_b(float.bits());
        let circuit = Builder::new(format).build(|gates, sum, product| {
            let addend = gates.widened(float, product);
            gates.add_fp32(sum, &addend)
        });
        // Sums near the addend's size cancel, and round in every way.
        let sum = |(other, b): (i64, i64)| {
            let addend = i64::from((float.value(b) as f32).to_bits());
            let near = addend ^ random.within(0..=u32::MAX.into()) >> random.below(33);
            let near = near ^ random.within(0..=1) << 31;
            let sum = if random.below(4) == 0 {
                float.value(other) as f32
            } else {
                f32::from_bits(near as u32)
            };
            (flushed(sum).to_bits().into(), b)
        };
        let pairs: Stream = pairs(float).pairs().map(sum).collect();
        let sums = Design::from_circuit(String::new(), circuit).products_of(&pairs);
        for ((a, b), sum) in pairs.pairs().zip(sums) {
            let exact = flushed(f32::from_bits(a as u32) + flushed(float.value(b) as f32));
            let exact = if exact.is_nan() { u32::MAX >> 1 } else { exact.to_bits() };
            assert_eq!(sum as u32, exact, "{float}: {a:x} + {b:x}");
        }
    }
}

#[test]
fn a_workloads_sums_are_exact_at_every_level() {
    let mut random = Random::new(2);
    for (float, spec) in
        Float::ALL.into_iter().flat_map(|x| ["exact", "lmul", "bam:swap=1"].map(|y| (x, y)))
    {
        let design = design(spec, float);
        let mut operand = || random.within(design.fixed_format().a().range()) >> random.below(20);
        let data = Vec::from_iter((0..600).map(|_| operand()));
        let taps = Vec::from_iter((0..6).map(|offset| Tap { offset, coefficient: operand() }));
        let product = |a: i64, b: i64| {
            let [a, b] = [a, b].map(|x| [x as f64 * float.unit()]);
            (design.mul_floats(&a, &b).unwrap()[0] / float.unit().powi(2)) as i128
        };
        let sum = |taps: &[Tap], at: usize| {
            taps.iter().map(|x| product(data[at + x.offset], x.coefficient)).sum()
        };
        let expected: Vec<i128> =
            taps.chunks(3).flat_map(|taps| (0..590).map(move |at| sum(taps, at))).collect();
        for level in Level::available() {
            let mut totals = Totals::default();
            design.sums(level, &data, Matrix::new(&taps, 3, 590), &mut totals);
            assert_eq!(totals.into_wide(), expected, "{design:?} at {}", level.name());
        }
    }
}

#[test]
fn a_matrix_product_is_the_sums_of_single_products() {
    let mut random = Random::new(3);
    let specs = ["exact", "lmul:k=2", "pam:subnormals=1", "bam:swap=1"];
    for (float, spec) in Float::ALL.into_iter().flat_map(|x| specs.map(|y| (x, y))) {
        let (design, [m, k, n]) = (design(spec, float), [261, 5, 19]);
        let mut operand = |at: usize| match at % 7 {
            0 => 0.0,
            _ => (1.0 + random.fraction()).copysign(random.gaussian()),
        };
        let [mut a, mut b] =
            [m * k, k * n].map(|count| Vec::from_iter((0..count).map(&mut operand)));
        a[..k].fill(0.0);
        // Products that the shell flushes, that overflow, and that are NaN.
        a[5 * k..6 * k].fill(float.least_normal());
        b[..n].fill(0.3);
        (a[20 * k + 1], a[30 * k], b[2 * n - 1]) = (float.largest(), f64::NAN, f64::INFINITY);
        let sum = |at: usize| {
            let column = Vec::from_iter(b[at % n..].iter().step_by(n).copied());
            design.mul_floats(&a[at / n * k..][..k], &column).unwrap().iter().sum::<f64>()
        };
        for level in Level::available() {
            let (mut sums, a, b) = (vec![0.0; m * n], &a, &b);
            let row = |row: usize| a[row * k..][..k].iter().copied();
            let column = |column: usize| b[column..].iter().step_by(n).copied();
            design.float_sums(level, [k, n], (row, column), |_, sum| sum, &mut sums).unwrap();
            for (at, own) in sums.into_iter().enumerate() {
                assert!(own == sum(at) || own.is_nan() && sum(at).is_nan(), "{design:?}: {at}");
            }
        }
    }
}
