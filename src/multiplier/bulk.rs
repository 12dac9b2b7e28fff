//! Many products at once: asking a design for them, and a design that gives them.

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use super::behaviour::LARGEST_PRODUCT;
use super::{Behaviour, Design};
use crate::arith::fixed::{Format, Port};
use crate::error::{Error, Result};

type Function =
    dyn Fn(&[i64], &[i64], &mut [i128]) -> std::result::Result<(), String> + Send + Sync;

impl Design {
    /// The product of each pair. It is an error if an operand does not fit its port.
    pub fn mul_many(&self, a: &[i64], b: &[i64]) -> Result<Vec<i128>> {
        if a.len() != b.len() {
            return Err(Error::usage(format!("{} operands meet {}", a.len(), b.len())));
        }
        self.check_operands([a, b], Port::native_range)?;
        let mut products = vec![0; a.len()];
        self.products(a, b, &mut products);
        self.intact().map(|()| products)
    }

    pub(super) fn check_operands(
        &self,
        [a, b]: [&[i64]; 2],
        range: fn(Port) -> RangeInclusive<i64>,
    ) -> Result<()> {
        let format = self.format();
        for (name, values, port) in [("a", a, format.a()), ("b", b, format.b())] {
            let (least, most) = range(port).into_inner();
            if let Some(value) = values.iter().find(|value| !(least..=most).contains(value)) {
                return Err(Error::input(format!(
                    "operand {name} = {value} is outside {least}..{most}, the range of {} ({format})",
                    self.name()
                )));
            }
        }
        Ok(())
    }

    /// A design whose products `function(a, b, products)` fills in, many at a time.
    ///
    /// It suits a model that is slow to call or may fail; the rules are those of
    /// [`Multiplier::mul`](crate::Multiplier::mul). After a failure it is not called again, and
    /// every result of the design is an error with its words.
    pub fn from_fn(
        name: &str,
        format: Format,
        function: impl Fn(&[i64], &[i64], &mut [i128]) -> std::result::Result<(), String>
        + Send
        + Sync
        + 'static,
    ) -> Result<Self> {
        let format = format.checked().map_err(|error| error.about(name))?;
        let model = Fallible { format, function: Box::new(function), failure: OnceLock::new() };
        Ok(Self::from_model(name.into(), Arc::new(model)))
    }
}

struct Fallible {
    format: Format,
    function: Box<Function>,
    failure: OnceLock<String>,
}

impl Behaviour for Fallible {
    fn format(&self) -> Format {
        self.format
    }

    fn products(&self, a: &[i64], b: &[i64], products: &mut [i128]) {
        products.fill(0);
        if self.failure.get().is_none()
            && let Err(cause) = (self.function)(a, b, products)
        {
            self.failure.get_or_init(|| cause);
        }
        products.iter_mut().for_each(|x| *x = (*x).clamp(-LARGEST_PRODUCT, LARGEST_PRODUCT));
    }

    fn failure(&self) -> Option<String> {
        self.failure.get().cloned()
    }
}
