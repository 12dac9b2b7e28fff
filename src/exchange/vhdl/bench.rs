//! A test bench in VHDL, which applies the lines of one file and writes the outputs to another.

use super::source::{Source, Unit, UnitClass};
use crate::exchange::netlist::Port;
use crate::exchange::netlist::replay::Stimulus;

pub(super) const ENTITY: &str = "dspbench_bench";

/// The time that a step is given to settle.
pub(super) const STEP_MICROSECONDS: usize = 100;

/// The packages that have vectors of bits, each with those.
const VECTORS: [(&str, [&str; 2]); 4] = [
    ("numeric_std", ["signed", "unsigned"]),
    ("numeric_bit", ["signed", "unsigned"]),
    ("std_logic_arith", ["signed", "unsigned"]),
    ("fixed_pkg", ["sfixed", "ufixed"]),
];

/// To and from text, for a vector of type `@`.
const OF_VECTOR: &str = "
function dspbench_value(like : @; bits : string; has_sign : boolean) return @ is
  variable x : @(like'range); variable k : integer := bits'left;
begin
  for i in x'range loop
    if bits(k) = '1' then x(i) := '1'; else x(i) := '0'; end if; k := k + 1;
  end loop;
  return x;
end;
function dspbench_image(x : @; count : natural) return string is
  variable bits : string(1 to x'length) := (others => 'x'); variable k : integer := 1;
begin
  for i in x'range loop
    if x(i) = '1' then bits(k) := '1'; elsif x(i) = '0' then bits(k) := '0'; end if; k := k + 1;
  end loop;
  return bits;
end;";

/// The same for a type `@` of two values.
const OF_BIT: &str = "
function dspbench_value(like : @; bits : string; has_sign : boolean) return @ is
begin if bits = \"1\" then return '1'; else return '0'; end if; end;
function dspbench_image(x : @; count : natural) return string is
begin if x = '1' then return \"1\"; elsif x = '0' then return \"0\"; else return \"x\"; end if; end;";

const OF_INTEGER: &str = "
function dspbench_value(like : integer; bits : string; has_sign : boolean) return integer is
  variable x : integer := 0;
begin
  if has_sign and bits(bits'left) = '1' then x := -1; end if;
  for i in bits'range loop x := 2 * x + boolean'pos(bits(i) = '1'); end loop;
  return x;
end;
function dspbench_image(x : integer; count : natural) return string is
  variable bits : string(1 to count); variable rest : integer := x;
begin
  for i in bits'reverse_range loop
    bits(i) := character'val(48 + rest mod 2); rest := (rest - rest mod 2) / 2;
  end loop;
  return bits;
end;";

/// `unit` is the entity or its configuration. VHDL-2008 has one type where VHDL-93 has two.
pub(super) fn bench(
    sources: &[Source],
    (source, entity): (&Source, &Unit),
    (class, unit): (UnitClass, &str),
    is_2008: bool,
    stimulus: &Stimulus,
) -> String {
    let mut vectors = vec!["bit_vector".to_owned(), "std_ulogic_vector".into()];
    vectors.extend((!is_2008).then(|| "std_logic_vector".into()));
    for (package, types) in VECTORS {
        if sources
            .iter()
            .any(|source| source.words().windows(3).any(|own| own == ["ieee", ".", package]))
        {
            vectors.extend(types.map(|name| format!("ieee.{package}.{name}")));
        }
    }
    let mut declarations: String =
        vectors.iter().map(|name| OF_VECTOR.replace('@', name)).collect();
    declarations.extend(["bit", "std_ulogic"].map(|name| OF_BIT.replace('@', name)));
    declarations += &OF_BIT.replace('@', "boolean").replace("'1'", "true").replace("'0'", "false");
    declarations += OF_INTEGER;
    for port in entity.interfaces("port") {
        declarations +=
            &format!("\nsignal {} : {};", port.names.join(", "), source.spelling(&port.subtype));
    }

    let mapped = |keyword: &str| {
        let pairs: Vec<_> =
            entity.names(keyword).iter().map(|name| format!("{name} => {name}")).collect();
        if pairs.is_empty() {
            String::new()
        } else {
            format!("{keyword} map ({})", pairs.join(", "))
        }
    };
    let (mut statements, mut next) = (String::new(), 1);
    for Port { name, bits, signed } in &stimulus.inputs {
        let (range, has_sign) =
            (format!("{next} to {}", next + bits.len() - 1), *signed == Some(true));
        statements +=
            &format!("{name} <= dspbench_value({name}, dspbench_in({range}), {has_sign});\n");
        next += bits.len();
    }
    statements += &format!("wait for {STEP_MICROSECONDS} std.standard.us;\n");
    for Port { name, bits, .. } in &stimulus.outputs {
        statements +=
            &format!("std.textio.write(dspbench_out, dspbench_image({name}, {}));\n", bits.len());
    }
    let generics = match source.spelling(entity.clause("generic")) {
        "" => String::new(),
        generics => format!("generic ({generics});"),
    };
    let keyword = if class == UnitClass::Entity { "entity" } else { "configuration" };
    format!(
        "library ieee; use ieee.std_logic_1164.all;
{context}
entity {ENTITY} is {generics} end;
architecture {ENTITY} of {ENTITY} is
file dspbench_steps : std.textio.text open read_mode is \"steps\";
file dspbench_results : std.textio.text open write_mode is \"results\";
{declarations}
begin
dspbench_design: {keyword} work.{unit} {generic_map} {port_map};
process variable dspbench_in, dspbench_out : std.textio.line; begin
while not std.textio.endfile(dspbench_steps) loop
std.textio.readline(dspbench_steps, dspbench_in);
{statements}std.textio.writeline(dspbench_results, dspbench_out);
end loop;
wait;
end process;
end;
",
        context = source.spelling(&entity.context),
        generic_map = mapped("generic"),
        port_map = mapped("port"),
    )
}
