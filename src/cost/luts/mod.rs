//! The cost model of an FPGA: the look-up tables that a unit and its multiplier take.

mod mapping;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::sync::{Arc, LazyLock};

use self::mapping::Cover;
use super::model::{CostModel, Unit};
use crate::circuit::{Block, Builder, Circuit, Clocking, Memo, Module, Net, Part, Primitives};
use crate::error::Result;
use crate::multiplier::exact_product;
use crate::results::metric::{LUT_LEVELS, LUTS, LUTS4, Metric, UNIT_LUTS};
use crate::results::record::Metrics;

/// What Vivado takes for each partial-product bit of `A*B`, with the help of its carry chains. It
/// is 0.88 to 1.21 for the unsigned multipliers of 5 to 16 bits of Prabakaran et al. (2020).
const LUTS_PER_TERM: f64 = 1.05;

pub(super) struct Luts;

/// In tables of six inputs.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Size {
    luts: usize,
    levels: u32,
}

impl CostModel for Luts {
    fn price(&self, Unit { module, clocking, .. }: &Unit) -> Result<Metrics> {
        let mut figures = Metrics::default();
        if let Some(Block { circuit, .. }) = module.multiplier() {
            let size = multiplier_size(circuit, clocking.as_ref());
            figures.set_count(LUTS, size.luts as u64);
            figures.set_count(LUT_LEVELS, size.levels.into());
            figures.set_count(LUTS4, luts4(clocking.as_ref().map_or(circuit, |x| &x.logic)) as u64);
        }
        let of_multiplier = |circuit: &Circuit| multiplier_size(circuit, clocking.as_ref());
        figures.set_count(UNIT_LUTS, total(&block_sizes(module, &of_multiplier, &|x| *mapped(x))));
        Ok(figures)
    }

    fn metrics(&self) -> Vec<&'static Metric> {
        vec![LUTS, LUT_LEVELS, LUTS4, UNIT_LUTS]
    }
}

/// The figures of `module` as a whole, such as a filter.
pub(crate) fn whole_luts(module: &Module) -> Metrics {
    let sizes = block_sizes(module, &|x| multiplier_size(x, None), &|x| *mapped(x));
    let of_four = |circuit: &Circuit| Size { luts: luts4(circuit), levels: 0 };
    let mut levels = vec![0; module.net_count()];
    for (Block { inputs, output, .. }, size) in module.blocks.iter().zip(&sizes) {
        let level = inputs.iter().fold(0, |most, net| levels[net.index()].max(most)) + size.levels;
        output.nets.iter().for_each(|net| levels[net.index()] = level);
    }
    let mut figures = Metrics::default();
    figures.set_count(LUTS, total(&sizes));
    figures.set_count(LUT_LEVELS, levels.into_iter().fold(0, u32::max).into());
    figures.set_count(LUTS4, total(&block_sizes(module, &of_four, &of_four)));
    figures
}

fn total(sizes: &[Size]) -> u64 {
    sizes.iter().map(|size| size.luts as u64).sum()
}

fn block_sizes(
    module: &Module,
    of_multiplier: &dyn Fn(&Circuit) -> Size,
    of_logic: &dyn Fn(&Circuit) -> Size,
) -> Vec<Size> {
    const NONE: Size = Size { luts: 0, levels: 0 };
    // An adder takes a table for each bit of its carry chain, with room to invert the addend.
    let others = module.blocks.iter().filter(|block| block.part != Part::Adder);
    let read = others.map(|block| &block.inputs).chain(module.registers.iter().map(|x| &x.next));
    let mut is_needed = vec![false; module.net_count()];
    for net in read.chain(module.outputs.iter().map(|bus| &bus.nets)).flatten() {
        is_needed[net.index()] = true;
    }
    let size = |Block { part, circuit, inputs, output }: &Block| match part {
        Part::Multiplier => of_multiplier(circuit),
        Part::Sign if !output.nets.iter().any(|net| is_needed[net.index()]) => NONE,
        Part::Adder => {
            let adder = circuit.folded(inputs);
            let sums = adder.outputs().iter().filter(|net| net.index() >= adder.first_gate());
            Size { luts: HashSet::<&Net>::from_iter(sums).len(), levels: 1 }
        }
        Part::Reset => NONE,
        Part::Sign | Part::Control | Part::FloatAdder => of_logic(&circuit.folded(inputs)),
    };
    module.blocks.iter().map(size).collect()
}

