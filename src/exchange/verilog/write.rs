//! A circuit as one synthesisable module, with an assignment for each gate.

use crate::circuit::{Cell, Circuit, Net};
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
    let names = net_names(circuit, ["1'b0", "1'b1"]);
    let name = |net: Net| &names[net.index()];
    let signed = if format.signed { "signed " } else { "" };
    let vector = |bits: usize| format!("{signed}[{}:0]", bits - 1);
    let mut text = comment("//", title);
    text += &format!(
        "module {module} (\n  input  {} A,\n  input  {} B,\n  output {} O\n);\n",
        vector(format.bits as usize),
        vector(format.bits_b as usize),
        vector(product.len())
    );
    for (net, gate) in circuit.gates() {
        text += &format!("  wire {} = {};\n", name(net), formula(gate.cell, gate.pins.map(name)));
    }
    for (bit, &net) in product.iter().enumerate() {
        text += &format!("  assign O[{bit}] = {};\n", name(net));
    }
    text + "endmodule\n"
}

fn formula(cell: Cell, [a, b, c, d]: [&String; 4]) -> String {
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
