//! Turns the panic of a decoder from another crate into an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use crate::error::{Error, Result};

thread_local! {
    static IS_DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic of this thread would become an error, so that a panic hook need not print it.
pub(crate) fn is_decoding() -> bool {
    IS_DECODING.get()
}

/// What `decode` gives, or an error about `what` it was decoding if it panics.
pub(super) fn decoded<T>(what: &str, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    IS_DECODING.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_DECODING.set(false);
    result.unwrap_or_else(|_| {
        Err(Error::input(format!("the {what} is damaged, or of a kind that its decoder fails on")))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error() {
        let error = decoded::<()>("picture", || panic!("out of range")).unwrap_err();
        assert!(error.to_string().starts_with("the picture is damaged"));
    }
}
