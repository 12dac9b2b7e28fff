//! Circuits and modules as synthesisable Verilog, with an assignment for each gate.

use crate::circuit::{Block, Bus, Cell, Circuit, Module, Net, Part, Register};
use crate::exchange::netlist::written::{comment, net_names, product_nets};

/// The reserved words of Verilog-2005, and the commoner ones of SystemVerilog.
const KEYWORDS: &str = "always and assert assign automatic begin bit buf bufif0 bufif1 byte case casex \
    casez cell class cmos config const deassign default defparam design disable do edge else end \
    endcase endconfig endfunction endgenerate endmodule endprimitive endspecify endtable endtask \
    enum event export final for force forever fork function generate genvar highz0 highz1 if ifnone \
    import incdir include initial inout input instance int integer interface join large liblist \
    library local localparam logic macromodule medium module nand negedge new nmos nor \
    noshowcancelled not notif0 notif1 or output package parameter pmos posedge primitive program \
    pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent rcmos real realtime ref reg \
    release repeat rnmos rpmos rtran rtranif0 rtranif1 scalared showcancelled signed small specify \
    specparam string strong0 strong1 struct supply0 supply1 table task time tran tranif0 tranif1 tri \
    tri0 tri1 triand trior trireg type unsigned use uwire var vectored wait wand weak0 weak1 while \
    wire wor xnor xor";

const CONSTANTS: [&str; 2] = ["1'b0", "1'b1"];

fn is_in_identifier(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

pub(in crate::exchange) fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(is_in_identifier)
}

/// The nearest name to `name` that any tool takes for a module's.
pub(in crate::exchange) fn identifier(name: &str) -> String {
    let name = name.replace(|c| !is_in_identifier(c), "_");
    let is_free = is_identifier(&name) && !KEYWORDS.split(' ').any(|keyword| keyword == name);
    if is_free { name } else { format!("mul_{name}") }
}

/// `module` must be an identifier.
pub(in crate::exchange) fn write(circuit: &Circuit, module: &str, title: &str) -> String {
    let (format, product) = (circuit.format(), product_nets(circuit));
    let names = net_names(circuit, CONSTANTS);
    let vector = |bits| vector(bits, format.signed);
    format!(
        "{}module {module} (\n  input  {}A,\n  input  {}B,\n  output {}O\n);\n{}endmodule\n",
        comment("//", title),
        vector(format.bits as usize),
        vector(format.bits_b as usize),
        vector(product.len()),
        assignments(circuit, &names, "O", &product)
    )
}

