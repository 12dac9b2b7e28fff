//! Every metric that a record can hold. Requirements, rankings, tables and plots follow from it.

use Kind::{Context, Cost, Error, Published, Quality};
use OverLayers::{PerLayer, PerProduct};

#[derive(Debug, PartialEq)]
pub(crate) struct Metric {
    pub(crate) key: &'static str,
    /// In plain words.
    pub(crate) name: &'static str,
    /// For a summary, which says elsewhere what it is measured against.
    pub(crate) short_name: &'static str,
    pub(crate) unit: &'static str,
    /// A line that defines it, where its name does not.
    meaning: Option<&'static str>,
    /// Its usual abbreviation, if that is not its key.
    in_papers: Option<&'static str>,
    pub(crate) kind: Kind,
    pub(crate) is_more_better: bool,
    /// For a metric that compares a design with exact products of its own format, however narrow:
    /// the one that stands in for it where formats differ.
    pub(crate) judged_as: Option<&'static Metric>,
    /// The cost that this one divides by the exact multiplier's.
    pub(crate) ratio_of: Option<&'static Metric>,
    pub(crate) over_layers: Option<OverLayers>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    /// Of a design's outputs in a workload.
    Quality,
    /// Of its products alone.
    Error,
    /// Estimated from its hardware.
    Cost,
    /// Stated in its file.
    Published,
    /// Of something other than the design, such as its reference.
    Context,
}

/// How a cost adds up in a network that has a multiplier for each layer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum OverLayers {
    PerProduct,
    PerLayer,
}

macro_rules! metrics {
    ($($constant:ident = $metric:expr;)*) => {
        $(pub(crate) const $constant: &Metric = &$metric;)*
        pub(crate) const ALL: &[&Metric] = &[$($constant),*];
    };
}

