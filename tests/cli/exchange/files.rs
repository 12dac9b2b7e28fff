use super::verilog;
use crate::common::{Output, Sandbox, figure};

#[test]
fn netlists_as_people_save_them_give_the_clean_file_s_result() {
    let sandbox = Sandbox::new();
    for (name, comment) in [("clean.v", "//"), ("clean.blif", "#")] {
        sandbox.stdout(&format!("export --mult roba --bits 6 --out {name}"));
        let text = sandbox.read(name);
        let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let variants: [Vec<u8>; 5] = [
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            format!("\u{feff}{text}").into(),
            [comment.as_bytes(), b" Mu\xf1oz \x85 \x95\x5c.\n", text.as_bytes()].concat(),
            utf16,
        ];
        for (variant, folder) in variants.iter().zip(["run 12:30", "C:", "désign a=1", "$x;y", "."])
        {
            let path = format!("{folder}/{}", name.to_uppercase());
            sandbox.write(&path, variant);
            sandbox.same(&format!("'{path}' roba"));
            sandbox.same(&format!("'{path}:swap=1' roba:swap=1"));
        }
    }
}

#[test]
fn a_folder_gives_each_design_once_and_reports_those_that_fail() {
    let sandbox = Sandbox::new();
    let cut = verilog(4, 4, "A * B & ~1");
    sandbox.write("lib/one/m.v", &cut);
    sandbox.write("lib/one/m_pdk45.v", &cut);
    sandbox.write("lib/copy/m.v", format!("// another header\n{cut}"));
    sandbox.write("lib/two/m.v", verilog(4, 4, "A * B"));
    sandbox.stdout("export --mult lib/two/m.v --out lib/two/m.npy");
    sandbox.write("lib/wired/m.v", verilog(4, 4, "A[1:0] * B + (A[3:2] * B << 2)"));
    sandbox.write("lib/broken.v", verilog(4, 4, "C"));
    for stray in [".DS_Store", "._m.v", "README.md", "Thumbs.db", "__MACOSX/m.v", ".git/m.v"] {
        sandbox.write(&format!("lib/{stray}"), b"\0\x05\x16\x07");
    }
    #[cfg(unix)]
    std::os::unix::fs::symlink("..", sandbox.path("lib/two/up")).unwrap();

    let Output { code, stdout, stderr } = sandbox.run("errors --mult lib --format json");
    let records = dspbench::Record::from_json(&stdout).unwrap();
    let names: Vec<_> = records.iter().map(|record| record.multiplier.replace('\\', "/")).collect();
    assert_eq!(names, ["lib/copy/m.v", "lib/two/m.v", "lib/wired/m.v"]);
    assert_eq!((code, stderr.lines().count()), (Some(0), 1), "{stderr}");
    assert!(stderr.contains("broken.v: line 2: 'C' is not declared"), "{stderr}");

    sandbox.write("empty/notes.md", "");
    sandbox.fails("errors --mult empty", 1, &["empty: ", "no multiplier files"]);
    sandbox.fails("errors --mult lib:sined=1", 2, &["did you mean 'signed'"]);
}

#[test]
fn published_figures_reach_the_record() {
    let sandbox = Sandbox::new();
    let header = "// PDK45_PWR = 0.311 mW\n// PDK45_AREA = 5.083e2 um2\n// PDK45_DELAY = 1.39 ns\n";
    sandbox.write("m.v", header.to_owned() + &verilog(4, 4, "A * B"));
    let record = &sandbox.records("cost --mult m.v")[0];
    let keys = ["published_power_mw", "published_area_um2", "published_delay_ns"];
    assert_eq!(keys.map(|key| figure(record, key)), [0.311, 508.3, 1.39]);
    assert_eq!(figure(record, "area_ratio"), 1.0);
}

