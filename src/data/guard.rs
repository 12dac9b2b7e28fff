//! Turns the panic of a decoder from another crate into an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::error::{Error, Result};

thread_local! {
    static IS_DECODING: Cell<bool> = const { Cell::new(false) };
}

/// What `decode` gives, or an error about `what` it was decoding if it panics.
pub(super) fn decoded<T>(what: &str, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    // A panic is printed before it can be caught. Those of all other code still are.
    static SILENCE: Once = Once::new();
    SILENCE.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_DECODING.get() {
                earlier(panic);
            }
        }));
    });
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
