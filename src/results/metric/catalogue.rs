//! The metrics that dspbench measures. Requirements, rankings, tables and plots follow from them.

use Kind::{Context, Cost, Error, Published, Quality};
use OverLayers::{PerInput, PerProduct, PerUnit, Slowest};
use Unit::{Decibels, In, Percent, Pure};

use super::{Kind, Metric, OverLayers, Unit};

macro_rules! metrics {
    ($($constant:ident = $metric:expr;)*) => {
        $(pub(crate) const $constant: &Metric = &$metric;)*
        pub(crate) const ALL: &[&Metric] = &[$($constant),*];
    };
}

// A design is judged by the first measure of quality that its records have, unless a bound names one.
metrics! {
    ACCURACY_PERCENT = Quality.of("accuracy_percent", "Accuracy", Percent).beside(MODEL_ACCURACY_PERCENT)
        .means("The share of inputs that get their label's class");
    EXACT_ACCURACY_PERCENT = Context.of("exact_accuracy_percent", "Accuracy with exact products", Percent)
        .means("The accuracy with an exact multiplier of the same format");
    MODEL_ACCURACY_PERCENT = Context.of("model_accuracy_percent", "Accuracy of the network as given", Percent).short("Exact network")
        .means("The accuracy of the 8-bit network, with no multiplier replaced");
    MODEL_AGREEMENT_PERCENT = Quality.of("model_agreement_percent", "Agreement with the network as given", Percent).short("Agreement")
        .means("The share of inputs that get the same class as in the unchanged 8-bit network");
    AGREEMENT_PERCENT = Quality.of("agreement_percent", "Agreement with exact products", Percent).judged_as(&[MODEL_AGREEMENT_PERCENT]).short("Same-width agreement")
        .means("The share of inputs that get the same class as with an exact multiplier of the same format");
    FLOAT_ACCURACY_PERCENT = Context.of("float_accuracy_percent", "Accuracy of the float model", Percent)
        .means("The accuracy before the model was quantised");
    FLOAT_AGREEMENT_PERCENT = Quality.of("float_agreement_percent", "Agreement with the float model", Percent)
        .means("The share of inputs that get the same class as before the model was quantised");
    ORIGINAL_PSNR_DB = Quality.of("original_psnr_db", "PSNR against the original", Decibels).short("PSNR").beside(CODEC_PSNR_DB)
        .means("Peak signal-to-noise ratio of the decoded picture, against the picture that was coded");
    ORIGINAL_SSIM = Quality.of("original_ssim", "SSIM against the original", Pure).short("SSIM").beside(CODEC_SSIM)
        .means("Structural similarity of the decoded picture to the picture that was coded, where 1 is identical");
    CODEC_PSNR_DB = Context.of("codec_psnr_db", "PSNR of the exact codec", Decibels).short("Exact codec")
        .means("The PSNR against the original that the codec reaches in double precision");
    CODEC_SSIM = Context.of("codec_ssim", "SSIM of the exact codec", Pure).short("Exact codec")
        .means("The SSIM against the original that the codec reaches in double precision");
    IDEAL_PSNR_DB = Quality.of("ideal_psnr_db", "PSNR against double precision", Decibels).short("PSNR")
        .means("Peak signal-to-noise ratio of the picture, against the workload in double precision");
    IDEAL_SSIM = Quality.of("ideal_ssim", "SSIM against double precision", Pure).short("SSIM")
        .means("Structural similarity of the picture to that of double precision, where 1 is identical");
    IDEAL_SQNR_DB = Quality.of("ideal_sqnr_db", "SQNR against double precision", Decibels).short("SQNR")
        .means("The power of the output over that of its error, against the workload in double precision");
    PSNR_DB = Quality.of("psnr_db", "PSNR against exact products", Decibels).judged_as(&[ORIGINAL_PSNR_DB, IDEAL_PSNR_DB]).short("Same-width PSNR")
        .means("Peak signal-to-noise ratio of the picture, against an exact multiplier of the same format");
    SSIM = Quality.of("ssim", "SSIM against exact products", Pure).judged_as(&[ORIGINAL_SSIM, IDEAL_SSIM]).short("Same-width SSIM")
        .means("Structural similarity of the picture to that of an exact multiplier of the same format, where 1 is identical");
    SQNR_DB = Quality.of("sqnr_db", "SQNR against exact products", Decibels).judged_as(&[IDEAL_SQNR_DB]).short("Same-width SQNR")
        .means("The power of the output over that of its error, against an exact multiplier of the same format");
    STOPBAND_DB = Quality.of("stopband_db", "Stop band", Decibels).beside(TAPS_STOPBAND_DB)
        .means("The highest gain in the pass band over the loudest output in the stop band, distortion included");
    RIPPLE_DB = Quality.of("ripple_db", "Ripple", Decibels).more_is_better(false).beside(TAPS_RIPPLE_DB)
        .means("The spread of the gain in the pass band");
    TAPS_STOPBAND_DB = Context.of("taps_stopband_db", "Stop band of the taps", Decibels).short("Taps' own")
        .means("The stop band in double precision");
    TAPS_RIPPLE_DB = Context.of("taps_ripple_db", "Ripple of the taps", Decibels).short("Taps' own")
        .means("The ripple in double precision");
    CLIFF = Context.of("cliff", "Cliff", In("times the usual error")).more_is_better(false)
        .means("The worst error of a product on any data, over the error that 1 in 200 products of the inputs reach");
    DROP_POINTS = Quality.of("drop_points", "Accuracy lost", In("points")).more_is_better(false)
        .means("The accuracy with exact products, less the design's");

    SATURATED_PERCENT = Context.of("saturated_percent", "Saturated operands", Percent)
        .means("The share of an application's operands that did not fit their ports at the scales of double precision");

    BIAS = Error.of("bias", "Mean error", Pure)
        .means("The mean of the approximate product less the exact one");
    MAE = Error.of("mae", "Mean absolute error", Pure).in_papers("MED")
        .means("The mean size of a product's error");
    WCE = Error.of("wce", "Worst-case error", Pure)
        .means("The largest size of a product's error");
    MSE = Error.of("mse", "Mean squared error", Pure)
        .means("The mean square of a product's error");
    NMED = Error.of("nmed", "Normalised mean absolute error", Pure)
        .means("The mean absolute error over 2 to the power of the product's bits");
    NMED_PRODUCT = Error.of("nmed_product", "Mean absolute error over the largest product", Pure).in_papers("NMED");
    EP_PERCENT = Error.of("ep_percent", "Wrong products", Percent).in_papers("ER")
        .means("The share of operand pairs whose product is not exact");
    MRE_PERCENT = Error.of("mre_percent", "Mean relative error", Percent).in_papers("MRED")
        .means("The mean of the error's size over the exact product's, where that is not zero");
    WCRE_PERCENT = Error.of("wcre_percent", "Worst-case relative error", Percent)
        .means("The largest error's size over the exact product's");
    SNR_DB = Error.of("snr_db", "Signal-to-noise ratio of the products", Decibels).more_is_better(true)
        .means("The power of the exact products over that of their errors");
    PRED_PERCENT = Error.of("pred_percent", "Products that are wrong by more than 2 %", Percent);
    RE_BIAS_PERCENT = Error.of("re_bias_percent", "Mean signed relative error", Percent);
    RE_STD_PERCENT = Error.of("re_std_percent", "Deviation of the signed relative error", Percent);
    RED_STD_PERCENT = Error.of("red_std_percent", "Deviation of the relative error's size", Percent);
    NOEB = Error.of("noeb", "Number of effective bits", Pure).more_is_better(true)
        .means("The product's bits, less log2(1 + the root of the mean squared error)");

    UNIT_ENERGY_PJ = Cost.of("unit_energy_pj", "Energy of the unit", In("pJ")).adds(PerProduct).short("Unit energy")
        .means("What the multiplier, sign logic, adder and registers of a multiply-accumulate unit take for a product");
    ENERGY_PJ = Cost.of("energy_pj", "Energy of the multiplier", In("pJ")).adds(PerProduct)
        .means("The multiplier's part of the unit's energy");
    SIGN_ENERGY_PJ = Cost.of("sign_energy_pj", "Energy of the unit's sign logic", In("pJ")).adds(PerProduct)
        .means("What it takes to give an unsigned design's product its sign");
    ADDER_ENERGY_PJ = Cost.of("adder_energy_pj", "Energy of the unit's adder", In("pJ")).adds(PerProduct)
        .means("What it takes to add a product to the sum");
    REGISTER_ENERGY_PJ = Cost.of("register_energy_pj", "Energy of the unit's registers", In("pJ")).adds(PerProduct)
        .means("What the flip-flops of the operands and the sum take, with their clock pins");
    INPUT_ENERGY_PJ = Cost.of("input_energy_pj", "Energy for one input", In("pJ")).adds(PerInput)
        .means("The unit's energy for all the products that a network takes for one input");
    OUTPUT_ENERGY_PJ = Cost.of("output_energy_pj", "Energy for one output", In("pJ"))
        .means("What a whole filter takes for one sample, with its storage and with gated clocks");
    UNIT_AREA_UM2 = Cost.of("unit_area_um2", "Area of the unit", In("µm²")).adds(PerUnit).short("Unit area")
        .means("The cells of the whole multiply-accumulate unit, without wires");
    UNIT_DELAY_NS = Cost.of("unit_delay_ns", "Delay of the unit", In("ns")).adds(Slowest).short("Unit delay")
        .means("The unit's longest path from register to register");
    AREA_UM2 = Cost.of("area_um2", "Area of the multiplier", In("µm²")).adds(PerUnit)
        .means("The multiplier's cells, without wires");
    DELAY_NS = Cost.of("delay_ns", "Delay of the multiplier", In("ns")).adds(Slowest)
        .means("The longest path through the multiplier");
    POWER_UW = Cost.of("power_uw", "Power of the multiplier", In("µW")).adds(PerProduct)
        .means("The multiplier's dynamic power at the chosen clock");
    PDP_FJ = Cost.of("pdp_fj", "Power-delay product of the multiplier", In("fJ")).adds(PerProduct)
        .means("The multiplier's power times its delay");
    UNIT_ENERGY_PJ_RATIO = UNIT_ENERGY_PJ.ratio("unit_energy_pj_ratio");
    ENERGY_PJ_RATIO = ENERGY_PJ.ratio("energy_pj_ratio");
    UNIT_AREA_UM2_RATIO = UNIT_AREA_UM2.ratio("unit_area_um2_ratio");
    UNIT_DELAY_NS_RATIO = UNIT_DELAY_NS.ratio("unit_delay_ns_ratio");
    AREA_UM2_RATIO = AREA_UM2.ratio("area_um2_ratio");
    DELAY_NS_RATIO = DELAY_NS.ratio("delay_ns_ratio");
    POWER_UW_RATIO = POWER_UW.ratio("power_uw_ratio");
    PDP_FJ_RATIO = PDP_FJ.ratio("pdp_fj_ratio");

    LUTS = Cost.of("luts", "Size in an FPGA", In("LUTs")).adds(PerUnit)
        .means("The multiplier's six-input look-up tables, each of which may hold two small functions");
    LUT_LEVELS = Cost.of("lut_levels", "Depth in an FPGA", In("LUTs")).adds(Slowest)
        .means("The most six-input look-up tables on a path through the multiplier");
    LUTS4 = Cost.of("luts4", "Size in an FPGA of four-input LUTs", In("LUTs")).adds(PerUnit)
        .means("The multiplier's four-input look-up tables, as in an iCE40");
    UNIT_LUTS = Cost.of("unit_luts", "Size of the unit in an FPGA", In("LUTs")).adds(PerUnit)
        .means("The six-input look-up tables of the whole multiply-accumulate unit");
    LUTS_RATIO = LUTS.ratio("luts_ratio");
    LUT_LEVELS_RATIO = LUT_LEVELS.ratio("lut_levels_ratio");
    LUTS4_RATIO = LUTS4.ratio("luts4_ratio");
    UNIT_LUTS_RATIO = UNIT_LUTS.ratio("unit_luts_ratio");

    GATES = Cost.of("gates", "Gates", Pure).adds(PerUnit)
        .means("The number of the multiplier's gates");
    AREA = Cost.of("area", "Area", In("NAND2 equivalents")).adds(PerUnit)
        .means("The size of the multiplier's gates, in two-input NAND gates");
    DEPTH = Cost.of("depth", "Depth", In("gates")).adds(Slowest)
        .means("The most gates on a path through the multiplier");
    TOGGLES = Cost.of("toggles", "Changes of gate outputs", Pure).adds(PerProduct)
        .means("How many of the multiplier's gates switch for a product");
    ENERGY = Cost.of("energy", "Energy", In("relative units")).adds(PerProduct)
        .means("The multiplier's switching for a product, weighted by the size and load of each gate");
    GATES_RATIO = GATES.ratio("gates_ratio");
    AREA_RATIO = AREA.ratio("area_ratio");
    DEPTH_RATIO = DEPTH.ratio("depth_ratio");
    TOGGLES_RATIO = TOGGLES.ratio("toggles_ratio");
    ENERGY_RATIO = ENERGY.ratio("energy_ratio");
    CELL_AREA = Cost.of("cell_area", "Area after Yosys", In("the library's unit"));
    CELL_DELAY_NS = Cost.of("cell_delay_ns", "Delay after Yosys", In("ns"));
    CELL_AREA_RATIO = CELL_AREA.ratio("cell_area_ratio");
    CELL_DELAY_RATIO = CELL_DELAY_NS.ratio("cell_delay_ratio");

    FLIP_FLOPS = Cost.of("flip_flops", "Flip-flops in the multiplier", Pure);
    CYCLES = Cost.of("cycles", "Clock cycles for a product", Pure);
    CONSTANTS = Cost.of("constants", "Constant multipliers", Pure);
    ADDERS = Cost.of("adders", "Adders", Pure);
    ADDER_BITS = Cost.of("adder_bits", "Bits of all adders", Pure);
    TRIT_PRODUCTS = Cost.of("trit_products", "Products of ternary digits", Pure);
    ESA = Cost.of("esa", "Estimated switching activity", Pure);
    GENERATOR_TOGGLES = Cost.of("generator_toggles", "Changes in the partial products", Pure);
    TREE_TOGGLES = Cost.of("tree_toggles", "Changes in the adder tree", Pure);
    RANDOM_TREE_TOGGLES = Cost.of("random_tree_toggles", "Changes in a random adder tree", Pure);

    PUBLISHED_POWER_MW = Published.of("published_power_mw", "Published power", In("mW")).adds(PerProduct);
    PUBLISHED_AREA_UM2 = Published.of("published_area_um2", "Published area", In("µm²")).adds(PerUnit);
    PUBLISHED_DELAY_NS = Published.of("published_delay_ns", "Published delay", In("ns")).adds(Slowest);
    PUBLISHED_FPGA_POWER = Published.of("published_fpga_power", "Published FPGA power", Pure);
    PUBLISHED_FPGA_LUTS = Published.of("published_fpga_luts", "Published FPGA size", In("LUTs"));
    PUBLISHED_FPGA_DELAY = Published.of("published_fpga_delay", "Published FPGA delay", Pure);

    PAIRS = Context.of("pairs", "Pairs compared", Pure);
    DIFFERING = Context.of("differing", "Pairs that differ", Pure);
    DIFFERING_PERCENT = Context.of("differing_percent", "Pairs that differ", In("% of all"));
    LARGEST_DIFFERENCE = Context.of("largest_difference", "Largest difference", Pure);
    EQUAL = Context.of("equal", "Equal", Pure);
    EQUAL_WHEN_SWAPPED = Context.of("equal_when_swapped", "Equal with the operands exchanged", Pure);
}
