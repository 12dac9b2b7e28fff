//! A multiplier of your own, written in Rust, beside RoBA in an FIR filter.

use dspbench::{Design, Format, Multiplier, Options, Workload};

/// Ignores the low four bits of the data.
struct Coarse;

impl Multiplier for Coarse {
    fn name(&self) -> String {
        "coarse".into()
    }

    fn format(&self) -> Format {
        Format::signed(16)
    }

    fn mul(&self, a: i64, b: i64) -> i128 {
        i128::from(a & !15 | 8) * i128::from(b)
    }
}

fn main() -> dspbench::Result<()> {
    let designs = [Design::new(Coarse)?, Design::parse("roba", 16)?];
    for record in Workload::Fir.run(&designs, &Options::default())? {
        let sqnr_db = record.metrics.get("sqnr_db").unwrap_or(f64::NAN);
        println!("{:8} {:12} {sqnr_db:5.1} dB", record.multiplier, record.input);
    }
    Ok(())
}
