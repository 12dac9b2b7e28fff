//! Netlists of standard cells and FPGA primitives.

use crate::common::{Sandbox, figure};

type Function = fn([bool; 6]) -> bool;

/// Checks a body that sets `y` from `i[0]` to `i[5]`.
#[track_caller]
fn assert_cell(sandbox: &Sandbox, body: &str, more: &str, function: Function) {
    let text = format!(
        "module m(input [2:0] a, b, output y); wire [5:0] i = {{b, a}}; {body}; endmodule\n{more}"
    );
    sandbox.write("m.v", text);
    let bits = |a: i64, b: i64| std::array::from_fn(|bit| (b << 3 | a) >> bit & 1 == 1);
    sandbox.computes_alone("m.v:signed=0,shift=0,top=m", |a, b| function(bits(a, b)).into());
}

/// The functions are those of each library's data book.
#[test]
fn the_cells_of_open_libraries_and_fpgas_are_known_by_name() {
    let sandbox = Sandbox::new();
    let cells: [(&str, &str, &str, Function); 21] = [
        ("AOI21_X1", "A B1 B2", "ZN", |[a, b, c, ..]| !(a | b & c)),
        ("AOI21_X2", "A1 A2 B", "ZN", |[a, b, c, ..]| !(a & b | c)),
        ("OAI221_X1", "A B1 B2 C1 C2", "ZN", |[a, b, c, d, e, _]| !(a & (b | c) & (d | e))),
        ("MUX2_X1", "A B S", "Z", |[a, b, s, ..]| if s { b } else { a }),
        ("FA_X1", "A B CI", "S", |[a, b, c, ..]| a ^ b ^ c),
        ("XNOR2_X1", "A B", "ZN", |[a, b, ..]| a == b),
        ("sky130_fd_sc_hd__a21boi_2", "A1 A2 B1_N VPWR", "Y", |[a, b, c, ..]| !(a & b | !c)),
        ("sky130_fd_sc_hd__o2bb2a_1", "A1_N A2_N B1 B2", "X", |[a, b, c, d, ..]| {
            !(a & b) & (c | d)
        }),
        ("sky130_fd_sc_hd__nand3b_1", "A_N B C", "Y", |[a, b, c, ..]| !(!a & b & c)),
        ("sky130_fd_sc_hs__mux4_1", "A0 A1 A2 A3 S0 S1", "X", |i| {
            i[usize::from(i[4]) + 2 * usize::from(i[5])]
        }),
        ("sky130_fd_sc_hd__mux2i_1", "A0 A1 S", "Y", |[a, b, s, ..]| !if s { b } else { a }),
        ("sky130_fd_sc_hd__ha_1", "A B", "COUT", |[a, b, ..]| a & b),
        ("sky130_fd_sc_hd__conb_1", "", "HI", |_| true),
        ("FAx1_ASAP7_75t_R", "A B CI", "CON", |[a, b, c, ..]| !(a & b | c & (a | b))),
        ("MAJIxp5_ASAP7_75t_L", "A B C", "Y", |[a, b, c, ..]| !(a & b | c & (a | b))),
        ("AO32x1_ASAP7_75t_R", "A1 A2 A3 B1 B2", "Y", |[a, b, c, d, e, _]| a & b & c | d & e),
        ("O2A1O1Ixp33_ASAP7_75t_R", "A1 A2 B C", "Y", |[a, b, c, d, ..]| !((a | b) & c | d)),
        ("OAI22X1", "A B C D", "Y", |[a, b, c, d, ..]| !((a | b) & (c | d))),
        ("LUT3 #(.INIT(8'hCA))", "I0 I1 I2", "O", |[a, b, s, ..]| if s { b } else { a }),
        ("LUT6_2 #(64'hFFFFFFFF_80000000)", "I0 I1 I2 I3 I4 I5", "O5", |i| i[..5] == [true; 5]),
        ("MUXCY", "CI DI S", "O", |[carry, data, s, ..]| if s { carry } else { data }),
    ];
    for (cell, inputs, output, function) in cells {
        let pins =
            inputs.split_whitespace().zip(0..).map(|(pin, bit)| format!(".{pin}(i[{bit}]), "));
        assert_cell(
            &sandbox,
            &format!("{cell} u({}.{output}(y))", pins.collect::<String>()),
            "",
            function,
        );
    }
    let adder = "wire [3:0] s; CARRY4 u(.CYINIT(1'b0), .DI(a), .S(a ^ b), .O(s)); assign y = s[3]";
    let value = "sky130_fd_sc_hd__a21oi_1 u(.A1(i[0]), .B1(i[1]), .Y(y))";
    assert_cell(&sandbox, adder, "", |i| {
        (0..6).map(|bit| u8::from(i[bit]) << (bit % 3)).sum::<u8>() > 7
    });
    sandbox.write("m.v", format!("module m(input [1:0] i, j, output y); {value}; endmodule"));
    sandbox.fails("eval --mult m.v 1 1", 1, &["line 1: unknown cell", "--liberty"]);
}

