use std::io::Write;
use std::path::Path;

use super::Liberty;
use crate::arith::fixed::Format;
use crate::cost::cells::library::{Library, Linear};
use crate::cost::cells::tests::{price, toy_liberty};
use crate::error::Result;
use crate::multiplier::{Design, Stream};
use crate::random::{Random, damaged, fuzz_cases};

fn library(text: &str) -> Result<Library> {
    Liberty::parse(text, Path::new("toy.lib"))?.library()
}

#[test]
fn figures_follow_the_library_s_units_and_voltage() {
    let cells = library(&toy_liberty()).unwrap().cells;
    let names: Vec<_> = cells.iter().map(|cell| cell.name.as_str()).collect();
    assert_eq!(names, ["store", "NAND2", "INV"], "the names mislead, and the smallest wins");
    let (flip_flop, inverter) = (&cells[0], &cells[1]);
    // 10 ps and 1 ps/fF, and a fifth of the slew, which is 30 ps on the slower edge.
    assert_eq!(inverter.delay_ns, Linear { unloaded: 0.016, per_pf: 1.0 });
    // The mean of 2 and 4 fJ; 1 fF at 2 V.
    assert_eq!((inverter.energy_pj.unloaded, inverter.pins[0].energy_pj), (0.003, 0.002));
    assert_eq!((flip_flop.pins[1].energy_pj, flip_flop.setup_ns), (0.012, 0.02));

    let rescaled = toy_liberty().replace("1ps", "10ps").replace("(1, ff)", "(1, pF)");
    let inverter = &library(&rescaled.replace("\"1V\"", "100mV")).unwrap().cells[1];
    assert_eq!(inverter.delay_ns, Linear { unloaded: 0.16, per_pf: 0.01 });
    assert_eq!((inverter.energy_pj.unloaded, inverter.pins[0].energy_pj), (0.03, 0.02));
}

#[test]
fn an_input_s_internal_energy_counts_in_the_states_that_it_is_for() {
    let power = |keys: &str, femtojoules: u32| {
        format!(r#"internal_power () {{ {keys} power (scalar) {{ values ("{femtojoules}"); }} }}"#)
    };
    let when = r#"when : "!B * Y";"#;
    // Charging the pin takes 2 fJ.
    for (groups, expected) in [
        (power("", 8), 0.010),
        (power(when, 8), 0.006),
        (power("", 2) + &power(when, 8), 0.007),
        (power("related_pg_pin : VDD;", 8) + &power("related_pg_pin : VSS;", 1), 0.011),
    ] {
        let pins = format!("area : 2; pin (A, B) {{ {groups}");
        let cells = library(&toy_liberty().replace("area : 2; pin (A, B) {", &pins)).unwrap().cells;
        assert_eq!(cells[2].pins[0].energy_pj, expected, "{groups}");
    }
}

#[test]
fn what_a_library_lacks_is_named() {
    for (from, to, phrase) in [
        ("capacitive_load_unit", "other", "no capacitive_load_unit"),
        ("1ps", "1parsec", "time_unit is no unit"),
        ("nom_voltage", "other", "no supply voltage"),
        ("\"A'\"", "A", "no inverter"),
        ("!(A B)", "A^B", "no NAND, NOR, AND or OR"),
        ("ff (IQ", "latch (IQ", "no D flip-flop"),
        ("internal_power", "other", "cell 'store' has no readable internal_power of pin 'Q'"),
        ("rise_transition", "other", "no readable rise_transition"),
        ("setup_rising", "hold_rising", "rise_constraint in the timing of pin 'D'"),
        ("area : 2", "", "cell 'INV' has no readable area"),
        (" capacitance : 1;", "", "capacitance of pin 'A'"),
        ("\"10, 20\", ", "", "cell_rise"),
        ("nom_voltage :", "nom_voltage", "toy.lib: line 3: not Liberty"),
        ("/* end */ }", "", "ends in the middle of a group"),
        ("cell (", "other (", "no library of cells"),
    ] {
        assert!(toy_liberty().contains(from), "{from}");
        let error = library(&toy_liberty().replace(from, to)).err().unwrap().to_string();
        assert!(error.starts_with("toy.lib: ") && error.contains(phrase), "{from}: {error}");
    }
}

#[test]
fn a_cell_that_lacks_figures_is_left_out_if_others_can_do_its_work() {
    let sound = toy_liberty();
    let nand = &sound[sound.find("cell (INV)").unwrap()..sound.find("cell (barred)").unwrap()];
    let with = |cell: &str| library(&sound.replace(nand, &format!("{nand}{cell}"))).unwrap().cells;
    for function in ["A^B", "A+B"] {
        let extra = nand.replace("!(A B)", function);
        assert_eq!(with(&extra).len(), 4);
        for lacking in ["internal_power", "cell_rise", "area", " capacitance"] {
            assert_eq!(with(&extra.replace(lacking, " other")), with(""), "{function}: {lacking}");
        }
    }
}

#[test]
fn a_library_may_be_gzipped_and_come_as_several_files() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["gates.lib", "sequential"].map(|name| folder.path().join(name));
    let gates = toy_liberty().replace("cell (store", "other (store").replace('\n', "\r\n");
    std::fs::write(&paths[0], format!("\u{feff}{gates}")).unwrap();
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(toy_liberty().replace("cell (INV", "other (INV").as_bytes()).unwrap();
    let packed = packed.finish().unwrap();
    std::fs::write(&paths[1], &packed).unwrap();
    let read = |paths| Liberty::read(paths)?.library();
    assert_eq!(read(&paths).unwrap().cells, library(&toy_liberty()).unwrap().cells);
    assert!(read(&paths[..1]).is_err() && read(&paths[1..]).is_err());
    std::fs::write(&paths[1], &packed[..packed.len() / 2]).unwrap();
    assert!(read(&paths).err().unwrap().to_string().contains("sequential: damaged gzip"));
}