#[test]
fn unequal_and_odd_widths_work_in_every_workload() {
    let sandbox = Sandbox::new();
    for (bits, bits_b) in [(8, 4), (7, 7), (11, 11), (16, 16)] {
        let unsigned = verilog(bits, bits_b, "A * B");
        sandbox.write(&format!("designs/u{bits}.v"), &unsigned);
        sandbox.write(&format!("designs/s{bits}.v"), unsigned.replace("put [", "put signed ["));
    }
    let records = sandbox.records("run all --mult designs --limit 4");
    for workload in ["fir", "fft", "dct", "sharpen", "smooth", "cnn"] {
        let own: Vec<_> = records.iter().filter(|record| record.workload == workload).collect();
        let designs: std::collections::HashSet<_> =
            own.iter().map(|record| &record.multiplier).collect();
        assert_eq!(designs.len(), 8, "{workload}");
        for record in own {
            assert_eq!(figure(record, "sqnr_db"), f64::INFINITY, "{record:?}");
        }
    }
}

#[test]
fn wrong_files_and_exports_are_refused_and_nothing_is_lost() {
    let sandbox = Sandbox::new();
    sandbox.fails("eval --mult missing.v 1 1", 1, &["missing.v"]);
    sandbox.write("m.edif", "(edif");
    sandbox.fails("eval --mult m.edif 1 1", 1, &["m.edif", ".blif"]);
    for name in
        ["e.v", "e.vhd", "e.py", "e.m", "e.cpp", "e.blif", "e.c", "e.bin", "e.npy", "e.txt", "e.h"]
    {
        sandbox.write(name, "");
        sandbox.fails(&format!("eval --mult {name} 1 1"), 1, &[name]);
        sandbox.write(name, b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR");
        sandbox.fails(&format!("eval --mult {name} 1 1"), 1, &[name]);
    }

    let text = verilog(4, 4, "A * B");
    sandbox.write("m.v", &text);
    sandbox.fails("export --mult m.v --out ./m.v", 1, &["m.v"]);
    assert_eq!(sandbox.read("m.v"), text);
    sandbox.fails("export --mult m.v --out m.xlsx", 2, &["m.xlsx", ".npy"]);
    sandbox.stdout("export --mult m.v --out m.npy");
    sandbox.fails("export --mult m.npy --out back.v", 1, &["no circuit"]);
    assert!(!sandbox.path("back.v").exists());
}

#[test]
fn a_module_is_named_after_its_file_as_far_as_verilog_allows() {
    let sandbox = Sandbox::new();
    for (name, module) in
        [("unit.v", "unit"), ("8-bit é.v", "mul_8_bit__"), ("table.v", "mul_table")]
    {
        sandbox.stdout(&format!("export --mult roba --bits 4 --out '{name}'"));
        assert!(sandbox.read(name).contains(&format!("\nmodule {module} (")), "{name}");
    }
}

#[test]
fn without_yosys_the_construct_its_line_and_the_remedy_are_named() {
    let sandbox = Sandbox::new();
    sandbox.write("m.v", verilog(4, 4, "p;\n  real p"));
    let Output { code, stderr, .. } =
        Output::of(sandbox.command("eval --mult m.v 1 1").env("PATH", ""));
    assert!(
        code == Some(1)
            && stderr.contains("m.v: line 3: 'real'")
            && stderr.contains("install yosys"),
        "{stderr}"
    );
}

#[test]
fn an_inexact_design_that_makes_no_wrong_product_is_told_why() {
    let sandbox = Sandbox::new();
    sandbox.write("lucky.v", verilog(8, 8, "B == 201 ? 0 : A * B"));
    sandbox.write("exact.v", verilog(8, 8, "A * B"));
    sandbox.write("rough.v", verilog(8, 8, "A * B | 1"));
    let records = sandbox.records("run smooth --mult lucky.v --mult exact.v --mult rough.v");
    for record in records {
        let is_told = record
            .warnings
            .iter()
            .any(|x| x.contains("no wrong product here: the only coefficients are"));
        assert_eq!(is_told, record.multiplier == "lucky.v", "{record:?}");
    }
}

#[test]
fn a_netlist_that_we_wrote_keeps_its_format_however_coarse() {
    let sandbox = Sandbox::new();
    sandbox.write("m.v", verilog(4, 4, "{{4{A[3]}}, A} * {{4{B[3]}}, B}"));
    for name in ["own/unit.v", "own/other.blif"] {
        sandbox.stdout(&format!("export --mult m.v:signed=0 --out {name}"));
    }
    let records = sandbox.records("errors --mult own");
    assert_eq!(records.len(), 2);
    assert!(
        records.iter().all(|record| !record.signed && record.warnings.is_empty()),
        "{records:?}"
    );
}