#[test]
fn cell_models_may_have_tables_and_timing() {
    let sandbox = Sandbox::new();
    let models = "`celldefine
        module PICK(Q, A, B, S); output Q; input A, B, S; pick #(0.1, 0.2) (Q, A, B, S);
          specify (A => Q) = (0.1:0.2:0.3); if (S == 1'b1) (B => Q) = 1e-1; endspecify
        endmodule
        primitive pick(q, a, b, s); output q; input a, b, s;
          table 0?0 : 0; 1 ? 0 : 1; ? 0 1 : 0; ?11:1; 1 1 x : 1; endtable
        endprimitive";
    assert_cell(
        &sandbox,
        "PICK u(y, i[0], i[1], i[2])",
        models,
        |[a, b, s, ..]| if s { b } else { a },
    );

    let registered = "primitive flop(output reg q, input d, c, r);
          table 0 (01) 0 : ? : 0; 1 r 0 : ? : 1; ? ? 1 : ? : 0; ? f 0 : ? : -; * ? ? : ? : -; 1 * 0 : 1 : 1; endtable
        endprimitive
        module m(input clk, rst, input [2:0] a, b, output [5:0] p);
          wire [5:0] d = a * b; flop f[4:0] (p[4:0], d[4:0], clk, rst); DFF_X1 top(.D(d[5]), .CK(clk), .Q(p[5]));
        endmodule";
    sandbox.write("m.v", registered);
    assert!(sandbox.computes_alone("m.v", |a, b| a * b).contains("6 flip-flops"));
}

#[test]
#[ignore = "needs the osu018 library of qflow-tech-osu018"]
fn any_cell_of_the_liberty_file_may_be_used() {
    let sandbox = Sandbox::new();
    let liberty = std::fs::read_to_string("/usr/share/qflow/tech/osu018/osu018_stdcells.lib");
    sandbox.write(
        "own.lib",
        liberty.unwrap().replace("NOR2X1", "neither").replace("DFFPOSX1", "keep"),
    );
    let text = "module m(input clk, input [3:0] a, b, output [7:0] p);
        wire low; wire [7:0] d = {a[3:1], ~low} * b; neither u(.A(a[0]), .B(a[1]), .Y(low)); keep k[7:0] (.D(d), .CLK(clk), .Q(p));
        endmodule";
    sandbox.write("m.v", text);
    sandbox.fails("cost --mult m.v", 1, &["unknown cell 'neither'", "--liberty"]);
    sandbox.computes_alone("m.v:liberty=own.lib", |a, b| (a | a >> 1 & 1) * b);
    for command in ["cost", "run fir --cost"] {
        assert!(
            figure(&sandbox.records(&format!("{command} --mult m.v --liberty own.lib"))[0], "area")
                > 0.0
        );
    }
}
