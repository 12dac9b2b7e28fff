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
    let cases: [(&str, Function); 9] = [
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
        sandbox.computes("m.vhd:shift=0", |a, b| function(a, b) << 60 >> 60);
    }
}
