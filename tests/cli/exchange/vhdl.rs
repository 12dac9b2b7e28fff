//! VHDL, through GHDL.

use super::assert_says;
use crate::common::Sandbox;

const LIBRARIES: &str = "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;";

#[test]
#[ignore = "needs GHDL"]
fn generics_files_and_clocks_are_read() {
    let sandbox = Sandbox::new();
    sandbox.write("sizes.vhd", "package sizes is constant N : integer := 5; end package;");
    let cut =
        "entity Cut is generic(K : natural); port(input : in signed; output : out signed); end;
        architecture rtl of Cut is begin output <= shift_left(shift_right(input, K), K); end; -- é";
    sandbox.write("parts/cut.vhdl", [LIBRARIES, cut].concat());
    let top = "library mine; use mine.sizes.all;
        entity Top is generic(K : natural := 1); port(Clk : in std_logic; X, Y : in signed(N-1 downto 0); P : out signed(2*N-1 downto 0)); end;
        architecture rtl of Top is signal kept : signed(N-1 downto 0); begin
          u: entity work.cut generic map(K) port map(X, kept);
          P <= kept * Y when rising_edge(Clk);
        end;";
    sandbox.write("top.vhd", [LIBRARIES, top].concat());
    let notes = sandbox.computes("top.vhd", |a, b| (a & !1) * b);
    assert_says(&notes, &["5x5 signed", "sizes.vhd, parts/cut.vhdl", "latency 1"]);
    sandbox.computes("top.vhd:param.K=2,a=y,b=X", |a, b| a * (b & !3));
    sandbox.write("open.vhd", [LIBRARIES, &top.replace(" := 1", "")].concat());
    sandbox.fails("eval --mult open.vhd 1 1", 1, &["open.vhd: line 2", "\"k\"", "param.NAME="]);
    sandbox.computes("open.vhd:param.K=2", |a, b| (a & !3) * b);

    sandbox
        .write("parts/cut.vhdl", [LIBRARIES, &cut.replace("(input, K)", "(nothing, K)")].concat());
    sandbox.fails(
        "eval --mult top.vhd 1 1",
        1,
        &["top.vhd: line 2 of parts/cut.vhdl: GHDL", "nothing"],
    );
}

/// GHDL 2 writes wrong Verilog for each of these.
#[test]
#[ignore = "needs GHDL"]
fn signs_others_and_initial_values_mean_what_vhdl_says() {
    let sandbox = Sandbox::new();
    type Function = fn(i64, i64) -> i64;
    let cases: [(&str, Function); 10] = [
        (
            "block_1: block signal s : signed(3 downto 0) := \"0101\"; begin p <= s; s(3) <= a(3); s(1) <= b(1); end block;",
            |a, b| a & 8 | b & 2 | 5,
        ),
        (
            "block_1: block signal s : signed(3 downto 0); begin p <= s; process(a, b) begin case b(0 downto 0) is when \"0\" => s <= a; when \"1\" => s <= b; when others => null; end case; end process; end block;",
            |a, b| [a, b][b as usize & 1],
        ),
        ("with b(1 downto 0) select p <= a when \"00\", b when \"01\", -a when others;", |a, b| {
            [a, b, -a, -a][b as usize & 3]
        }),
        (
            "with b(1 downto 0) select p <= a when \"00\", b when \"01\", \"0101\" when others;",
            |a, b| [a, b, 5, 5][b as usize & 3],
        ),
        ("p <= shift_right(a, to_integer(unsigned(b(1 downto 0))));", |a, b| a >> (b & 3)),
        ("p <= minimum(a, b) - signed(maximum(unsigned(b), \"0011\"));", |a, b| {
            a.min(b) - (b & 15).max(3)
        }),
        ("p <= abs a;", |a, _| a.abs()),
        ("p <= a / (b or \"0001\") + a rem (b or \"0010\");", |a, b| a / (b | 1) + a % (b | 2)),
        ("p <= a mod (b or \"0001\");", |a, b| (a % (b | 1) + (b | 1)) % (b | 1)),
        ("p <= signed(resize(unsigned(shift_right(x\"1234567890\" + a, 4)), 4)) xor b;", |a, b| {
            ((0x90 + a) >> 4) ^ b
        }),
    ];
    for (statement, function) in cases {
        let text = format!(
            "{LIBRARIES} entity m is port(a, b : in signed(3 downto 0); p : out signed(3 downto 0)); end;
            architecture rtl of m is begin {statement} end;"
        );
        sandbox.write("m.vhd", text);
        sandbox.computes("m.vhd:signed=1,shift=0", |a, b| function(a, b) << 60 >> 60);
    }
}

const ENTITY: &str =
    "entity m is port(a, b : in unsigned(4 downto 0); p : out unsigned(9 downto 0)); end;";

