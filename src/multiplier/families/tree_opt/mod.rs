//! An exact multiplier whose adders are fixed, but wired so that the busiest bits pass fewest gates.

mod wiring;

pub(crate) use self::wiring::Order;
use self::wiring::Wiring;
use super::exact::made_of;
use super::parts::rows::{self, Row};
use super::prelude::*;

/// Beyond this, a search takes minutes: it grows sixfold with every three bits.
const WIDEST_SEARCH: u32 = 24;

/// How many random wirings make the paper's baseline.
const RANDOM_WIRINGS: u32 = 10;

pub(super) const TREE_OPT: Family = Family {
    name: "tree-opt",
    summary: "Exact: a tree wired by the probabilities of its bits",
    source: "Oskuii et al., 2007",
    reading: "It is wired once, for uniform operands, since a chip cannot be rewired for each input. \
              We estimate activity without glitches, as the paper's library fits are not given; \
              the search then gains next to nothing over sorting. Ties and the final adder are \
              our choice. `opt` and `worst` go up to 24 bits.",
    kind: Kind::Exact,
    widths: Range::ANY_WIDTH,
    widths_b: None,
    parameters: &[
        Parameter {
            key: "order",
            meaning: "how the bits of a column are dealt to its adders",
            values: |_| Values::Names(&["opt", "sort", "worst", "random"]),
        },
        Parameter {
            key: "seed",
            meaning: "the seed of the random order",
            values: |_| Range::new(0, 999_999).default(1),
        },
    ],
    build: |arguments| {
        let orders =
            [Order::Best, Order::Sorted, Order::Worst, Order::Random(arguments.get("seed"))];
        let (bits, order) = (arguments.bits, orders[arguments.get("order") as usize]);
        if order.searches() && bits > WIDEST_SEARCH {
            return Err(Error::unsupported(format!(
                "the search takes at most {WIDEST_SEARCH} bits, not {bits}; order=sort takes any"
            )));
        }
        made_of(Format::unsigned(bits), TreeOpt { bits, order })
    },
};

pub(crate) struct TreeOpt {
    pub(crate) bits: u32,
    pub(crate) order: Order,
}

impl TreeOpt {
    pub(crate) fn wired_for(&self, stream: Option<&Stream>) -> Circuit {
        let wiring = self.wiring(self.order, stream);
        Builder::literal(Format::unsigned(self.bits)).build(|gates, a, b| {
            let rows = reduce(&wiring, gates, a, b);
            gates.add_kogge_stone(&rows[0], &rows[1], Net::ZERO)
        })
    }

    /// Without a stream, for uniform operands.
    fn wiring(&self, order: Order, stream: Option<&Stream>) -> Wiring {
        let chances = |values: Option<&Vec<i64>>| -> Vec<f64> {
            let chance = |bit| {
                let ones = |all: &Vec<i64>| all.iter().map(|x| x >> bit & 1).sum::<i64>() as f64;
                values.map_or(0.5, |all| ones(all) / all.len() as f64)
            };
            (0..self.bits).map(chance).collect()
        };
        Wiring::new(order, &chances(stream.map(|s| &s.a)), &chances(stream.map(|s| &s.b)))
    }
}

/// The AND gates and the tree, which leave two rows.
fn reduce(wiring: &Wiring, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Row> {
    let mut nets: Vec<_> = b.iter().flat_map(|&bit| gates.keep_if(bit, a)).collect();
    for &(x, y, z) in &wiring.adders {
        let (sum, carry) = match z {
            None => gates.half_adder(nets[x], nets[y]),
            Some(z) => {
                let differ = gates.xor(nets[x], nets[y]);
                let terms = [gates.nand(nets[x], nets[y]), gates.nand(differ, nets[z])];
                (gates.xor(differ, nets[z]), gates.nand(terms[0], terms[1]))
            }
        };
        nets.extend([sum, carry]);
    }
    let column = |signals: &Vec<usize>| signals.iter().map(|&signal| nets[signal]).collect();
    rows::from_columns(&wiring.columns.iter().map(column).collect::<Vec<_>>())
}

impl Hardware for TreeOpt {
    fn circuit(&self) -> Option<Circuit> {
        Some(self.wired_for(None))
    }

    /// The paper's measure leaves the final adder out.
    fn own_figures(&self, stream: &Stream) -> Metrics {
        let toggles = |order| {
            let wiring = self.wiring(order, None);
            let tree = |gates: &mut _, a: &_, b: &_| reduce(&wiring, gates, a, b).concat();
            rows::toggles_of(Format::unsigned(self.bits), stream, tree)
        };
        let random: f64 = (1..=RANDOM_WIRINGS).map(|seed| toggles(Order::Random(seed))).sum();
        let mut figures = Metrics::default();
        figures.set(crate::results::metric::TREE_TOGGLES, toggles(self.order));
        figures
            .set(crate::results::metric::RANDOM_TREE_TOGGLES, random / f64::from(RANDOM_WIRINGS));
        figures
    }
}