/// `module`, whose clock is `clk`, and after it a module for its multiplier.
pub(super) fn write_module(module: &Module, name: &str) -> String {
    let registers = || module.registers.iter().map(|register| &register.bus);
    let blocks = module.blocks.iter().map(|block| &block.output);
    let buses = Vec::from_iter(module.inputs.iter().chain(registers()).chain(blocks));
    let mut names = Vec::from(CONSTANTS.map(String::from));
    names.resize(module.net_count(), String::new());
    for Bus { name, nets, .. } in &buses {
        (0..).zip(nets).for_each(|(bit, net)| names[net.index()] = format!("{name}[{bit}]"));
    }
    let is_scalar = |bus: &&Bus| bus.nets.len() == 1;
    for bus in module.inputs.iter().chain(registers()).filter(is_scalar) {
        names[bus.nets[0].index()] = bus.name.clone();
    }
    let word = |nets: &[Net]| match buses.iter().find(|bus| bus.nets == nets) {
        Some(bus) => bus.name.clone(),
        None => format!(
            "{{{}}}",
            Vec::from_iter(nets.iter().rev().map(|x| &*names[x.index()])).join(", ")
        ),
    };

    let inputs = module.inputs.iter().map(|bus| format!(",\n  input {}", declaration(bus)));
    let outputs = module.outputs.iter().map(|bus| format!(",\n  output {}", declaration(bus)));
    let mut text =
        format!("module {name} (\n  input clk{}\n);\n", String::from_iter(inputs.chain(outputs)));
    text.extend(registers().map(|bus| format!("  reg {};\n", declaration(bus))));
    let mut multipliers = String::new();
    for Block { part, circuit, inputs, output } in &module.blocks {
        let own = &output.name;
        if *part == Part::Multiplier {
            let (a, b) = inputs.split_at(circuit.format().bits as usize);
            let (a, b, kind) =
                (word(a), word(b), vector(product_nets(circuit).len(), output.signed));
            text += &format!("\n  wire {kind}{own};\n");
            text += &format!("  {name}_multiplier multiplier (.A({a}), .B({b}), .O({own}));\n");
            multipliers += "\n";
            multipliers += &write(circuit, &format!("{name}_multiplier"), "The multiplier");
        } else {
            let sources =
                [Net::ZERO, Net::ONE].iter().chain(inputs).map(|x| names[x.index()].clone());
            let gates = (0..circuit.gates().len()).map(|gate| format!("{own}_n{gate}"));
            text += &format!("\n  wire {}{own};\n", vector(output.nets.len(), output.signed));
            text += &assignments(
                circuit,
                &Vec::from_iter(sources.chain(gates)),
                own,
                circuit.outputs(),
            );
        }
    }
    text += "\n  always @(posedge clk) begin\n";
    for Register { bus, next, .. } in &module.registers {
        text += &format!("    {} <= {};\n", bus.name, word(next));
    }
    text += "  end\n";
    text.extend(
        module.outputs.iter().map(|x| format!("  assign {} = {};\n", x.name, word(&x.nets))),
    );
    text + "endmodule\n" + &multipliers
}

/// The type and name of `bus`.
pub(super) fn declaration(Bus { name, nets, signed }: &Bus) -> String {
    match (nets.len(), signed) {
        (1, false) => name.clone(),
        (1, true) => format!("signed {name}"),
        (bits, _) => vector(bits, *signed) + name,
    }
}

fn vector(bits: usize, is_signed: bool) -> String {
    format!("{}[{}:0] ", if is_signed { "signed " } else { "" }, bits - 1)
}

/// The gates of `circuit`, whose nets have these `names`, and `bits` as the vector `output`.
pub(super) fn assignments(
    circuit: &Circuit,
    names: &[String],
    output: &str,
    bits: &[Net],
) -> String {
    let name = |net: Net| &names[net.index()];
    let mut text = String::new();
    for (net, gate) in circuit.gates() {
        text += &format!("  wire {} = {};\n", name(net), formula(gate.cell, gate.pins.map(name)));
    }
    for (bit, &net) in bits.iter().enumerate() {
        text += &format!("  assign {output}[{bit}] = {};\n", name(net));
    }
    text
}

pub(in crate::exchange) fn formula(cell: Cell, [a, b, c, d]: [&String; 4]) -> String {
    match cell {
        Cell::Not => format!("~{a}"),
        Cell::And => format!("{a} & {b}"),
        Cell::Or => format!("{a} | {b}"),
        Cell::Nand => format!("~({a} & {b})"),
        Cell::Nor => format!("~({a} | {b})"),
        Cell::Xor => format!("{a} ^ {b}"),
        Cell::Xnor => format!("~({a} ^ {b})"),
        Cell::AndNot => format!("{a} & ~{b}"),
        Cell::OrNot => format!("{a} | ~{b}"),
        Cell::Mux => format!("{a} ? {b} : {c}"),
        Cell::Ao21 => format!("({a} & {b}) | {c}"),
        Cell::Oa21 => format!("({a} | {b}) & {c}"),
        Cell::Aoi21 => format!("~(({a} & {b}) | {c})"),
        Cell::Oai21 => format!("~(({a} | {b}) & {c})"),
        Cell::Ao22 => format!("({a} & {b}) | ({c} & {d})"),
        Cell::Oa22 => format!("({a} | {b}) & ({c} | {d})"),
        Cell::Aoi22 => format!("~(({a} & {b}) | ({c} & {d}))"),
    }
}