#[test]
#[ignore = "needs GHDL"]
fn units_are_bound_as_a_simulator_binds_them() {
    let sandbox = Sandbox::new();
    let body = |name: &str, mask: u32| {
        format!("architecture {name} of cut is begin y <= x and to_unsigned({mask}, 5); end;\n")
    };
    let cut = format!(
        "{LIBRARIES} entity cut is port(x : in unsigned(4 downto 0); y : out unsigned(4 downto 0)); end;\n{}{}{}",
        body("all_bits", 31),
        body("most", 30),
        body("few", 28)
    );
    let top = |binding: &str| {
        format!("library unisim; use unisim.vcomponents.all; {LIBRARIES} {ENTITY}
        architecture rtl of m is signal y : unsigned(4 downto 0); begin u: entity work.cut{binding} port map(a, y); p <= y * b; end;\n")
    };
    sandbox.write("m.vhd", top("") + &cut);
    sandbox.computes("m.vhd", |a, b| (a & 28) * b);
    sandbox.write("m.vhd", cut.clone() + &top("(most)"));
    sandbox.computes("m.vhd", |a, b| (a & 30) * b);

    let both = "architecture rough of m is begin p <= (a or \"00001\") * b; end; architecture fine of m is begin p <= a * b; end;";
    sandbox.write(
        "m.vhd",
        format!("{LIBRARIES} {ENTITY} {both} configuration chosen of m is for rough end for; end;"),
    );
    sandbox.computes("m.vhd", |a, b| (a | 1) * b);

    sandbox.write("m.vhd", format!("{LIBRARIES} {ENTITY}"));
    sandbox.write("rtl.vhd", "architecture rtl of m is begin p <= work.tools.odd(a) * b; end;");
    sandbox.write(
        "tools.vhd",
        format!("{LIBRARIES} package tools is function odd(x : unsigned) return unsigned; end;"),
    );
    sandbox.write("more/body.vhd", "package body tools is function odd(x : unsigned) return unsigned is begin return x or \"00011\"; end; end;");
    for file in ["m.vhd", "rtl.vhd"] {
        sandbox.computes(file, |a, b| (a | 3) * b);
    }
    sandbox.write("other.vhd", "architecture other of m is begin p <= a * b; end;");
    sandbox.fails("eval --mult m.vhd 1 1", 1, &["other.vhd", "rtl.vhd", "differently"]);
}

#[test]
#[ignore = "needs GHDL 2"]
fn what_ghdl_s_synthesis_gets_wrong_is_refused() {
    let sandbox = Sandbox::new();
    for (statement, phrase) in [
        ("p <= a * b when b <= 40 else (others => '0');", "in simulation, but 0"),
        (
            "p <= unsigned(resize(resize(signed(a * b), 9), 10)) when rising_edge(clk);",
            "differs from its simulation",
        ),
        (
            "p <= resize(unsigned(signed(resize(a * b, 48)) * (-1)) srl 38, 10) + a * b;",
            "differs from its simulation",
        ),
        ("with a select? p <= a * b when \"1----\", b & b when others;", "line 2: 'select?'"),
        (
            "inner: block signal s : unsigned(1 downto 0); begin process(a) begin if a(0) = '1' then s <= \"01\"; elsif a(0) = '0' then s <= \"10\"; end if; end process; p <= (a(4 downto 2) & s) * b; end block;",
            "has no 'else'",
        ),
    ] {
        let entity = ENTITY.replace("port(", "port(clk : in std_logic; ");
        sandbox.write(
            "m.vhd",
            format!("{LIBRARIES} {entity}\narchitecture rtl of m is begin {statement} end;"),
        );
        sandbox.fails("eval --mult m.vhd 1 1", 1, &[phrase]);
    }
}

#[test]
#[ignore = "needs GHDL"]
fn ports_of_each_usual_type_are_simulated() {
    let sandbox = Sandbox::new();
    for (context, operands, product, value) in [
        ("", "integer range -8 to 7", "integer range -128 to 127", "a * b"),
        (
            "use ieee.std_logic_1164.all; use ieee.std_logic_arith.all;",
            "std_logic_vector(0 to 3)",
            "signed(7 downto 0)",
            "signed(a) * signed(b)",
        ),
        (
            "use ieee.std_logic_1164.all; use ieee.numeric_std.all;",
            "bit_vector(3 downto 0)",
            "signed(7 downto 0)",
            "signed(to_stdlogicvector(a)) * signed(to_stdlogicvector(b)) after 2ns",
        ),
    ] {
        let text = format!("library ieee; {context} entity m is port(a, b : in {operands}; on_duty : in boolean; p : out {product}); end;
            architecture rtl of m is begin p <= {value}; end;");
        sandbox.write("m.vhd", text);
        let notes = sandbox.computes("m.vhd", |a, b| a * b);
        assert!(notes.contains("4x4 signed") && !notes.contains("no simulation"), "{notes}");
    }
}

#[test]
#[ignore = "needs GHDL 2"]
fn verilog_may_use_an_entity() {
    let sandbox = Sandbox::new();
    let cut = "entity Cut is generic(K : natural := 0); port(Y : out unsigned(4 downto 0); X : in unsigned(4 downto 0)); end;
        architecture rtl of Cut is begin Y <= shift_left(shift_right(X, K), K); end;";
    sandbox.write("cut.vhd", [LIBRARIES, cut].concat());
    let top = "module top(input [4:0] a, b, output [9:0] p); wire [4:0] u, v; cut #(2) one(u, a); cut #(.K(1)) two(.x(b), .y(v)); assign p = u * v; endmodule";
    sandbox.write("top.v", top);
    assert_says(&sandbox.computes("top.v", |a, b| (a & !3) * (b & !1)), &["cut.vhd"]);
    sandbox.write(
        "cut.vhd",
        [LIBRARIES, &cut.replace("K), K);", "K), K) when X < 32 else not X;")].concat(),
    );
    sandbox.fails("eval --mult top.v 1 1", 1, &["cut.vhd: GHDL's synthesis differs"]);
}