fn multiplier_size(circuit: &Circuit, clocking: Option<&Clocking>) -> Size {
    static LATELY: LazyLock<Memo<(Option<Size>, Option<usize>)>> = LazyLock::new(Memo::new);
    let work_out = || (circuit.primitives().map(as_written), product_terms(circuit));
    let (written, terms) = *LATELY.get(circuit, &work_out);
    let size = written.unwrap_or_else(|| *mapped(clocking.map_or(circuit, |x| &x.logic)));
    let most = terms.map_or(usize::MAX, |terms| (LUTS_PER_TERM * terms as f64).round() as usize);
    Size { luts: size.luts.min(most), ..size }
}

fn mapped(circuit: &Circuit) -> Arc<Size> {
    static LATELY: LazyLock<Memo<Size>> = LazyLock::new(Memo::new);
    LATELY.get(circuit, &|| with_paths(&circuit.tidied(), &[]))
}

fn luts4(circuit: &Circuit) -> usize {
    static LATELY: LazyLock<Memo<usize>> = LazyLock::new(Memo::new);
    *LATELY.get(circuit, &|| Cover::new(&circuit.tidied(), 4, false).tables.len())
}

fn as_written(Primitives { luts, logic, paths }: &Primitives) -> Size {
    let rest = with_paths(&logic.tidied(), paths);
    Size { luts: luts + rest.luts, ..rest }
}

/// The size of `logic`, some of whose outputs lead back to its inputs, as in [`Primitives`].
fn with_paths(logic: &Circuit, paths: &[(usize, Net, u32)]) -> Size {
    /// More primitives than any multiplier has in a row.
    const MOST_ROUNDS: usize = 1024;
    let cover = Cover::new(logic, 6, true);
    let mut levels = vec![0; cover.node_count];
    for _ in 0..MOST_ROUNDS {
        cover.settle(&mut levels);
        let mut is_settled = true;
        for &(from, to, more) in paths {
            let level = levels[cover.outputs[from] as usize] + more;
            is_settled &= level <= levels[to.index()];
            levels[to.index()] = levels[to.index()].max(level);
        }
        if is_settled {
            break;
        }
    }
    let levels = cover.outputs.iter().fold(0, |most, &node| levels[node as usize].max(most));
    Size { luts: cover.paired(), levels }
}

/// The partial-product bits of `circuit`, if it is just the gates that `*` makes of the bits that
/// it reads. A tool would build any other gates as they stand, even those of an exact multiplier.
fn product_terms(circuit: &Circuit) -> Option<usize> {
    let (format, fan_outs, (a, b)) = (circuit.format(), circuit.fan_outs(), circuit.inputs());
    let is_read = |net: &Net| fan_outs[net.index()] > 0;
    // Low bits are either cut off or set to zero.
    let cut = [&a, &b].map(|port| Vec::from_iter(port.iter().copied().filter(is_read)));
    let masked = [&a, &b].map(|port| {
        let bits = port.iter().rposition(is_read).map_or(0, |top| top + 1);
        Vec::from_iter(port[..bits].iter().map(|net| if is_read(net) { *net } else { Net::ZERO }))
    });
    let [bits, bits_b] = [cut[0].len(), cut[1].len()];
    if bits.min(bits_b) < 2 || circuit.primitives().is_some() {
        return None;
    }
    let mut gates = Builder::new(format);
    let outputs = gates.place(circuit, &a, &b);
    let mut orders = [&cut, &masked].into_iter().flat_map(|[x, y]| [(x, y), (y, x)]);
    let is_product = orders.any(|(x, y)| {
        let exact =
            Builder::new(format).build(|gates, _, _| exact_product(gates, x, y, format.signed));
        let exact = gates.place(&exact, &a, &b);
        outputs.iter().all(|net| net.is_constant() || exact.contains(net))
    });
    is_product.then_some(bits * bits_b)
}
