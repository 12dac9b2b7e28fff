//! The declaration of a built-in family, from which listing, validation and docs all follow.

use super::blueprint::Blueprint;
use super::parameter::{Arguments, Parameter, Range, Values};
use super::spec::with_key;
use super::{Design, Keys, SHELL_KEYS};
use crate::error::{Error, Result};

pub(crate) struct Family {
    pub(crate) name: &'static str,
    pub(crate) summary: &'static str,
    pub(crate) source: &'static str,
    /// Which parts are our reading or extension of the source.
    pub(crate) reading: &'static str,
    pub(crate) kind: Kind,
    pub(crate) widths: Range,
    /// The widths of port `b`, if it need not be as wide as port `a`.
    pub(crate) widths_b: Option<Range>,
    pub(crate) parameters: &'static [Parameter],
    pub(super) build: fn(&Arguments) -> Result<Blueprint>,
}

/// How a family saves, which groups it in lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Exact,
    Array,
    Booth,
    Segment,
    Logarithmic,
    Cells,
    Float,
}

impl Kind {
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Exact => "Exact",
            Self::Array => "Arrays with parts left out",
            Self::Booth => "Booth designs",
            Self::Segment => "Segments of the operands",
            Self::Logarithmic => "Logarithmic and rounding designs",
            Self::Cells => "Inexact cells and compressors",
            Self::Float => "Floating point only: give format=fp32, fp16, bf16, e5m2 or e4m3",
        }
    }
}

impl Design {
    /// As a family's design, whose spec names its widths.
    pub(super) fn built_in(mut self, bits: u32, bits_b: u32) -> Self {
        self.is_built_in = true;
        self.spec = with_key(self.name(), "bits", bits);
        if bits_b != bits {
            self.spec = with_key(&self.spec, "bits_b", bits_b);
        }
        self
    }
}

impl Family {
    /// The design with two ports of `bits`, unless `keys` give other widths.
    pub(crate) fn design(&self, bits: u32, keys: &Keys) -> Result<Design> {
        let (arguments, name) = self.resolve(self.parameters, bits, keys)?;
        Ok((self.build)(&arguments)?.named(name).built_in(arguments.bits, arguments.bits_b))
    }

    /// Every pair of widths that ports `a` and `b` can have.
    pub(crate) fn port_widths(&self) -> impl Iterator<Item = (u32, u32)> {
        self.widths.iter().flat_map(|bits| {
            let widths_b = self.widths_b.unwrap_or(Range::new(bits, bits));
            widths_b.iter().map(move |bits_b| (bits, bits_b))
        })
    }

    /// The designs at these widths: the default, then every other combination of the keys' values.
    ///
    /// Of a range with more than `most` values, only the ends and some between are taken.
    pub(crate) fn variants(&self, bits: u32, bits_b: u32, most: usize) -> Vec<Design> {
        let widths = vec![("bits_b".to_owned(), bits_b.to_string())];
        let mut combinations = vec![widths.clone()];
        for (index, parameter) in self.parameters.iter().enumerate() {
            let extend = |keys: &Keys| {
                let values = self.values(index, bits, keys).map(|values| values.spread(most));
                let with = |value| [&keys[..], &[(parameter.key.to_owned(), value)]].concat();
                values.unwrap_or_default().into_iter().map(with).collect::<Vec<_>>()
            };
            combinations = combinations.iter().flat_map(extend).collect();
        }
        let default = self.design(bits, &widths).ok();
        let others = combinations.iter().filter_map(|keys| self.design(bits, keys).ok());
        let is_new = |design: &Design| default.as_ref().is_none_or(|x| x.spec != design.spec);
        default.iter().cloned().chain(others.filter(is_new)).collect()
    }

    /// The values that the parameter at `index` takes at `bits`, given `keys` and the defaults.
    pub(crate) fn values(&self, index: usize, bits: u32, keys: &Keys) -> Result<Values> {
        let (earlier, _) = self.resolve(&self.parameters[..index], bits, keys)?;
        Ok((self.parameters[index].values)(&earlier))
    }

    /// Refuses a key that the family does not have, at any width.
    pub(crate) fn check_keys(&self, keys: &Keys) -> Result<()> {
        let own = || self.parameters.iter().map(|parameter| parameter.key);
        let known = || own().chain(["bits", "bits_b", "swap", "name"]).chain(SHELL_KEYS);
        match keys.iter().find(|(key, _)| !known().any(|known| known == key)) {
            Some((key, _)) => Err(Error::unknown("key", key, known())),
            None => Ok(()),
        }
    }

    /// The checked values of `parameters`, and the name that shows them.
    pub(super) fn resolve(
        &self,
        parameters: &[Parameter],
        bits: u32,
        keys: &Keys,
    ) -> Result<(Arguments, String)> {
        self.check_keys(keys)?;
        let given = |wanted: &str| keys.iter().find(|(key, _)| key == wanted).map(|x| x.1.clone());
        let width = given("bits").unwrap_or(bits.to_string());
        if self.kind != Kind::Float {
            Range::ANY_WIDTH.parse("bits", &width)?;
        }
        let bits = self.widths.parse("bits", &width).map_err(Error::unsupported)?;
        let bits_b = self.width_b(bits, &given("bits_b").unwrap_or(width))?;
        let widths = if bits_b == bits { bits.to_string() } else { format!("{bits}x{bits_b}") };
        let mut arguments = Arguments { bits, bits_b, values: Vec::new() };
        let mut name = self.name.to_owned();
        for &Parameter { key, values, .. } in parameters {
            let values = values(&arguments);
            let text = given(key).or_else(|| values.default_text()).ok_or_else(|| {
                Error::unsupported(format!("{key} has no sound default here; give one in {values}"))
            });
            let (value, text) = (text.and_then(|text| values.parse(key, &text)))
                .map_err(|error| error.about(format_args!("at {widths} bits")))?;
            if !matches!((values, value), (Values::Overrides(_), 0)) {
                name = with_key(&name, key, text);
            }
            arguments.values.push((key, value));
        }
        Ok((arguments, name))
    }

    fn width_b(&self, bits: u32, text: &str) -> Result<u32> {
        let bits_b = Range::ANY_WIDTH_B.parse("bits_b", text)?;
        match self.widths_b {
            _ if bits_b == bits => Ok(bits),
            Some(widths) => widths.parse("bits_b", text).map_err(Error::unsupported),
            None => Err(Error::unsupported(format!(
                "its two ports must be equally wide, not {bits}x{bits_b}"
            ))),
        }
    }
}
