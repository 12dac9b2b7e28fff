//! An exact serial radix-4 Booth multiplier that spends one fast cycle on a zero digit of `b`.

use super::exact::gate_for_gate;
use super::parts::booth::{self, Digits};
use super::prelude::*;

pub(super) const TWO_SPEED: Family = Family {
    name: "two-speed",
    summary: "Exact: serial Booth that skips zero digits",
    source: "Moss et al., 2019",
    reading: "Cycles follow the paper's eq. 11; its Fig. 7 needs overhead = 2. Our accumulator is \
              two bits wider than the paper's, to be exact at full scale. An exported circuit has \
              the steps unrolled.",
    kind: Kind::Exact,
    widths: Range::EVEN_WIDTH,
    widths_b: None,
    parameters: &[
        Parameter {
            key: "k",
            meaning: "fast cycles in a step that adds",
            values: |_| Range::new(1, 64).default(2),
        },
        Parameter {
            key: "overhead",
            meaning: "cycles added to each product",
            values: |_| Range::new(0, 64).default(0),
        },
    ],
    build: |arguments| {
        let serial = Serial { k: arguments.get("k"), overhead: arguments.get("overhead") };
        gate_for_gate(Format::signed(arguments.bits), serial)
    },
};

struct Serial {
    k: u32,
    overhead: u32,
}

impl Structure for Serial {
    const INCOMPARABLE: Option<&'static str> = Some("it is serial, so it reports cycles");

    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let width = a.len() + 2;
        let (mut shifted_out, mut upper) = (Vec::new(), vec![Net::ZERO]);
        for digit in booth::recode(gates, b) {
            let row = resized(&digit.row(gates, a), width, true);
            upper = gates.add(&resized(&upper, width, true), &row, digit.negative, width);
            shifted_out.extend(upper.drain(..2));
        }
        [shifted_out, upper].concat()
    }

    fn own_figures(&self, format: Format, stream: &Stream) -> Metrics {
        let additions: i64 = stream.b.iter().map(|&b| Digits::of(b).nonzero_count()).sum();
        let waits = f64::from(self.k - 1) * additions as f64 / stream.len() as f64;
        let mut figures = Metrics::default();
        figures.set(
            crate::results::metric::CYCLES,
            f64::from(format.bits_b / 2 + 1 + self.overhead) + waits,
        );
        figures
    }
}
