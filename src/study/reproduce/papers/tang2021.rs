//! Tang et al., "An Accuracy-Improved Fixed-Width Booth Multiplier Enabling Bit-Width Adaptive
//! Truncation Error Compensation".

use super::prelude::*;

pub(super) const PAPER: Paper = Paper {
    name: "tang2021",
    subject: "fixed-width Booth that adapts to the data's width",
    method: "Tables 5 and 7 on uniform operands; the paper drew 30,000 pairs. The shipped \
             Fashion-MNIST network stands in for its ECG classifier, with 12-bit data in the \
             first layer and 16-bit data in the others.",
    trust: Some(
        "Trust `bwatec` on data that fill its ports, and on 8-bit data. On 14, 12 and 10 \
         bits it is 0.5 to 1.2 dB from the paper, for a reason that we could not find.",
    ),
    experiments,
};

const PAPER_S_PAIRS: u32 = 30_000;

fn experiments(sheet: &mut Sheet) -> Result<()> {
    for (spec, printed) in [
        ("booth-pt", "85.56"),
        ("bscp", "81.91"),
        ("gpeb", "79.34"),
        ("scg", "81.84"),
        ("bwatec", "81.87"),
        ("booth-dt", "64.84"),
    ] {
        let design = Design::parse(spec, 16)?;
        let snr = Sample::uniform(&design).against_a_sample_of(PAPER_S_PAIRS).snr_db();
        let figure = sheet.number("SNR, dB", &design, printed, snr);
        match spec {
            "booth-pt" => figure.by_construction("Any rounded exact product has this SNR."),
            "scg" => figure.fitted(SCG_IS_INFERRED),
            "bwatec" => {
                figure.fitted("We round an odd count of rows down; up would lose 2 dB or more.")
            }
            _ => figure,
        };
    }
    for (data_bits, printed) in [
        (14, ["81.69", "80.62"]),
        (12, ["82.12", "80.77"]),
        (10, ["83.18", "81.01"]),
        (8, ["inf", "80.14"]),
    ] {
        let data = Stream::uniform(Format::signed(data_bits), PAIRS, DEFAULT_SEED);
        let padded =
            data.pairs().map(|(a, b)| (a << (16 - data_bits), b << (16 - data_bits))).collect();
        let rounded = Design::parse("booth-pt", 16)?.products_of(&padded);
        for (spec, printed) in [&format!("bwatec:eff={data_bits}"), "bscp"].into_iter().zip(printed)
        {
            let design = Design::parse(spec, 16)?;
            let sample =
                Sample::from_results(rounded.iter().copied().zip(design.products_of(&padded)));
            let snr = sample.against_a_sample_of(PAPER_S_PAIRS).snr_db();
            sheet
                .number(&format!("SNR on {data_bits}-bit data, dB"), &design, printed, snr)
                .because(
                    "Table 7's set-up is probably not the stated one, against the rounded product: \
                 rivals that match Table 5 miss here too.",
                );
        }
    }
    network(sheet)
}

fn network(sheet: &mut Sheet) -> Result<()> {
    const KEYS: [&str; 3] = ["accuracy_percent", "exact_accuracy_percent", "sqnr_db"];
    const OTHER_NETWORK: &str =
        "Another network and task, whose 8-bit codes leave padding in every layer.";
    let design = Design::parse("bwatec", 16)?;
    let options = Options { layer: vec!["1=bwatec:eff=12".into()], ..Options::default() };
    let [accuracy, exact_accuracy, sqnr] = run(Workload::Cnn, &options, &design, KEYS)?;
    let what = format!("CNN: accuracy, % ({exact_accuracy:.1} with exact products)");
    sheet.number(&what, &design, "95.5", accuracy).is_not_comparable(OTHER_NETWORK);
    sheet
        .number("CNN: SNR of the last layer, dB", &design, "29.86", sqnr)
        .is_not_comparable(OTHER_NETWORK);
    Ok(())
}
