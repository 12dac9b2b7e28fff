//! The choice of instruction set, made once at run time.

use std::sync::LazyLock;

use crate::error::{Error, Result};

/// An instruction set that this CPU has. Each variant holds the proof.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Level {
    /// Plain Rust, for any CPU.
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    /// AVX-512 as of Ice Lake, which includes VBMI.
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
}

const CAP_VARIABLE: &str = "DSPBENCH_SIMD";

/// The names that the cap takes, by rising vector width.
const NAMES: [&str; 4] = ["scalar", "neon", "avx2", "avx512"];

impl Level {
    /// The widest level that the CPU has and the environment allows.
    pub(crate) fn current() -> Self {
        static CURRENT: LazyLock<Level> =
            LazyLock::new(|| Level::from_environment().unwrap_or(Level::Scalar));
        *CURRENT
    }

    /// As [`Self::current`], but a misspelt cap is an error.
    pub(crate) fn from_environment() -> Result<Self> {
        let cap = std::env::var_os(CAP_VARIABLE).unwrap_or_default();
        let cap = cap.to_string_lossy().trim().to_lowercase();
        let allowed = match NAMES.iter().position(|name| *name == cap) {
            Some(widest) => &NAMES[..=widest],
            None if cap.is_empty() => &NAMES[..],
            None => return Err(Error::unknown("instruction set", &cap, NAMES).about(CAP_VARIABLE)),
        };
        let widest = Self::available().into_iter().rfind(|level| allowed.contains(&level.name()));
        Ok(widest.unwrap_or(Self::Scalar))
    }

    /// Every level that the CPU has, narrowest first.
    pub(crate) fn available() -> Vec<Self> {
        let levels = [
            Some(Self::Scalar),
            #[cfg(target_arch = "x86_64")]
            fearless_simd::Level::new().as_avx2().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            fearless_simd::Level::new().as_avx512().map(Self::Avx512),
            #[cfg(target_arch = "aarch64")]
            fearless_simd::Level::new().as_neon().map(Self::Neon),
        ];
        levels.into_iter().flatten().collect()
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => "neon",
        }
    }
}

/// Compiles `$body` once per instruction set and runs the copy for `$level`.
///
/// Whatever `$body` calls must be `#[inline(always)]`, or it is compiled for the baseline CPU.
macro_rules! dispatch {
    ($level:expr, $simd:pat => $body:expr) => {
        match $level {
            $crate::arith::kernel::Level::Scalar => {
                $crate::arith::kernel::dispatch!(@with fearless_simd::Fallback::new(), $simd => $body)
            }
            #[cfg(target_arch = "x86_64")]
            $crate::arith::kernel::Level::Avx2(token) => $crate::arith::kernel::dispatch!(@with token, $simd => $body),
            #[cfg(target_arch = "x86_64")]
            $crate::arith::kernel::Level::Avx512(token) => $crate::arith::kernel::dispatch!(@with token, $simd => $body),
            #[cfg(target_arch = "aarch64")]
            $crate::arith::kernel::Level::Neon(token) => $crate::arith::kernel::dispatch!(@with token, $simd => $body),
        }
    };
    (@with $token:expr, $simd:pat => $body:expr) => {{
        let $simd = $token;
        fearless_simd::Simd::vectorize($token, #[inline(always)] || $body)
    }};
}
pub(crate) use dispatch;
