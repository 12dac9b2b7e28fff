//! The gates that are priced give the outputs that the workload measures.

use super::*;
use crate::arith::fixed::Scale;
use crate::arith::kernel::Level;
use crate::random::Random;

fn task(taps: &[f64], magnitude_bits: u32) -> Filtering {
    let mut random = Random::new(1);
    // The extremes in runs, which make the largest sums.
    let sample = |at: usize| match at / 40 % 4 {
        0 => random.within(-32768..=32767) >> (at % 9),
        1 => [-32768, 32767][at / 5 % 2],
        _ => [-32768, 32767][random.below(2) as usize],
    };
    let (taps, signal) = (taps.into(), (0..320).map(sample).collect());
    Filtering { taps, scale: Scale::Full, stored_bits: 16, magnitude_bits, unit: None, signal }
}

/// What `y` holds whenever `y_valid` is high, after a reset.
fn simulated(filter: &Filter, samples: &[i64]) -> Vec<i128> {
    let module = &filter.rtl.module;
    let given = samples.iter().flat_map(|&x| vec![vec![0, x, 1]; filter.cycles]);
    let inputs = [vec![1, 0, 0]].into_iter().chain(given).chain(vec![vec![0, 0, 0]; 3]);
    let trace = module.traced(std::iter::empty(), inputs, 0);
    let circuit = module.flattened(|circuit| circuit.clone().into()).circuit;
    let signals = circuit.signals(Level::current(), &trace, &circuit.outputs()[1..]);
    let (valid, y) = signals.split_last().unwrap();
    let bit =
        |signal: &Vec<u64>, cycle: usize| i128::from(signal[8 + cycle / 64] >> (cycle % 64) & 1);
    let value =
        |cycle| y.iter().rfold(-bit(&y[y.len() - 1], cycle), |x, own| x << 1 | bit(own, cycle));
    (0..trace.cycles).filter(|&cycle| bit(valid, cycle) == 1).map(value).collect()
}

#[test]
fn both_forms_give_the_model_s_outputs_on_extreme_data() {
    let filters: [&[f64]; 4] = [
        &[0.5],
        &[0.0, -0.3, 0.0, 0.9, 0.11, 0.0],
        &[0.99, 0.99, -0.99, 0.7, 0.003],
        &[-1.0, -0.4],
    ];
    for (taps, magnitude_bits) in filters.into_iter().zip([15, 11, 15, 3]) {
        let task = task(taps, magnitude_bits);
        let serial =
            ["exact:bits=7", "exact-u:bits=6", "cct:bits=8", "mitchell:bits=18"].map(|spec| {
                let design = Design::parse(spec, 8).unwrap().without_zero_taps();
                serial::filter(&design, &design.circuit().unwrap(), &task)
            });
        let parallel =
            [(6, 5, 0), (9, 10, 7), (5, 9, 10), (20, 18, 13)].map(|(bits, bits_b, column)| {
                parallel::filter(
                    ShiftAdd { format: Format::signed(bits).with_bits_b(bits_b), column },
                    &task,
                )
            });
        for filter in serial.iter().chain(&parallel) {
            let expected = filter.outputs(&task, &task.signal);
            assert!(simulated(filter, &task.signal) == expected, "{:?} {taps:?}", filter.design);
        }
    }
}
