//! The Boolean functions of Liberty's pins, such as `!(A B) + C'`.

/// Longer text is no cell's function, and the limit bounds the nesting too.
const MOST_BYTES: usize = 2000;

/// From the loosest binding to the tightest. A blank between two terms is an AND too.
const OPERATORS: [(char, &str); 3] = [('|', "|+"), ('&', "&*"), ('^', "^")];

pub(super) enum Function {
    Constant(bool),
    Pin(String),
    Not(Box<Self>),
    /// With Verilog's symbol.
    Joined(char, Box<[Self; 2]>),
}

impl Function {
    pub(super) fn parse(mut text: &str) -> Option<Self> {
        let function = (text.len() <= MOST_BYTES).then(|| expression(&mut text, 0))??;
        text.trim().is_empty().then_some(function)
    }

    /// The truth table, given that of each pin.
    pub(super) fn table(&self, pin: &impl Fn(&str) -> Option<u16>) -> Option<u16> {
        Some(match self {
            Self::Constant(value) => u16::MAX * u16::from(*value),
            Self::Pin(name) => pin(name)?,
            Self::Not(inner) => !inner.table(pin)?,
            Self::Joined(symbol, both) => {
                match (symbol, both[0].table(pin)?, both[1].table(pin)?) {
                    ('|', x, y) => x | y,
                    ('&', x, y) => x & y,
                    (_, x, y) => x ^ y,
                }
            }
        })
    }

    pub(super) fn verilog(&self) -> String {
        match self {
            Self::Constant(value) => format!("1'b{}", u8::from(*value)),
            Self::Pin(name) => escaped(name),
            Self::Not(inner) => format!("(~{})", inner.verilog()),
            Self::Joined(symbol, both) => {
                format!("({} {symbol} {})", both[0].verilog(), both[1].verilog())
            }
        }
    }
}

/// `name` as a Verilog identifier, even if it is a keyword.
pub(super) fn escaped(name: &str) -> String {
    format!("\\{} ", name.replace(char::is_whitespace, "_"))
}

fn expression(text: &mut &str, level: usize) -> Option<Function> {
    let Some(&(symbol, spellings)) = OPERATORS.get(level) else { return term(text) };
    let mut left = expression(text, level + 1)?;
    let starts_term = |c| is_in_name(c) || "(!".contains(c);
    while take(text, spellings) || symbol == '&' && text.starts_with(starts_term) {
        left = Function::Joined(symbol, Box::new([left, expression(text, level + 1)?]));
    }
    Some(left)
}

fn term(text: &mut &str) -> Option<Function> {
    let mut term = if take(text, "!") {
        Function::Not(Box::new(term(text)?))
    } else if take(text, "(") {
        expression(text, 0).filter(|_| take(text, ")"))?
    } else {
        let name;
        (name, *text) = text.split_at(text.find(|c| !is_in_name(c)).unwrap_or(text.len()));
        match name {
            "" => return None,
            "0" | "1" => Function::Constant(name == "1"),
            _ => Function::Pin(name.into()),
        }
    };
    while take(text, "'") {
        term = Function::Not(Box::new(term));
    }
    Some(term)
}

/// Passes blanks, and then one of `symbols` if it comes next.
fn take(text: &mut &str, symbols: &str) -> bool {
    *text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\\');
    text.strip_prefix(|c| symbols.contains(c)).map(|rest| *text = rest).is_some()
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || "_[]".contains(c)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_and_binding_is_liberty_s() {
        let (a, b, c) = (0xAAAA, 0xCCCC, 0xF0F0);
        let pin = |name: &str| Some([a, b, c]["ABC".find(name)?]);
        let table = |text| Function::parse(text)?.table(&pin);
        for (text, expected) in [
            ("!((A B)+C)", !(a & b | c)),
            ("A'*B | C&1", !a & b | c),
            ("A B^C", a & (b ^ c)),
            ("(A+B)' !C + 0", !(a | b) & !c),
        ] {
            assert_eq!(table(text), Some(expected), "{text}");
        }
        assert_eq!(["", "A +", "(A", "A)", "D"].map(table), [None; 5]);
    }
}