// A front is drawn on the first measure of quality that its records have.
metrics! {
    ACCURACY_PERCENT = Quality.of("accuracy_percent", "Accuracy", "%")
        .means("The share of inputs that get their label's class");
    EXACT_ACCURACY_PERCENT = Context.of("exact_accuracy_percent", "Accuracy with exact products", "%")
        .means("The accuracy with an exact multiplier of the same format");
    MODEL_ACCURACY_PERCENT = Context.of("model_accuracy_percent", "Accuracy of the network as given", "%")
        .means("The accuracy of the 8-bit network, with no multiplier replaced");
    MODEL_AGREEMENT_PERCENT = Quality.of("model_agreement_percent", "Agreement with the network as given", "%").short("Agreement")
        .means("The share of inputs that get the same class as in the unchanged 8-bit network");
    AGREEMENT_PERCENT = Quality.of("agreement_percent", "Agreement with exact products", "%").judged_as(MODEL_AGREEMENT_PERCENT).short("Agreement")
        .means("The share of inputs that get the same class as with an exact multiplier of the same format");
    FLOAT_ACCURACY_PERCENT = Context.of("float_accuracy_percent", "Accuracy of the float model", "%")
        .means("The accuracy before the model was quantised");
    FLOAT_AGREEMENT_PERCENT = Quality.of("float_agreement_percent", "Agreement with the float model", "%")
        .means("The share of inputs that get the same class as before the model was quantised");
    IDEAL_PSNR_DB = Quality.of("ideal_psnr_db", "PSNR against double precision", "dB").short("PSNR")
        .means("Peak signal-to-noise ratio of the picture, against the workload in double precision");
    IDEAL_SSIM = Quality.of("ideal_ssim", "SSIM against double precision", "").short("SSIM")
        .means("Structural similarity of the picture to that of double precision, where 1 is identical");
    IDEAL_SQNR_DB = Quality.of("ideal_sqnr_db", "SQNR against double precision", "dB").short("SQNR")
        .means("The power of the output over that of its error, against the workload in double precision");
    PSNR_DB = Quality.of("psnr_db", "PSNR against exact products", "dB").judged_as(IDEAL_PSNR_DB).short("PSNR")
        .means("Peak signal-to-noise ratio of the picture, against an exact multiplier of the same format");
    SSIM = Quality.of("ssim", "SSIM against exact products", "").judged_as(IDEAL_SSIM).short("SSIM")
        .means("Structural similarity of the picture to that of an exact multiplier of the same format, where 1 is identical");
    SQNR_DB = Quality.of("sqnr_db", "SQNR against exact products", "dB").judged_as(IDEAL_SQNR_DB).short("SQNR")
        .means("The power of the output over that of its error, against an exact multiplier of the same format");
    DROP_POINTS = Quality.of("drop_points", "Accuracy lost", "points").more_is_better(false)
        .means("The accuracy with exact products, less the design's");

    BIAS = Error.of("bias", "Mean error", "")
        .means("The mean of the approximate product less the exact one");
    MAE = Error.of("mae", "Mean absolute error", "").in_papers("MED")
        .means("The mean size of a product's error");
    WCE = Error.of("wce", "Worst-case error", "")
        .means("The largest size of a product's error");
    MSE = Error.of("mse", "Mean squared error", "")
        .means("The mean square of a product's error");
    NMED = Error.of("nmed", "Normalised mean absolute error", "")
        .means("The mean absolute error over 2 to the power of the product's bits");
    NMED_PRODUCT = Error.of("nmed_product", "Mean absolute error over the largest product", "").in_papers("NMED");
    EP_PERCENT = Error.of("ep_percent", "Wrong products", "%").in_papers("ER")
        .means("The share of operand pairs whose product is not exact");
    MRE_PERCENT = Error.of("mre_percent", "Mean relative error", "%").in_papers("MRED")
        .means("The mean of the error's size over the exact product's, where that is not zero");
    WCRE_PERCENT = Error.of("wcre_percent", "Worst-case relative error", "%")
        .means("The largest error's size over the exact product's");
    SNR_DB = Error.of("snr_db", "Signal-to-noise ratio of the products", "dB").more_is_better(true)
        .means("The power of the exact products over that of their errors");
    PRED_PERCENT = Error.of("pred_percent", "Products that are wrong by more than 2 %", "%");
    RE_BIAS_PERCENT = Error.of("re_bias_percent", "Mean signed relative error", "%");
    RE_STD_PERCENT = Error.of("re_std_percent", "Deviation of the signed relative error", "%");
    RED_STD_PERCENT = Error.of("red_std_percent", "Deviation of the relative error's size", "%");
    NOEB = Error.of("noeb", "Number of effective bits", "").more_is_better(true);

    UNIT_ENERGY_PJ = Cost.of("unit_energy_pj", "Energy of the unit", "pJ").adds(PerProduct).short("Unit energy")
        .means("What the multiplier, sign logic, adder and registers of a multiply-accumulate unit take for a product");
    ENERGY_PJ = Cost.of("energy_pj", "Energy of the multiplier", "pJ").adds(PerProduct)
        .means("The multiplier's part of the unit's energy");
    SIGN_ENERGY_PJ = Cost.of("sign_energy_pj", "Energy of the unit's sign logic", "pJ").adds(PerProduct)
        .means("What it takes to give an unsigned design's product its sign");
    ADDER_ENERGY_PJ = Cost.of("adder_energy_pj", "Energy of the unit's adder", "pJ").adds(PerProduct)
        .means("What it takes to add a product to the sum");
    REGISTER_ENERGY_PJ = Cost.of("register_energy_pj", "Energy of the unit's registers", "pJ").adds(PerProduct)
        .means("What the flip-flops of the operands and the sum take, with their clock pins");
    UNIT_AREA_UM2 = Cost.of("unit_area_um2", "Area of the unit", "µm²").adds(PerLayer).short("Unit area")
        .means("The cells of the whole multiply-accumulate unit, without wires");
    UNIT_DELAY_NS = Cost.of("unit_delay_ns", "Delay of the unit", "ns").short("Unit delay")
        .means("The unit's longest path from register to register");
    AREA_UM2 = Cost.of("area_um2", "Area of the multiplier", "µm²").adds(PerLayer)
        .means("The multiplier's cells, without wires");
    DELAY_NS = Cost.of("delay_ns", "Delay of the multiplier", "ns")
        .means("The longest path through the multiplier");
    POWER_UW = Cost.of("power_uw", "Power of the multiplier", "µW")
        .means("The multiplier's dynamic power at the chosen clock");
    PDP_FJ = Cost.of("pdp_fj", "Power-delay product of the multiplier", "fJ")
        .means("The multiplier's power times its delay");
    UNIT_ENERGY_PJ_RATIO = UNIT_ENERGY_PJ.ratio("unit_energy_pj_ratio");
    ENERGY_PJ_RATIO = ENERGY_PJ.ratio("energy_pj_ratio");
    UNIT_AREA_UM2_RATIO = UNIT_AREA_UM2.ratio("unit_area_um2_ratio");
    UNIT_DELAY_NS_RATIO = UNIT_DELAY_NS.ratio("unit_delay_ns_ratio");
    AREA_UM2_RATIO = AREA_UM2.ratio("area_um2_ratio");
    DELAY_NS_RATIO = DELAY_NS.ratio("delay_ns_ratio");
    POWER_UW_RATIO = POWER_UW.ratio("power_uw_ratio");
    PDP_FJ_RATIO = PDP_FJ.ratio("pdp_fj_ratio");

    GATES = Cost.of("gates", "Gates", "")
        .means("The number of the multiplier's gates");
    AREA = Cost.of("area", "Area", "NAND2 equivalents").adds(PerLayer)
        .means("The size of the multiplier's gates, in two-input NAND gates");
    DEPTH = Cost.of("depth", "Depth", "gates")
        .means("The most gates on a path through the multiplier");
    TOGGLES = Cost.of("toggles", "Changes of gate outputs", "")
        .means("How many of the multiplier's gates switch for a product");
    ENERGY = Cost.of("energy", "Energy", "relative units").adds(PerProduct)
        .means("The multiplier's switching for a product, weighted by the size and load of each gate");
    GATES_RATIO = GATES.ratio("gates_ratio");
    AREA_RATIO = AREA.ratio("area_ratio");
    DEPTH_RATIO = DEPTH.ratio("depth_ratio");
    TOGGLES_RATIO = TOGGLES.ratio("toggles_ratio");
    ENERGY_RATIO = ENERGY.ratio("energy_ratio");
    CELL_AREA = Cost.of("cell_area", "Area after Yosys", "the library's unit");
    CELL_DELAY_NS = Cost.of("cell_delay_ns", "Delay after Yosys", "ns");
    CELL_AREA_RATIO = CELL_AREA.ratio("cell_area_ratio");
    CELL_DELAY_RATIO = CELL_DELAY_NS.ratio("cell_delay_ratio");

    FLIP_FLOPS = Cost.of("flip_flops", "Flip-flops in the multiplier", "");
    CYCLES = Cost.of("cycles", "Clock cycles for a product", "");
    CONSTANTS = Cost.of("constants", "Constant multipliers", "");
    ADDERS = Cost.of("adders", "Adders", "");
    ADDER_BITS = Cost.of("adder_bits", "Bits of all adders", "");
    TRIT_PRODUCTS = Cost.of("trit_products", "Products of ternary digits", "");
    ESA = Cost.of("esa", "Estimated switching activity", "");
    GENERATOR_TOGGLES = Cost.of("generator_toggles", "Changes in the partial products", "");
    TREE_TOGGLES = Cost.of("tree_toggles", "Changes in the adder tree", "");
    RANDOM_TREE_TOGGLES = Cost.of("random_tree_toggles", "Changes in a random adder tree", "");

    PUBLISHED_POWER_MW = Published.of("published_power_mw", "Published power", "mW");
    PUBLISHED_AREA_UM2 = Published.of("published_area_um2", "Published area", "µm²");
    PUBLISHED_DELAY_NS = Published.of("published_delay_ns", "Published delay", "ns");
    PUBLISHED_FPGA_POWER = Published.of("published_fpga_power", "Published FPGA power", "");
    PUBLISHED_FPGA_LUTS = Published.of("published_fpga_luts", "Published FPGA size", "LUTs");
    PUBLISHED_FPGA_DELAY = Published.of("published_fpga_delay", "Published FPGA delay", "");

    PAIRS = Context.of("pairs", "Pairs compared", "");
    DIFFERING = Context.of("differing", "Pairs that differ", "");
    DIFFERING_PERCENT = Context.of("differing_percent", "Pairs that differ", "% of all");
    LARGEST_DIFFERENCE = Context.of("largest_difference", "Largest difference", "");
    EQUAL = Context.of("equal", "Equal", "");
    EQUAL_WHEN_SWAPPED = Context.of("equal_when_swapped", "Equal with the operands exchanged", "");
}

