//! What a built-in family builds: a closed form and gates.

use std::sync::Arc;

use super::behaviour::Formula;
use super::parameter::Arguments;
use super::{Behaviour, BitSliced, Design, Hardware, Stream};
use crate::arith::fixed::Format;
use crate::arith::kernel::StagedForm;
use crate::circuit::{Builder, Circuit, Net};
use crate::error::Result;
use crate::results::record::Metrics;

/// The two descriptions of a design, each the test of the other.
pub(super) struct Blueprint {
    pub(super) behaviour: Arc<dyn Behaviour>,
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

impl Blueprint {
    pub(super) fn signed(
        arguments: &Arguments,
        design: impl StagedForm + Structure + Clone,
    ) -> Result<Self> {
        Ok(Self::with_sign::<true>(arguments.format(true), design))
    }

    pub(super) fn unsigned(
        arguments: &Arguments,
        design: impl StagedForm + Structure + Clone,
    ) -> Result<Self> {
        Ok(Self::with_sign::<false>(arguments.format(false), design))
    }

    /// For a design that comes both signed and unsigned, since this compiles both kernels.
    pub(super) fn of(format: Format, design: impl StagedForm + Structure + Clone) -> Self {
        match format.signed {
            true => Self::with_sign::<true>(format, design),
            false => Self::with_sign::<false>(format, design),
        }
    }

    /// For a design that no formula would make faster: its gates run, bit-sliced.
    pub(super) fn gates(format: Format, structure: impl Structure) -> Self {
        let hardware = Arc::new(Wired { format, structure, builder: Builder::new });
        let gates = hardware.clone();
        Self { behaviour: Arc::new(BitSliced::lazy(format, move || gates.build())), hardware }
    }

    pub(super) fn named(self, name: String) -> Design {
        let mut design = Design::from_model(name, self.behaviour);
        design.hardware = Some(self.hardware);
        design
    }

    fn with_sign<const SIGNED: bool>(
        format: Format,
        design: impl StagedForm + Structure + Clone,
    ) -> Self {
        Self {
            behaviour: Arc::new(Formula::<_, SIGNED> { format, form: design.clone() }),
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

impl<S: Structure> Wired<S> {
    fn build(&self) -> Circuit {
        (self.builder)(self.format).build(|gates, a, b| self.structure.wire(gates, a, b))
    }
}

impl<S: Structure> Hardware for Wired<S> {
    fn circuit(&self) -> Option<Circuit> {
        Some(self.build())
    }

    fn own_figures(&self, stream: &Stream) -> Metrics {
        self.structure.own_figures(self.format, stream)
    }

    fn incomparable(&self) -> Option<&'static str> {
        S::INCOMPARABLE
    }
}
