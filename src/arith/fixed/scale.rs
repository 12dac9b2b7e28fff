//! How data and coefficients are scaled to a multiplier's ports.

use serde::{Deserialize, Serialize};

use super::Port;

/// Whether values are shifted up to fill a port.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Scale {
    /// Fill the ports, as a fixed-point design would.
    #[default]
    Full,
    /// Never shift integers up, as papers that multiply plain pixels do.
    Raw,
}

impl Scale {
    /// The shift applied to integers for which `filling` would fill the port.
    pub(crate) fn cap(self, filling: i32) -> i32 {
        match self {
            Self::Full => filling,
            Self::Raw => filling.min(0),
        }
    }

    /// The shift that fits data of `magnitude_bits` to `port`.
    pub(crate) fn data_shift(self, port: Port, magnitude_bits: u32) -> i32 {
        self.cap(port.magnitude_bits() as i32 - magnitude_bits as i32)
    }
}
