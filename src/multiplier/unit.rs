//! What a built-in family builds: a closed form and gates.

use std::sync::Arc;

use super::behaviour::Formula;
use super::{Behaviour, Hardware, Stream};
use crate::circuit::{Builder, Circuit, Net};
use crate::error::Result;
use crate::fixed::Format;
use crate::kernel::StagedForm;
use crate::record::Metrics;

/// The two descriptions of a design, each the test of the other.
pub(super) struct Unit {
    pub(super) model: Arc<dyn Behaviour>,
    pub(super) hardware: Arc<dyn Hardware>,
}

/// A design that can be laid out in gates.
pub(super) trait Structure: Send + Sync + 'static {
    /// See [`Hardware::incomparable`].
    const INCOMPARABLE: Option<&'static str> = None;

    /// The product's bits from the operands' bits, all from bit 0 up.
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net>;

    /// See [`Hardware::own_figures`].
    fn own_figures(&self, _format: Format, _stream: &Stream) -> Metrics {
        Metrics::default()
    }
}

impl Unit {
    pub(super) fn signed(bits: u32, design: impl StagedForm + Structure + Clone) -> Result<Self> {
        Ok(Self::with_sign::<true>(Format::signed(bits), design))
    }

    pub(super) fn unsigned(bits: u32, design: impl StagedForm + Structure + Clone) -> Result<Self> {
        Ok(Self::with_sign::<false>(Format::unsigned(bits), design))
    }

    /// For a design that comes both signed and unsigned, since this compiles both kernels.
    pub(super) fn of(format: Format, design: impl StagedForm + Structure + Clone) -> Self {
        match format.signed {
            true => Self::with_sign::<true>(format, design),
            false => Self::with_sign::<false>(format, design),
        }
    }

    fn with_sign<const SIGNED: bool>(
        format: Format,
        design: impl StagedForm + Structure + Clone,
    ) -> Self {
        Self {
            model: Arc::new(Formula::<_, SIGNED> { format, form: design.clone() }),
            hardware: Arc::new(Wired { format, structure: design, builder: Builder::new }),
        }
    }
}

/// A [`Structure`] at one format, whose gates are built only when they are asked for.
pub(super) struct Wired<S> {
    pub(super) format: Format,
    pub(super) structure: S,
    pub(super) builder: fn(Format) -> Builder,
}

impl<S: Structure> Hardware for Wired<S> {
    fn circuit(&self, _: Option<&Stream>) -> Option<Circuit> {
        Some((self.builder)(self.format).build(|gates, a, b| self.structure.wire(gates, a, b)))
    }

    fn own_figures(&self, stream: &Stream) -> Metrics {
        self.structure.own_figures(self.format, stream)
    }

    fn incomparable(&self) -> Option<&'static str> {
        S::INCOMPARABLE
    }
}
