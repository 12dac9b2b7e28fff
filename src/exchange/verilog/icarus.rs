//! Icarus Verilog, where it is installed, checks what Yosys made of a design.

use std::process::Command;
use std::time::Duration;

use crate::exchange::fault::Outcome;
use crate::exchange::netlist::Port;
use crate::exchange::netlist::replay::{Simulator, Stimulus};
use crate::exchange::tool::{Ending, WorkDir};

const TIME_LIMIT: Duration = Duration::from_secs(300);

pub(super) struct Icarus<'i> {
    pub(super) source: &'i str,
    pub(super) top: &'i str,
    pub(super) parameters: &'i [(&'i str, i32)],
}

/// The connections of `ports` to the vector `name`, and its width.
fn connections(ports: &[Port], name: &str) -> (Vec<String>, usize) {
    let mut width = 0;
    let connection = |port: &Port| {
        width += port.bits.len();
        format!(".\\{} ({name}[{}:{}])", port.name, width - port.bits.len() + 1, width)
    };
    (ports.iter().map(connection).collect(), width)
}

impl Simulator for Icarus<'_> {
    fn run(
        &self,
        Stimulus { inputs, outputs, steps, count }: &Stimulus,
    ) -> Outcome<Option<String>> {
        let ((inputs, bits_in), (outputs, bits_out)) =
            (connections(inputs, "in"), connections(outputs, "out"));
        let values: Vec<_> =
            self.parameters.iter().map(|(name, value)| format!(".{name}({value})")).collect();
        let values =
            if values.is_empty() { String::new() } else { format!("#({})", values.join(", ")) };
        let (Self { source, top, .. }, ports) = (self, [inputs, outputs].concat().join(", "));
        let text = format!(
            "{source}module dspbench_bench;
  reg [1:{bits_in}] steps [1:{count}], in; wire [1:{bits_out}] out; integer step, results;
  {top} {values} unit({ports});
  initial begin
    $readmemb(\"steps\", steps, 1); results = $fopen(\"results\");
    for (step = 1; step <= {count}; step = step + 1) begin
      #1 in = steps[step]; #1000000 $fdisplay(results, \"%b\", out);
    end
    $finish;
  end
endmodule
"
        );
        let work_dir = WorkDir::new()?;
        work_dir.write("bench.sv", text)?;
        work_dir.write("steps", steps)?;
        let compile = [
            "iverilog",
            "-g2012",
            "-gstrict-expr-width",
            "-sdspbench_bench",
            "-obench",
            "bench.sv",
        ];
        for command in [&compile[..], &["vvp", "-n", "bench"]] {
            let ending = work_dir.run(Command::new(command[0]).args(&command[1..]), TIME_LIMIT)?;
            if !matches!(ending, Ending::Exited { status, .. } if status.success()) {
                return Ok(None);
            }
        }
        Ok(work_dir.read("results").ok())
    }

    fn complaint(&self, difference: &str) -> String {
        format!("Yosys and Icarus Verilog read it differently: {difference} in Yosys's gates")
    }
}
