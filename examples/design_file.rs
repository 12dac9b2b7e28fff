//! The error statistics and the cost of a multiplier in a Verilog file.

use dspbench::{Design, Options, Workload};

const VERILOG: &str = "module coarse(input [7:0] a, input [7:0] b, output [15:0] p);
    assign p = (a & 8'hfc) * b;
endmodule";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("coarse.v");
    std::fs::write(&path, VERILOG)?;

    let design = Design::from_file(&path)?;
    let in_filter = design.cost_in(Workload::Fir, &Options::default())?;
    for record in [design.errors()?, design.cost()?, in_filter] {
        println!("{} on {} operands", record.workload, record.input);
        for (key, figure) in record.metrics.iter() {
            println!("  {key:24} {:.4}", figure.unwrap_or(f64::NAN));
        }
    }
    Ok(())
}
