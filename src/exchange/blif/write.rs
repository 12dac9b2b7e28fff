//! A circuit as one flat model, with a `.names` for each gate.

use crate::circuit::{Circuit, Net};
use crate::exchange::netlist::written::{comment, net_names, product_nets};

/// The format cannot state signedness, so our own files do in a comment: for unsigned, and signed.
pub(super) const SIGNEDNESS: [&str; 2] = ["# ports: unsigned", "# ports: signed"];

pub(in crate::exchange) fn write(circuit: &Circuit, model: &str, title: &str) -> String {
    let names = net_names(circuit, ["zero", "one"]);
    let list = |nets: &[Net]| {
        nets.iter().map(|net| format!(" {}", names[net.index()])).collect::<String>()
    };
    let ((a, b), product) = (circuit.inputs(), product_nets(circuit));
    let outputs: String = (0..product.len()).map(|bit| format!(" O[{bit}]")).collect();
    let mut text = comment("#", title) + SIGNEDNESS[usize::from(circuit.format().signed)];
    text += &format!("\n.model {model}\n.inputs{}{}\n.outputs{outputs}\n", list(&a), list(&b));
    text += ".names zero\n.names one\n1\n";
    for (net, gate) in circuit.gates() {
        text += &format!(".names{}{}\n", list(gate.inputs()), list(&[net]));
        for row in 0..1 << gate.cell.arity() {
            let pins = [0, 1, 2, 3].map(|pin| row >> pin & 1 == 1);
            if gate.cell.apply(pins) {
                text.extend(
                    pins[..gate.cell.arity()].iter().map(|&pin| if pin { '1' } else { '0' }),
                );
                text += " 1\n";
            }
        }
    }
    for (bit, &net) in product.iter().enumerate() {
        text += &format!(".names{} O[{bit}]\n1 1\n", list(&[net]));
    }
    text + ".end\n"
}
