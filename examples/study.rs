//! The cheapest design that is good enough for smoothing, with a report in the folder `smoothing`.

use dspbench::{Report, Study, Workload};

fn main() -> dspbench::Result<()> {
    let study = Study::default().mult("drum:k=3..5").mult("vct").bits("6..8")?;
    let report = study.workload(Workload::Smooth).require("psnr_db>=35")?.run()?;
    if let Some(records) = report.cheapest(Workload::Smooth) {
        println!("{} at {} bits", records[0].multiplier, records[0].bits);
    }
    report.save("smoothing")?;

    // Another bound needs no new run.
    for shortfall in Report::open("smoothing")?.require(&["psnr_db>=50", "area<100"])?.shortfalls()
    {
        println!("not met: {shortfall}");
    }
    Ok(())
}
