//! `dspbench run fir --cost`, on a signal and a filter that are in memory.

use dspbench::{Array, Command, Request, Run, TextFormat, Values, Workload};

fn main() -> dspbench::Result<()> {
    let tone = Vec::from_iter((0..4000).map(|time| 0.5 * (f64::from(time) / 7.0).sin()));
    let taps = Array::new("smoothing", &[3], Values::F64(vec![0.3, 0.4, 0.3]))?;

    let mut request =
        Request::new(Command::Run(Run::default())).workload(Workload::Fir).mult("drum:k=4..6");
    request.options.input.push(Array::new("tone", &[tone.len()], Values::F64(tone))?.into());
    request.options.taps = Some(taps.into());
    request.set("cost", true)?;
    print!("{}", request.execute(&())?.printout(TextFormat::Table, false).text);
    Ok(())
}
