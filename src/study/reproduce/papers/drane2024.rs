//! Drane et al., "On the Systematic Creation of Faithfully Rounded Commutative Truncated Booth
//! Multipliers".

use super::prelude::*;

pub(super) const PAPER: Paper = Paper {
    name: "drane2024",
    subject: "faithfully rounded, commutative Booth",
    method: "All pairs up to 10 bits, and a sample beyond. There the faithful constants are \
             found on the paper's worst-case operands, under every value of the bits above.",
    trust: None,
    experiments,
};

fn experiments(sheet: &mut Sheet) -> Result<()> {
    for bits in [4, 6, 10, 16, 32] {
        let design = Design::parse("faithful-booth", bits)?;
        let sample = Sample::uniform(&design);
        sheet
            .number(
                "unfaithful pairs",
                &design,
                "0",
                sample.count_where(|x| x.size() >= lsb(&design)),
            )
            .stated_in_words();
        let stream = Stream::probe(design.format(), PAIRS);
        let results = design
            .products_of(&stream)
            .into_iter()
            .zip(design.clone().swapped().products_of(&stream));
        let changed = Sample::from_results(results).count_where(|x| x.error != 0.0);
        sheet
            .number("pairs that do not commute", &design, "0", changed)
            .stated_in_words()
            .fitted("Eq. 9 and Table I disagree. We follow the table, since only it commutes.");
    }
    for (bits, k, least, most) in
        [(8, 4, "1", "14"), (16, 12, "4", "11"), (24, 20, "7", "7"), (32, 26, "10", "53")]
    {
        let design = Design::parse("faithful-booth", bits)?;
        sheet
            .number("columns dropped", &design, &k.to_string(), key_of(&design, "k"))
            .by_construction("The default follows the paper's formula.");
        let faithful = faithful_constants(bits, k)?;
        let end = |c: Option<&u32>| c.map_or(f64::NAN, |&c| c.into());
        sheet.number("least faithful constant", &design, least, end(faithful.first()));
        sheet.number("greatest faithful constant", &design, most, end(faithful.last()));
    }
    let design = Design::parse("faithful-and", 16)?;
    sheet.number("Fig. 1: columns dropped", &design, "12", key_of(&design, "k"));
    sheet
        .number("Fig. 1: constant", &design, "11", key_of(&design, "c"))
        .fitted("Of the faithful constants, our default is the one that the figure uses.");
    Ok(())
}

fn key_of(design: &Design, key: &str) -> f64 {
    let value =
        design.name().split([':', ',']).find_map(|pair| pair.strip_prefix(key)?.strip_prefix('='));
    value.and_then(|value| value.parse().ok()).unwrap_or(f64::NAN)
}

fn faithful_constants(bits: u32, k: u32) -> Result<Vec<u32>> {
    let format = Format::signed(bits);
    let tops = 0..1 << (bits - k);
    let low_parts =
        [0x6666_6666, 0x9999_9999].map(|pattern| pattern & crate::arith::fixed::low_mask(k));
    let operands: Vec<_> =
        tops.flat_map(|top| low_parts.map(|low| format.a().decode(top << k | low))).collect();
    let worst = operands.iter().flat_map(|&a| operands.iter().map(move |&b| (a, b)));
    let stream = if bits <= 10 { Stream::exhaustive(format) } else { worst.collect() };
    let mut faithful = Vec::new();
    for c in 0..1 << (bits - k) {
        let design = Design::parse(&format!("faithful-booth:k={k},c={c}"), bits)?;
        if Sample::of(&design, &stream).largest(Outcome::size) < lsb(&design) {
            faithful.push(c);
        }
    }
    Ok(faithful)
}
