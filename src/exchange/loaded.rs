//! What every reader gives.

use std::path::Path;
use std::sync::Arc;

use crate::circuit::Circuit;
use crate::multiplier::{Behaviour, BitSliced};

/// What a reader makes of a file.
pub(super) struct Loaded {
    pub(super) model: Arc<dyn Behaviour>,
    pub(super) circuit: Option<Circuit>,
    /// What was inferred, and reasons for doubt.
    pub(super) notes: Vec<String>,
}

impl Loaded {
    pub(super) fn from_circuit(circuit: Circuit, notes: Vec<String>) -> Self {
        Self { model: Arc::new(BitSliced::new(&circuit)), circuit: Some(circuit), notes }
    }
}

pub(super) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
