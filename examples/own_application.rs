//! An application of your own: a one-pole smoothing filter, whose output is scored by its SQNR.

use dspbench::{App, Application, Command, Mul, Request, Run, Score, TextFormat, Workload};

struct Smoother;

impl Application for Smoother {
    fn name(&self) -> String {
        "smoother".into()
    }

    fn run(&self, mul: &mut Mul) -> Result<Score, Box<dyn std::error::Error>> {
        let (mut level, mut output) = (0.0, Vec::new());
        for time in 0..4000 {
            level += mul.mul((f64::from(time) / 20.0).sin() - level, 0.1)?;
            output.push(level);
        }
        Ok(Score::Output(output))
    }
}

fn main() -> dspbench::Result<()> {
    let mut request =
        Request::new(Command::Run(Run::default())).workload(Workload::App).mult("drum:k=4..6");
    request.options.app = Some(App::new(Smoother));
    request.set("cost", true)?;
    print!("{}", request.execute(&())?.printout(TextFormat::Table, false).text);
    Ok(())
}