impl Kind {
    const fn of(self, key: &'static str, name: &'static str, unit: &'static str) -> Metric {
        Metric {
            key,
            name,
            short_name: name,
            unit,
            meaning: None,
            in_papers: None,
            kind: self,
            is_more_better: matches!(self, Quality),
            judged_as: None,
            ratio_of: None,
            over_layers: None,
        }
    }

    pub(crate) fn metrics(self) -> impl Iterator<Item = &'static Metric> {
        ALL.iter().copied().filter(move |metric| metric.kind == self)
    }
}

impl Metric {
    const fn judged_as(self, absolute: &'static Self) -> Self {
        Self { judged_as: Some(absolute), ..self }
    }

    const fn more_is_better(self, is_more_better: bool) -> Self {
        Self { is_more_better, ..self }
    }

    const fn short(self, short_name: &'static str) -> Self {
        Self { short_name, ..self }
    }

    const fn means(self, meaning: &'static str) -> Self {
        Self { meaning: Some(meaning), ..self }
    }

    const fn in_papers(self, name: &'static str) -> Self {
        Self { in_papers: Some(name), ..self }
    }

    const fn adds(self, how: OverLayers) -> Self {
        Self { over_layers: Some(how), ..self }
    }

    const fn ratio(&'static self, key: &'static str) -> Self {
        let ratio = Cost.of(key, self.name, "times exact").short(self.short_name);
        let ratio = ratio.means("The figure over that of the exact multiplier of the same format");
        Self { ratio_of: Some(self), ..ratio }
    }

