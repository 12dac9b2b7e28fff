//! The families that only floats have, and any family as the core of a shell.

use super::keys::{SHELL_KEYS, shell_of, with_shell};
use super::shelled::{Core, Shelled};
use crate::arith::fixed::Format;
use crate::arith::float::{Adder, Float, Shell};
use crate::circuit::{Builder, Heap, Net};
use crate::error::{Error, ErrorKind, Result};
use crate::multiplier::blueprint::{Blueprint, Structure};
use crate::multiplier::families::{EXACT, EXACT_U, MITCHELL};
use crate::multiplier::parameter::{Arguments, Parameter, Range, Values};
use crate::multiplier::{Design, Family, Keys, Kind};

/// Their widths are those of a significand.
pub(crate) static FLOAT_FAMILIES: &[&Family] = &[&PAM, &LMUL];

const PAM: Family = Family {
    name: "pam",
    summary: "Adds the patterns, and subtracts that of 1",
    source: "Mogami, 2020; Kosson and Jaggi, 2023",
    reading: "Without an offset it is mitchell with a format, which some papers call FPMA.",
    kind: Kind::Float,
    widths: Range::new(3, 24),
    widths_b: None,
    parameters: &[Parameter {
        key: "offset",
        meaning: "added to the fractions; 0.0552 removes most of the bias",
        values: |_| Values::Fraction,
    }],
    ..MITCHELL
};

const LMUL: Family = Family {
    name: "lmul",
    summary: "Adds the patterns and a constant (L-Mul)",
    source: "Luo and Sun, 2024",
    reading: "The paper's circuit is one adder, whose carry enters the exponent. Its formula has \
              no such carry. Only the adder supports the paper's claims, so it is the default.",
    parameters: &[
        Parameter {
            key: "k",
            meaning: "the top fraction bits that are kept; by default, all",
            values: |arguments| Range::new(1, arguments.bits - 1).default(arguments.bits - 1),
        },
        Parameter {
            key: "literal",
            meaning: "the paper's formula, and not its adder",
            values: |_| Values::Flag(false),
        },
    ],
    build: |arguments| Ok(Blueprint::gates(arguments.format(false), Literal(arguments.get("k")))),
    ..PAM
};

/// L-Mul's offset is 2 to minus this power.
fn level(kept: u32) -> u32 {
    if kept == 4 { 3 } else { kept.min(4) }
}

/// One, plus the top bits of both fractions, plus the offset.
struct Literal(u32);

impl Structure for Literal {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let (m, kept) = (a.len() - 1, self.0 as usize);
        let mut heap = Heap::new(2 * m + 2);
        [a, b].iter().for_each(|x| heap.add_word(2 * m - kept, &x[m - kept..m]));
        heap.add_constant((1 << (2 * m)) + (1 << (2 * m - level(self.0) as usize)));
        heap.sum(gates)
    }
}

impl Family {
    /// The width at which lists show it, which for a family of floats is that of bf16's significand.
    pub(crate) fn shown_at(&self, bits: u32) -> u32 {
        if self.kind == Kind::Float { Float::Bf16.fraction_bits() + 1 } else { bits }
    }

    pub(crate) fn widths_text(&self) -> String {
        if self.kind == Kind::Float { "set by format=".into() } else { self.widths.to_string() }
    }

    /// The design in a shell, if `keys` give a format.
    pub(crate) fn float_design(&self, keys: &Keys) -> Result<Option<Design>> {
        let is_ieee = self.name == EXACT.name;
        let usual = if is_ieee { Shell::ieee } else { Shell::plain };
        let Some(shell) = shell_of(keys, None, usual)? else {
            let names = Float::ALL.map(Float::name).join(", ");
            let lacking = Error::usage(format!("it needs the key format, which is one of {names}"));
            return if self.kind == Kind::Float { Err(lacking) } else { Ok(None) };
        };
        let (float, mut keys) = (shell.float, keys.clone());
        keys.retain(|(key, _)| !SHELL_KEYS.contains(&key.as_str()));
        if let Some((key, _)) = keys.iter().find(|(key, _)| key.starts_with("bits")) {
            return Err(Error::usage(format!("the format sets the widths, so leave out {key}")));
        }

        let family = if is_ieee { &EXACT_U } else { self };
        let least = float.fraction_bits() + 1;
        let mut tried = family.widths.iter().filter(|&bits| bits >= least).map(|bits| {
            let (arguments, name) = self.resolve(self.parameters, bits, &keys)?;
            Result::Ok(((family.build)(&arguments)?.named(name), arguments))
        });
        let too_narrow = || Err(Error::unsupported(format!("{float} needs {least} bits")));
        let first = tried.next().unwrap_or_else(too_narrow);
        let (inner, arguments) = match first {
            Err(error) if error.kind() == ErrorKind::Unsupported => {
                tried.find_map(Result::ok).ok_or(error)?
            }
            first => first?,
        };
        if inner.format().signed {
            return Err(Error::unsupported(
                "it is signed, and significands need an unsigned design",
            ));
        }

        let name = with_shell(inner.name(), shell, usual(float));
        let core = self.core(float, inner, &arguments);
        let is_wider = arguments.bits > least && matches!(core, Core::Integer(_));
        let notes = Vec::from_iter(is_wider.then(|| {
            let bits = arguments.bits;
            format!("it cannot have {least} bits, so the significands are the low bits of {bits}")
        }));
        Ok(Some(Design { is_built_in: true, notes, ..Shelled::design(shell, core, &name) }))
    }

    fn core(&self, float: Float, inner: Design, arguments: &Arguments) -> Core {
        let (m, epsilon) = (float.fraction_bits(), float.epsilon());
        let adder = |kept, offset| Core::Adder(Adder { kept, offset });
        match self.name {
            "pam" => {
                let steps = arguments.fraction("offset") / epsilon;
                adder(m, steps.round_ties_even() * epsilon)
            }
            "lmul" if !arguments.is_set("literal") => {
                adder(arguments.get("k"), 0.5f64.powi(level(arguments.get("k")) as i32))
            }
            "mitchell" => adder(m, 0.0),
            // Its correction is less than the last bit.
            "mbm" if m <= 3 && arguments.get("t") == 0 => adder(m, 0.0),
            _ if self.kind == Kind::Exact && inner.is_exact() => Core::Exact(inner),
            _ => Core::Integer(inner),
        }
    }
}

impl Design {
    /// IEEE 754's products.
    pub(in crate::multiplier) fn exact_float(float: Float) -> Self {
        let (shell, bits) = (Shell::ieee(float), float.fraction_bits() + 1);
        let core = Core::Exact(Self::exact(Format::unsigned(bits.max(4))));
        let name = with_shell(EXACT.name, shell, shell);
        Self { is_built_in: true, ..Shelled::design(shell, core, &name) }
    }
}
