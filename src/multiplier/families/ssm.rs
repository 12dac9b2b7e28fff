//! Static segments: each operand gives `m` bits from one of two or three fixed places.
//!
//! ```text
//! 0 0 0[1 0 1 1 0]   the lowest place that holds the whole operand, m = 5
//! [1 0 1 1 0]1 1 1   or else the top
//! ```

use super::parts::{and_array, words};
use super::prelude::*;

const SEGMENT: Parameter = Parameter {
    key: "m",
    meaning: "bits kept of each operand",
    values: |arguments| segment_bits(arguments).default_near(0),
};

pub(super) const SSM: Family = Family {
    name: "ssm",
    summary: "Multiplies the low or the top m bits",
    source: "Narayanamoorthy et al., 2015; Strollo et al., 2022",
    reading: "The correction is Strollo's, with 2 or 3 terms; fix=1 is our extension.",
    kind: Kind::Segment,
    widths: Range::ANY_WIDTH,
    widths_b: None,
    parameters: &[
        SEGMENT,
        Parameter {
            key: "fix",
            meaning: "correction terms added if both operands were cut",
            values: |arguments| Range::new(0, arguments.get("m").min(3)).default(0),
        },
    ],
    build: |arguments| {
        let terms = arguments.get("fix");
        Ok(Blueprint::of(arguments.format(false), Static { terms, ..Static::of(arguments) }))
    },
};

pub(super) const ESSM: Family = Family {
    name: "essm",
    summary: "Multiplies the low, the middle or the top m bits",
    source: "Narayanamoorthy et al., 2015",
    reading: "If n - m is odd, we round the middle place down.",
    parameters: &[SEGMENT],
    build: |arguments| {
        let plain = Static::of(arguments);
        Ok(Blueprint::of(arguments.format(false), Static { middle: plain.top / 2, ..plain }))
    },
    ..SSM
};

pub(super) const SSM_S: Family = Family {
    name: "ssm-s",
    summary: "Static segments in two's complement",
    source: "Strollo et al., 2022",
    reading: "An operand that is cut is rounded down. The default m is ours.",
    parameters: &[
        Parameter {
            values: |arguments| segment_bits(arguments).default_near(3 * arguments.bits / 4),
            ..SEGMENT
        },
        Parameter {
            key: "fix",
            meaning: "OR the first bit lost into the last one kept",
            values: |_| Values::Flag(false),
        },
    ],
    build: |arguments| {
        let design =
            Static { signed: true, is_sticky: arguments.is_set("fix"), ..Static::of(arguments) };
        Ok(Blueprint::of(arguments.format(true), design))
    },
    ..SSM
};

fn segment_bits(arguments: &Arguments) -> Range {
    Range::new(arguments.bits.div_ceil(2), arguments.bits - 1)
}

#[derive(Clone)]
struct Static {
    m: u32,
    /// The bits lost in the top place.
    top: u32,
    /// The same for the middle place, or 0 if there is none.
    middle: u32,
    signed: bool,
    is_sticky: bool,
    terms: u32,
}

impl Static {
    fn of(arguments: &Arguments) -> Self {
        let m = arguments.get("m");
        Self { m, top: arguments.bits - m, middle: 0, signed: false, is_sticky: false, terms: 0 }
    }

    /// All ones if `x` fits the place that loses `lost` bits.
    #[inline(always)]
    fn fits<W: Word>(&self, x: W, lost: u32) -> W {
        ((x ^ x.sign()) >> (self.m + lost - u32::from(self.signed))).equals(0)
    }
}

impl StagedForm for Static {
    #[inline(always)]
    fn prepare<W: Word>(&self, x: W) -> W {
        let top = (x | (x << 1) & (i64::from(self.is_sticky) << self.top)) & (-1 << self.top);
        let cut = self.fits(x, self.middle).choose(x & (-1 << self.middle), top);
        self.fits(x, 0).choose(x, cut)
    }

    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        let segment_b = self.prepare(b);
        let leading = (low_mask(self.terms) << (self.m - self.terms)) & !self.fits(b, 0);
        let (of_a, of_b) = (leading & -(b >> (self.top - 1) & 1), leading & (b >> self.top));
        #[inline(always)]
        move |a, segment_a| {
            if leading == 0 {
                return segment_a * segment_b;
            }
            let terms = (a >> self.top) & of_a | !(a & (1 << (self.top - 1))).equals(0) & of_b;
            segment_a * segment_b + ((terms & !self.fits(a, 0)) << (2 * self.top))
        }
    }
}

impl Static {
    /// The segment, and each place with the net that says whether it was taken.
    fn wire_segment(&self, gates: &mut Builder, x: &[Net]) -> (Vec<Net>, Vec<(usize, Net)>) {
        let (m, top, middle) = (self.m as usize, self.top as usize, self.middle as usize);
        let magnitude = match self.signed {
            true => {
                [&[Net::ZERO], &gates.invert_if(x[x.len() - 1], &x[..x.len() - 1])[..]].concat()
            }
            false => x.to_vec(),
        };
        let needs_top = gates.any(&magnitude[m + middle..]);
        let needs_middle = gates.any(&magnitude[m..m + middle]);
        let mut highest = x[top..].to_vec();
        if self.is_sticky {
            highest[0] = gates.or(highest[0], x[top - 1]);
        }
        let lower = words::either(gates, needs_middle, &x[middle..][..m], &x[..m]);
        let places = vec![
            (0, gates.nor(needs_middle, needs_top)),
            (middle, gates.and_not(needs_middle, needs_top)),
            (top, needs_top),
        ];
        (words::either(gates, needs_top, &highest, &lower), places)
    }
}

impl Structure for Static {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let (n, top) = (a.len(), self.top as usize);
        let [(segment_a, places_a), (segment_b, places_b)] =
            [a, b].map(|x| self.wire_segment(gates, x));
        let mut heap = and_array::heap(gates, &segment_a, &segment_b, self.signed);
        let both_cut = gates.and(places_a[2].1, places_b[2].1);
        for i in 1..=self.terms as usize {
            let term = gates.ao22(b[n - i], a[top - 1], a[n - i], b[top - 1]);
            heap.add_bit(self.m as usize - i, gates.and(term, both_cut));
        }
        let product = heap.sum(gates);
        let mut is_shifted_by = vec![Net::ZERO; 2 * top + 1];
        for (lost_a, taken_a) in places_a {
            for &(lost_b, taken_b) in &places_b {
                let shift = &mut is_shifted_by[lost_a + lost_b];
                *shift = gates.ao21(taken_a, taken_b, *shift);
            }
        }
        let shifts = is_shifted_by.into_iter().enumerate().filter(|shift| shift.1 != Net::ZERO);
        let shifted = |(by, is_taken)| (is_taken, words::raised(&product, by, 2 * n, self.signed));
        words::selected(gates, &shifts.map(shifted).collect::<Vec<_>>())
    }
}
