//! How a report's figures were made: the arithmetic of its workloads, and the cells that priced it.

use indexmap::IndexSet;

use super::contents::Contents;
use super::grid::Cell;
use super::words;
use crate::results::metric::{ENERGY, UNIT_ENERGY_PJ};
use crate::workload::Workload;

const COMMON: &str = "Only the products are approximate. They are added exactly, in an accumulator \
    that cannot overflow. An unsigned design multiplies magnitudes, and the product takes their sign.";

/// As docs/method.md and docs/networks.md define it.
fn rounding(workload: Workload) -> &'static str {
    match workload {
        Workload::Fir => "Each output is the whole sum over the taps. It is not rounded.",
        Workload::Fft => {
            "Each pair of products is summed, then rounded once, with halves up. Before each stage \
             a frame is shifted, with the same rounding, so that it just fills the data port."
        }
        Workload::Dct => {
            "Each sum of eight products is rounded once, with halves up, and saturated to the data \
             port for the next pass. The last sums are rounded to pixels and held to 0..255."
        }
        Workload::Sharpen | Workload::Smooth => {
            "The sum over the window is divided by the mask's sum and rounded once, with halves up. \
             Only the final pixel is held to 0..255."
        }
        Workload::Cnn => {
            "Each sum is shifted back with one rounding, gains its bias and zero-point terms, and \
             saturates at 32 bits. It is then requantised to 8 bits as the model's format defines."
        }
        Workload::Multiply => {
            "Nothing is summed. Each product is divided by 255, rounded with halves up, and held to 0..255."
        }
        Workload::Sobel => {
            "The gradients are exact, and the multiplier squares them. The root of the squares' sum \
             is rounded with halves up and held to 0..255."
        }
    }
}

/// Each statement, after its subject.
pub(super) fn statements(contents: &Contents) -> Vec<(&'static str, String)> {
    let has_run = |workload: &Workload| {
        let is_own =
            |name: &str| name == workload.name() || name == "tune" && *workload == Workload::Cnn;
        contents.sections.iter().any(|section| is_own(section.summary.workload))
    };
    let each = Workload::all().filter(has_run).map(|x| (x.name(), rounding(x).to_owned()));
    let mut all = Vec::from_iter(each);
    if !all.is_empty() {
        all.insert(0, ("Sums", COMMON.into()));
    }
    all.extend(pricing(contents).map(|text| ("Cost", text)));
    all
}

fn setting(contents: &Contents, key: &str) -> Vec<String> {
    let values = contents.records.iter().filter_map(|record| record.settings.get(key));
    IndexSet::<_>::from_iter(values.map(|value| Cell::json(value).shown)).into_iter().collect()
}

/// The cells that priced the designs, in a few words.
pub(super) fn cells(contents: &Contents) -> Option<String> {
    let shipped = setting(contents, "cells").into_iter().map(|name| match name.as_str() {
        "sky130" => "SkyWater's 130 nm cells (sky130_fd_sc_hd, typical corner, 25 C, 1.8 V)".into(),
        _ => format!("the cells of {name}"),
    });
    let given = setting(contents, "liberty").into_iter().map(|x| format!("the cells of {x}"));
    let has_unit = contents.sections.iter().any(|section| section.summary.has(UNIT_ENERGY_PJ));
    Some(words::listed(&Vec::from_iter(shipped.chain(given)))).filter(|x| has_unit && !x.is_empty())
}

fn pricing(contents: &Contents) -> Option<String> {
    let Some(cells) = cells(contents) else {
        let has_gates = contents.sections.iter().any(|section| section.summary.has(ENERGY));
        return has_gates.then(|| "No library priced these designs: their area and energy are counts of gates and of switching.".into());
    };
    let mut text = format!(
        "Each design was put in a multiply-accumulate unit, mapped to {cells}, and simulated with \
         glitches on the workload's own operands."
    );
    let bits = setting(contents, "accumulator_bits").into_iter().filter_map(|x| x.parse().ok());
    let bits: Vec<f64> = bits.collect();
    if !bits.is_empty() {
        let bits = words::range(&bits, &|bits| bits.to_string());
        text += &format!(
            " The priced accumulators have {bits} bits, as each task's largest sum needs."
        );
    }
    Some(text + " Wires, memory, leakage and the clock tree are left out, so a chip saves less.")
}
