//! `$readmemh` and `$readmemb`, by IEEE 1800-2017, 21.4.

use super::lexer;
use super::number::Number;
use super::operators::integer;
use super::scope::{Elaborator, length};
use super::syntax::{Expression, Form};
use crate::exchange::fault::{Fault, Outcome, quoted};

impl<'a> Elaborator<'_, 'a> {
    /// Addresses count in the outermost dimension. The others are filled from their lowest index up.
    pub(super) fn read_memory(
        &mut self,
        arguments: &[Expression<'a>],
        radix: char,
        line: usize,
    ) -> Outcome<()> {
        let [file, memory, addresses @ ..] = arguments else {
            return Err(Fault::at(line, format!("$readmem{radix} needs a file and a memory")));
        };
        let file = self.string(file)?;
        let texts = &mut self.library.texts;
        let path = texts.find(&file, texts.design, line)?;
        let text = texts.read(&path, line)?;
        self.spend(text.len() / 8, line)?;

        let layout = self.reference(memory)?.layout;
        let indexed = &layout.dimensions[..layout.unpacked.max(1).min(layout.dimensions.len())];
        let (&(left, right), inner) =
            indexed.split_first().ok_or_else(|| Fault::at(line, "expected a memory"))?;
        if !matches!(memory.form, Form::Name(_) | Form::Member(_) | Form::Select("")) {
            return Err(Fault::at(line, "a part of a memory is not supported; give its addresses"));
        }
        let mut given = |place: usize, otherwise| {
            addresses.get(place).map_or(Ok(otherwise), |own| self.constant(own))
        };
        let (first, last) = (given(0, left.min(right))?, given(1, left.max(right))?);
        let row: usize = inner.iter().map(|&bounds| length(bounds)).product();
        let (mut address, mut count) = (first, 0);

        let tokens =
            lexer::tokens(&text, 1).map_err(|fault| Fault::at(line, format!("{file}: {fault}")))?;
        for word in tokens.chunk_by(|x, y| x.touches(y)) {
            let word: String = word.iter().map(|token| token.text).collect();
            let malformed =
                || Fault::at(line, format!("{file} holds {}, not a number", quoted(&word)));
            if let Some(digits) = word.strip_prefix('@') {
                (address, count) =
                    (u32::from_str_radix(digits, 16).map_err(|_| malformed())?.into(), 0);
                continue;
            }
            let number = Number::parse(None, Some(&format!("'{radix}{word}")), line)
                .map_err(|_| malformed())?;
            let mut indices =
                vec![address + (count / row) as i64 * if first > last { -1 } else { 1 }];
            let mut stride = row;
            for &(left, right) in inner {
                stride /= length((left, right));
                indices.push(left.min(right) + (count / stride % length((left, right))) as i64);
            }
            count += 1;
            if (first.min(last)..=first.max(last)).contains(&indices[0]) {
                let element = indices.into_iter().fold(memory.clone(), |array, index| {
                    let index = Expression::number(Number::integer(index as u32), line);
                    Expression::new(Form::Select(""), vec![array, index], line)
                });
                let (targets, width) = self.targets(&element)?;
                let bits = self.literal(&number, width, line)?;
                self.store(&targets, &bits, false, line)?;
            }
        }
        Ok(())
    }

    fn string(&mut self, expression: &Expression<'a>) -> Outcome<String> {
        let bits = self.value(expression)?.bits;
        let bytes = bits.chunks(8).rev().map(|byte| Some(integer(byte, false)? as u8));
        let bytes: Vec<_> = bytes
            .collect::<Option<_>>()
            .ok_or_else(|| Fault::at(expression.line, "a file's name must be constant"))?;
        Ok(String::from_utf8_lossy(&bytes).replace('\0', ""))
    }
}
