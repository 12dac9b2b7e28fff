//! What EvoApproxLib's conventions tell of a design: its format by name, its cost by header.

use crate::arith::fixed::Format;
use crate::results::metric::*;
use crate::results::record::Metrics;

/// The header's keys, and the metrics that they become.
const PUBLISHED: [(&str, &Metric); 6] = [
    ("PDK45_PWR", PUBLISHED_POWER_MW),
    ("PDK45_AREA", PUBLISHED_AREA_UM2),
    ("PDK45_DELAY", PUBLISHED_DELAY_NS),
    ("FPGA_POWER", PUBLISHED_FPGA_POWER),
    ("FPGA_LUT", PUBLISHED_FPGA_LUTS),
    ("FPGA_DELAY", PUBLISHED_FPGA_DELAY),
];

/// The format in a name such as `mul8s_1L2H` or `mul8x4u_577`.
pub(crate) fn format_in_name(name: &str) -> Option<Format> {
    let code = name.strip_prefix("mul")?.split('_').next()?;
    let widths = code.strip_suffix(['s', 'u'])?;
    let (bits, bits_b) = widths.split_once('x').unwrap_or((widths, widths));
    let (bits, bits_b) = (bits.parse().ok()?, bits_b.parse().ok()?);
    Format { bits, bits_b, signed: code.ends_with('s') }.checked().ok()
}

/// The figures in comment lines such as `// PDK45_PWR = 0.311 mW`.
pub(crate) fn published(text: &str) -> Metrics {
    const HEADER_LINES: usize = 100;
    let mut metrics = Metrics::default();
    for line in text.lines().take(HEADER_LINES).map(str::trim_start) {
        if line.starts_with(['/', '*', '#'])
            && let Some((key, value)) = line.trim_start_matches(['/', '*', '#']).split_once('=')
            && let Some((_, metric)) = PUBLISHED.iter().find(|(known, _)| *known == key.trim())
            && let Some(Ok(figure)) = value.split_whitespace().next().map(str::parse::<f64>)
            && figure.is_finite()
        {
            metrics.set(metric, figure);
        }
    }
    metrics
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_library_s_own_pattern_gives_a_format() {
        assert_eq!(format_in_name("mul12s_2KL"), Some(Format::signed(12)));
        assert_eq!(format_in_name("mul8x4u_577_pdk45"), Some(Format::unsigned(8).with_bits_b(4)));
        for name in ["multipliers", "mul8", "mul99u_A", "mul8signed", "my_mul8s"] {
            assert_eq!(format_in_name(name), None, "{name}");
        }
    }
}
