//! A multiplier of significands inside a shell.

use std::sync::{Arc, OnceLock};

use crate::arith::fixed::Format;
use crate::arith::float::{Adder, Shell, binade};
use crate::arith::kernel::{Level, dispatch};
use crate::error::{Error, Result};
use crate::multiplier::{Behaviour, Design, Stream};

/// The products of all fractions of up to so many bits are kept in a table.
const MOST_TABLE_BITS: u32 = 10;

pub(super) enum Core {
    /// With the design that gives the gates.
    Exact(Design),
    Adder(Adder),
    Integer(Design),
}

pub(super) struct Shelled {
    pub(super) shell: Shell,
    pub(super) core: Core,
    table: OnceLock<Vec<f64>>,
}

impl Shelled {
    pub(super) fn design(shell: Shell, core: Core, name: &str) -> Design {
        let shelled = Arc::new(Self { shell, core, table: OnceLock::new() });
        let mut design = Design::from_model(name.into(), shelled.clone()).on_patterns(shell.float);
        design.hardware = shelled.has_gates().then(|| shelled.clone() as _);
        design.floating.iter_mut().for_each(|floating| floating.shelled = Some(shelled.clone()));
        design
    }

    /// What `core` makes of each pair of fractions, as a number near 1 to 4.
    fn significands(&self, core: &Design, fractions: impl Iterator<Item = (i64, i64)>) -> Vec<f64> {
        let one = 1 << self.shell.float.fraction_bits();
        let pairs = Stream::from_iter(fractions.map(|(a, b)| (one + a, one + b)));
        let unit = self.shell.float.epsilon().powi(2);
        let real = |x: i128| i64::try_from(x.max(0)).map_or_else(|_| x as f64, |x| x as f64);
        core.products_of(&pairs).into_iter().map(|product| real(product) * unit).collect()
    }

    /// [`Self::significands`] of all pairs, unless there are too many.
    pub(super) fn table(&self, core: &Design) -> Option<&[f64]> {
        let m = Some(self.shell.float.fraction_bits()).filter(|&m| m <= MOST_TABLE_BITS)?;
        let row = |a| self.significands(core, (0..1 << m).map(|b| (a, b)));
        Some(self.table.get_or_init(|| (0..1 << m).flat_map(row).collect()))
    }

    pub(super) fn multiply(&self, level: Level, a: &[f64], b: &[f64], products: &mut [f64]) {
        let (shell, m) = (self.shell, self.shell.float.fraction_bits());
        let fraction = |x: f64| (x.to_bits() << 12 >> (64 - m)) as i64;
        if let Core::Integer(core) = &self.core {
            let fractions = a.iter().zip(b).map(|(&a, &b)| (fraction(a), fraction(b)));
            match self.table(core) {
                Some(table) => (products.iter_mut().zip(fractions))
                    .for_each(|(product, (a, b))| *product = table[(a << m | b) as usize]),
                None => products.copy_from_slice(&self.significands(core, fractions)),
            }
        }
        let places = products.iter_mut().zip(a).zip(b);
        dispatch!(level, _simd => {
            let limits = shell.limits();
            match self.core {
                Core::Exact(_) => for ((x, &a), &b) in places {
                    *x = limits.product(a, b, a * b);
                },
                Core::Adder(adder) => for ((x, &a), &b) in places {
                    *x = limits.product(a, b, adder.product(a, b));
                },
                Core::Integer(_) => for ((x, &a), &b) in places {
                    *x = limits.product(a, b, *x * binade(a) * binade(b));
                },
            }
        });
    }
}

impl Behaviour for Shelled {
    fn format(&self) -> Format {
        self.shell.float.patterns()
    }

    fn products(&self, a: &[i64], b: &[i64], products: &mut [i128]) {
        let (float, mut values) = (self.shell.float, vec![0.0; a.len()]);
        let [a, b] = [a, b].map(|all| Vec::from_iter(all.iter().map(|&x| float.value(x))));
        self.multiply(Level::current(), &a, &b, &mut values);
        products.iter_mut().zip(values).for_each(|(x, value)| *x = float.pattern(value).into());
    }

    fn failure(&self) -> Option<String> {
        let Core::Integer(core) = &self.core else { return None };
        core.behaviour.failure()
    }
}

impl Design {
    /// The design in which this one, from a file, multiplies the significands.
    pub(crate) fn in_shell(self, shell: Shell) -> Result<Self> {
        let (float, format) = (shell.float, self.format());
        let significands = Format::unsigned(float.fraction_bits() + 1);
        if format != significands {
            return Err(Error::unsupported(format!(
                "it is {format}, but {float} needs {significands} for its significands, or ports of {} bits for whole numbers",
                float.bits()
            )));
        }
        let design = Shelled::design(shell, Core::Integer(self.clone()), self.name());
        let Self { notes, source, source_hash, .. } = self;
        Ok(Self { notes, source, source_hash, ..design })
    }
}
