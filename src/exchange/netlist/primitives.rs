//! The FPGA primitives that a design is written with, and the logic around them.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::Netlist;
use crate::circuit::{Feed, Net, Primitives};

const TABLES: [&str; 7] = ["LUT1", "LUT2", "LUT3", "LUT4", "LUT5", "LUT6", "LUT6_2"];
/// A slice has these beside its tables.
const FREE: [&str; 8] =
    ["CARRY4", "CARRY8", "MUXCY", "XORCY", "MULT_AND", "MUXF7", "MUXF8", "MUXF9"];

pub(crate) struct Primitive {
    is_table: bool,
    inputs: Vec<Net>,
    outputs: Vec<Net>,
}

impl Primitive {
    /// An instance of the module `name`, if that is a primitive. Its pins' wires are only listed then.
    pub(crate) fn named(name: &str, wires: impl Fn(bool) -> Vec<Net>) -> Option<Self> {
        let is_among = |names: &[&str]| names.iter().any(|own| own.eq_ignore_ascii_case(name));
        let is_table = is_among(&TABLES);
        (is_table || is_among(&FREE)).then(|| Self {
            is_table,
            inputs: wires(true),
            outputs: wires(false),
        })
    }
}

impl Netlist<'_> {
    /// The primitives that `product` depends on, if there are any.
    pub(super) fn primitives_of(&self, product: &[Net]) -> Option<Primitives> {
        self.primitives.first()?;
        let drivers = self.primitives.iter().enumerate();
        let drivers: HashMap<_, _> =
            drivers.flat_map(|(index, own)| own.outputs.iter().map(move |&x| (x, index))).collect();
        let mut stored = HashMap::<_, Vec<_>>::new();
        self.registers.iter().for_each(|own| stored.entry(own.now).or_default().push(own.next));

        let (mut outputs, mut leaves, mut seen) = (product.to_vec(), Vec::new(), HashSet::new());
        // Where the inputs of each primitive in use start among the outputs of the logic.
        let (mut starts, mut done) = (HashMap::new(), 0);
        while let Some(&output) = outputs.get(done) {
            for leaf in self.sources(output, &mut seen, |net| drivers.contains_key(net)) {
                leaves.push(leaf);
                outputs.extend(stored.get(&leaf).into_iter().flatten());
                if let Some(&index) = drivers.get(&leaf).filter(|x| !starts.contains_key(*x)) {
                    starts.insert(index, outputs.len());
                    outputs.extend(&self.primitives[index].inputs);
                }
            }
            done += 1;
        }

        let mut paths = Vec::new();
        for (place, leaf) in leaves.iter().enumerate() {
            let Some(index) = drivers.get(leaf) else { continue };
            let Primitive { is_table, inputs, .. } = &self.primitives[*index];
            // A low bit of a carry chain does not wait for the higher ones.
            let read = self.sources(*leaf, &mut HashSet::new(), |net| inputs.contains(net));
            let pins = (starts[index]..).zip(inputs).filter(|(_, pin)| read.contains(pin));
            let to = Net::at(Net::FIRST_INPUT + place);
            paths.extend(pins.map(|(from, _)| (from, to, u32::from(*is_table))));
        }
        let luts = starts.keys().filter(|&&index| self.primitives[index].is_table).count();
        let logic = self.draft.circuit((&leaves, &[]), &outputs).ok()?;
        (!starts.is_empty()).then_some(Primitives { luts, logic, paths })
    }

    /// The nets, not yet `seen`, at which a walk back from `net` ends or finds no driver.
    fn sources(
        &self,
        net: Net,
        seen: &mut HashSet<Net>,
        is_end: impl Fn(&Net) -> bool,
    ) -> BTreeSet<Net> {
        let (mut waiting, mut sources) = (vec![net], BTreeSet::new());
        while let Some(net) = waiting.pop() {
            match (!net.is_constant() && seen.insert(net)).then(|| self.draft.driver(net)) {
                None => {}
                Some(Feed::Wire(source)) if !is_end(&net) => waiting.push(source),
                Some(Feed::Gate(gate)) if !is_end(&net) => waiting.extend(gate.inputs()),
                Some(_) => _ = sources.insert(net),
            }
        }
        sources
    }
}