#[test]
fn a_cell_can_be_had_as_verilog() {
    let liberty = Liberty::parse(&toy_liberty(), Path::new("")).unwrap();
    let plain = |name| liberty.verilog(name).unwrap().replace(['\\', ' ', '\n'], "");
    assert_eq!(plain("INV"), "moduleINV(inputA,inputB,outputY);assignY=(~(A&B));endmodule");
    assert!(plain("store").contains("regIQ;always@(posedgeCK)IQ<=D;"));
    assert_eq!(liberty.verilog("absent"), None);
}

#[test]
fn damaged_liberty() {
    let (mut random, mut accepted, rounds) = (Random::new(1), 0, fuzz_cases(1000));
    let (sound, format) = (toy_liberty(), Format::unsigned(2));
    let (circuit, stream) = (Design::exact(format).circuit().unwrap(), Stream::exhaustive(format));
    for _ in 0..rounds {
        let bytes = damaged(sound.as_bytes(), &mut random);
        if let Ok(library) = library(&String::from_utf8_lossy(&bytes)) {
            assert!(price(&library, &circuit, &stream).area_um2 > 0.0);
            accepted += 1;
        }
    }
    assert!(0 < accepted && accepted < rounds, "{accepted} of {rounds} were accepted");
}

#[test]
#[ignore = "needs ../shared/samples"]
fn the_shipped_table_is_what_the_reader_derives() {
    let path =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/samples/cells/sky130hd_tt.lib.gz");
    let derived = Liberty::read(&[path]).unwrap().library().unwrap().cells;
    let rows = derived.iter().map(|cell| {
        let lines = [cell.delay_ns, cell.energy_pj].map(|line| [line.unloaded, line.per_pf]);
        let pins = cell.pins.iter().map(|pin| [pin.load_pf, pin.energy_pj]);
        let figures = [[cell.area_um2, cell.setup_ns]].into_iter().chain(lines).chain(pins);
        let figures: Vec<_> = figures.flatten().map(|figure| figure.to_string()).collect();
        format!("{}\t{:04x}\t{}\n", cell.name, cell.table, figures.join("\t"))
    });
    assert!(derived == Library::sky130().cells, "the rows should be:\n{}", String::from_iter(rows));
}
