//! What a multiplier and its unit cost in a library's cells.

use super::library::Library;
use super::netlist::{Netlist, Part};
use super::settled;
use super::unit::{MappedUnit, UnitShape};
use crate::arith::kernel::Level;
use crate::circuit::{Circuit, Clocking};
use crate::multiplier::Stream;

/// Energies are means per product.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Price {
    /// The multiplier's figures.
    pub(crate) energy_pj: f64,
    pub(crate) area_um2: f64,
    pub(crate) delay_ns: f64,
    /// The energies of the unit's other parts.
    pub(crate) sign_energy_pj: f64,
    pub(crate) adder_energy_pj: f64,
    pub(crate) register_energy_pj: f64,
    pub(crate) unit_area_um2: f64,
    /// The least time from one product to the next.
    pub(crate) unit_delay_ns: f64,
    pub(crate) shape: UnitShape,
}

impl Price {
    pub(crate) fn unit_energy_pj(&self) -> f64 {
        self.energy_pj + self.sign_energy_pj + self.adder_energy_pj + self.register_energy_pj
    }
}

impl Library {
    /// Tidies, maps and simulates `circuit` in its unit. `stream` has a workload's signed operands.
    /// With `clocking`, the circuit is the unrolled cycles of a design with flip-flops.
    pub(crate) fn price(
        &self,
        circuit: &Circuit,
        clocking: Option<&Clocking>,
        stream: &Stream,
    ) -> Price {
        let circuit = circuit.tidied();
        let shape = UnitShape::new(&circuit, stream);
        let unit = MappedUnit::new(self, &circuit, shape);
        let changes = settled::changes(Level::current(), &unit, circuit.format(), stream);

        let (netlist, flip_flop) = (&unit.netlist, &self.cells[Self::FLIP_FLOP]);
        let (data_pj, clock_pj) = (flip_flop.pins[0].energy_pj, 2.0 * flip_flop.pins[1].energy_pj);
        let cycles = clocking.map_or(1.0, |clocking| clocking.cycles.into());
        let registers = unit.flip_flops().map(|(input, output)| {
            let output_pj = flip_flop.energy_pj.at(netlist.loads_pf[output.index()]);
            cycles * clock_pj
                + changes[input.index()] * data_pj
                + changes[output.index()] * output_pj
        });
        let mut price = Price {
            energy_pj: netlist.energy_pj(Part::Multiplier, &changes),
            area_um2: unit.multiplier_area_um2,
            delay_ns: unit.multiplier_delay_ns,
            sign_energy_pj: netlist.energy_pj(Part::Sign, &changes),
            adder_energy_pj: netlist.energy_pj(Part::Adder, &changes),
            register_energy_pj: registers.sum(),
            unit_area_um2: netlist.area_um2()
                + unit.flip_flops().count() as f64 * flip_flop.area_um2,
            unit_delay_ns: netlist.longest_path(netlist.delays_ns()) + flip_flop.setup_ns,
            shape,
        };

        if let Some(Clocking { flip_flops, logic, .. }) = clocking {
            let (mut gates, inputs) = Netlist::new(self, logic.format().product_bits() as usize);
            gates.place(Part::Multiplier, &logic.tidied(), &inputs);
            let area_um2 = gates.area_um2() + f64::from(*flip_flops) * flip_flop.area_um2;
            price.unit_area_um2 += area_um2 - price.area_um2;
            price.area_um2 = area_um2;
            let after_ns = price.unit_delay_ns - price.delay_ns;
            price.unit_delay_ns = cycles * (gates.gate_delay_ns() + after_ns);
            price.delay_ns = cycles * (gates.longest_path(gates.delays_ns()) + flip_flop.setup_ns);
            // Its flip-flops are taken to change as often as the bits of the operands do.
            let ports = &unit.operands[..circuit.format().product_bits() as usize];
            let activity =
                ports.iter().map(|net| changes[net.index()]).sum::<f64>() / ports.len() as f64;
            let each_pj = clock_pj + activity * (data_pj + flip_flop.energy_pj.unloaded);
            price.energy_pj += cycles * f64::from(*flip_flops) * each_pj;
        }
        price
    }
}
