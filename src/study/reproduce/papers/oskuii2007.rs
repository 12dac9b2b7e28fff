//! Oskuii, Kjeldsberg and Gustafsson, "Transition-activity Aware Design of Reduction-stages for
//! Parallel Multipliers".

use super::prelude::*;
use crate::multiplier::{TreeOpt, TreeOrder};

pub(super) const PAPER: Paper = Paper {
    name: "oskuii2007",
    subject: "a reduction tree wired for its operands",
    method: "Zero-delay toggles of the whole multiplier stand in for the paper's power. The streams \
             are uniform (full), six random bits over six zeros (top6), and log-normal (logn). \
             Each tree is wired for full, unless another stream is named in brackets.",
    trust: Some(
        "Trust the products of `tree-opt`, which are exact, and that wiring for the \
         operands saves some switching. Do not use it to judge the authors' search, which \
         needs their model of glitches.",
    ),
    experiments,
};

const BITS: u32 = 12;

fn experiments(sheet: &mut Sheet) -> Result<()> {
    let mut random = Random::new(DEFAULT_SEED);
    let format = Format::unsigned(BITS);
    let top6 = Stream::drawn(format, cost::PAIRS, |_| random.within(0..=63) << 6);
    let logn = Stream::drawn(format, cost::PAIRS, |port| {
        port.saturate((32.0 * random.gaussian().exp()).round() as i128)
    });
    let full = Stream::uniform(format, cost::PAIRS, DEFAULT_SEED);
    let stream = |name| match name {
        "top6" => &top6,
        "logn" => &logn,
        _ => &full,
    };
    for (on, (order, wired_for), (base, base_wired_for), printed) in [
        ("full", ("worst", "full"), ("opt", "full"), "7.2"),
        ("full", ("random", "full"), ("opt", "full"), "4.3"),
        ("full", ("sort", "full"), ("opt", "full"), "2.5"),
        ("top6", ("worst", "full"), ("opt", "full"), "20.1"),
        ("top6", ("random", "full"), ("opt", "full"), "10.2"),
        ("top6", ("sort", "full"), ("opt", "full"), "4.6"),
        ("top6", ("opt", "top6"), ("opt", "full"), "-5.0"),
        ("top6", ("opt", "top6"), ("worst", "top6"), "-23"),
        ("logn", ("opt", "full"), ("opt", "logn"), "4.8"),
        ("logn", ("worst", "full"), ("opt", "logn"), "17.3"),
    ] {
        let toggles = |order, name| {
            mean_toggles(order, Some(stream(name)).filter(|_| name != "full"), stream(on))
        };
        let percent = 100.0 * (toggles(order, wired_for) / toggles(base, base_wired_for) - 1.0);
        let label = |order, name| format!("{order}[{name}]").replace("[full]", "");
        let what =
            format!("{on}: {} over {}, %", label(order, wired_for), label(base, base_wired_for));
        let design = Design::parse(&format!("tree-opt:order={order}"), BITS)?;
        sheet.number(&what, &design, printed, percent).because(
            "The paper weights nets by load and models glitches with library fits that it does \
             not give. Without them the effect is smaller, and searching gains nothing over sorting.",
        );
        if wired_for == "top6" {
            sheet.claim(&what, &design, Claim::Below(0.0), percent);
        }
    }
    Ok(())
}

/// The random order is the mean of ten wirings.
fn mean_toggles(order: &str, wired_for: Option<&Stream>, stream: &Stream) -> f64 {
    let orders = match order {
        "opt" => vec![TreeOrder::Best],
        "sort" => vec![TreeOrder::Sorted],
        "worst" => vec![TreeOrder::Worst],
        _ => (1..=10).map(TreeOrder::Random).collect(),
    };
    let trees = orders.iter().map(|&order| TreeOpt { bits: BITS, order }.wired_for(wired_for));
    let toggles = trees.map(|tree| tree.switching(&stream.a, &stream.b, Delay::Zero).toggles);
    toggles.sum::<f64>() / orders.len() as f64
}