    /// The metric that divides this cost by the exact multiplier's.
    pub(crate) fn against_exact(&self) -> Option<&'static Self> {
        Cost.metrics().find(|metric| metric.ratio_of == Some(self))
    }

    /// `None` for a key that only a later version, or another program, writes.
    pub(crate) fn named(key: &str) -> Option<&'static Self> {
        ALL.iter().copied().find(|metric| metric.key == key)
    }

    /// `key` for a table that people read, with the papers' name beside it.
    pub(crate) fn label(key: &str) -> String {
        let in_papers = Self::named(key).and_then(|metric| metric.in_papers);
        in_papers.map_or(key.to_owned(), |name| format!("{key} ({name})"))
    }

    /// The metric that `label` is the key or the [label](Self::label) of.
    pub(crate) fn labelled(label: &str) -> Option<&'static Self> {
        Self::named(label.split(" (").next()?)
            .filter(|x| label == x.key || label == Self::label(x.key))
    }

    /// `name` with the unit, as "PSNR, dB".
    pub(crate) fn with_unit(&self, name: &str) -> String {
        if self.unit.is_empty() { name.to_owned() } else { format!("{name}, {}", self.unit) }
    }

    /// The whole name, with the papers' abbreviation and the unit.
    pub(crate) fn title(&self) -> String {
        let in_papers = self.in_papers.map(|name| format!(" ({name})")).unwrap_or_default();
        self.with_unit(&format!("{}{in_papers}", self.name))
    }

    pub(crate) fn short_title(&self) -> String {
        self.with_unit(self.short_name)
    }

    /// The key and a line on what it means.
    pub(crate) fn definition(&self) -> String {
        format!("{}: {}.", self.key, self.meaning.unwrap_or(self.name))
    }

    /// For a measure of quality: how far `figure` is from flawless, in a unit that errors add up in.
    pub(crate) fn loss(&self, figure: f64) -> f64 {
        match self.unit {
            "dB" => 10f64.powf(-figure / 10.0),
            "%" => 100.0 - figure,
            _ => 1.0 - figure,
        }
    }

    /// The decimals that it is shown with, unless significant digits suit it better.
    pub(crate) fn decimals(&self) -> Option<usize> {
        match (self.kind, self.unit) {
            _ if self.ratio_of.is_some() => Some(3),
            (Quality, "") => Some(4),
            (Quality, _) | (Context, "%") | (_, "dB") => Some(2),
            _ => None,
        }
    }
}
