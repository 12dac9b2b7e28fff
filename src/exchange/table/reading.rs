//! What a table's indices and entries mean, which no layout records.

use std::fmt;

use super::entries::{Entries, LookUp};
use crate::arith::fixed::Format;
use crate::exchange::fault::{Fault, Outcome};
use crate::exchange::reader::choices::Choices;
use crate::exchange::reader::index::Index;
use crate::exchange::reader::{evoapprox, inference};

#[derive(Clone, Copy)]
struct Reading {
    format: Format,
    index: Index,
    /// What has been added to every product.
    bias: i64,
    /// Entries are two's complement patterns of this width. 64 leaves them as they are.
    entry_bits: u32,
    /// An entry's lowest bit has the weight 2 to this power.
    shift: u32,
}

pub(super) fn table(
    entries: Entries,
    file_stem: &str,
    choices: &Choices,
    notes: &mut Vec<String>,
) -> Outcome<(LookUp, f64)> {
    let format = format_of(&entries, choices)?;
    let trial = inference::trial_patterns(format.bits, format.bits_b);
    let misfit = |reading: Reading| {
        inference::misfit(trial.pairs().map(|(row, column)| reading.at(&entries, row, column)))
    };
    let scored: Vec<_> = readings(&entries, format, choices)?
        .into_iter()
        .map(|reading| (reading, misfit(reading)))
        .collect();
    // Keys or a name may settle the operands, and then the better way to read the entries will do.
    let signed_by_name = evoapprox::format_in_name(file_stem).map(|format| format.signed);
    let is_settled = |scored: &[(Reading, f64)]| {
        let operands = |(reading, _): &(Reading, f64)| (reading.format.signed, reading.index);
        inference::best(scored)
            .filter(|best| scored.iter().all(|other| operands(other) == operands(best)))
    };
    let named: Vec<_> = scored
        .iter()
        .copied()
        .filter(|(reading, _)| Some(reading.format.signed) == signed_by_name)
        .collect();
    let is_stated = choices.signed.is_some() || choices.index.is_some() || signed_by_name.is_some();
    let by_keys = is_settled(&scored).filter(|best| is_stated || inference::is_plausible(best.1));
    let Some((reading, misfit)) =
        by_keys.or_else(|| inference::clear_winner(&scored)).or_else(|| is_settled(&named))
    else {
        let (best, misfit) = inference::best(&scored).expect("there is always a reading");
        return Err(Fault::new(format!(
            "no reading of the table is clearly a multiplication: the nearest, {best}, errs by {:.0} % of the mean product. \
             If it is one, give the key signed=0, or for a signed table index=twos or index=offset, or signed=1 if it lists \
             negative operands; and shift= if it leaves out the product's low bits",
            100.0 * misfit
        )));
    };
    if by_keys.is_none() || reading.bias != choices.bias.map_or(0, i64::from) {
        notes.push(format!("inferred to be {reading}, with a along the rows (keys override this)"));
    }
    notes.extend(inference::doubt(reading.format, misfit));

    let places = 0..entries.values.len() as i64;
    let all =
        places.map(|place| reading.at(&entries, place >> format.bits_b, place & format.b().max()));
    Ok((LookUp::new(reading.format, all)?, misfit))
}

/// The widths, as an unsigned format.
fn format_of(entries: &Entries, choices: &Choices) -> Outcome<Format> {
    let count = entries.values.len();
    let (rows, columns) = entries.shape.unwrap_or_else(|| match (choices.bits, choices.bits_b) {
        (Some(bits), _) => (1 << bits, count >> bits),
        (None, Some(bits_b)) => (count >> bits_b, 1 << bits_b),
        (None, None) => (count.isqrt(), count.isqrt()),
    });
    if rows * columns != count || !rows.is_power_of_two() || !columns.is_power_of_two() {
        let found = match entries.shape {
            Some(_) if rows * columns == count => format!("{rows} rows of {columns} entries"),
            _ => format!("{count} entries"),
        };
        return Err(Fault::new(format!(
            "the table is short or misshapen: it has {found}, but needs 2^n rows of 2^m, such as 256 of 256"
        )));
    }
    let format = Format::unsigned(rows.ilog2())
        .with_bits_b(columns.ilog2())
        .checked()
        .map_err(Fault::new)?;
    choices.check_widths(format).map_err(Fault::new)?;
    Ok(format)
}

/// Every reading that the keys allow.
fn readings(entries: &Entries, format: Format, choices: &Choices) -> Outcome<Vec<Reading>> {
    let given_bias = choices.bias.map(i64::from);
    let plain = Reading {
        format,
        index: Index::Twos,
        bias: given_bias.unwrap_or(0),
        entry_bits: 64,
        shift: choices.shift.unwrap_or(0),
    };
    let signed = Reading { format: Format { signed: true, ..format }, ..plain };
    if entries.is_plainly_signed {
        return match choices.signed != Some(false) && choices.index.is_none() {
            true => Ok(vec![Reading { index: Index::Offset, ..signed }]),
            false => Err(Fault::new(
                "the list gives negative operands, so neither signed=0 nor index= applies",
            )),
        };
    }
    if choices.signed == Some(false) && choices.index.is_some() {
        return Err(Fault::new("index= applies only to a signed table"));
    }

    // Without a negative entry, signed products are either bit patterns or biased.
    let (least, most) =
        entries.values.iter().fold((0, 0), |(least, most), &x| (x.min(least), x.max(most)));
    let kept = format.product_bits().saturating_sub(plain.shift).max(2);
    let holding =
        [kept, 16, 32].into_iter().filter(|&bits| bits >= kept).find(|bits| most >> bits == 0);
    let encodings = match holding.filter(|_| least >= 0 && plain.bias == 0) {
        Some(entry_bits) if given_bias.is_some() => vec![Reading { entry_bits, ..signed }],
        Some(bits) => vec![
            Reading { entry_bits: bits, ..signed },
            Reading { bias: 1 << (bits - 1), ..signed },
        ],
        None => vec![signed],
    };
    let mut readings = vec![plain];
    for index in [Index::Twos, Index::Offset] {
        readings.extend(encodings.iter().map(|&encoding| Reading { index, ..encoding }));
    }
    readings.retain(|reading| {
        choices.signed.is_none_or(|signed| signed == reading.format.signed)
            && choices.index.is_none_or(|index| reading.format.signed && index == reading.index)
    });
    Ok(readings)
}

impl Reading {
    /// The operands and the product at a row and column.
    fn at(self, entries: &Entries, row: i64, column: i64) -> (i64, i64, i128) {
        let unused = 64 - self.entry_bits;
        let entry =
            entries.values[(row << self.format.bits_b | column) as usize] << unused >> unused;
        let (a, b) =
            (self.index.operand(self.format.a(), row), self.index.operand(self.format.b(), column));
        (a, b, (i128::from(entry) - i128::from(self.bias)) << self.shift.min(32))
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.format)?;
        if self.format.signed {
            write!(f, ", index={}", self.index.name())?;
        }
        if self.bias != 0 {
            write!(f, ", bias={}", self.bias)?;
        }
        Ok(())
    }
}
