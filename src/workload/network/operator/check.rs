//! The limits on a model, and the words in which one is refused.

use std::fmt::Display;

use indexmap::IndexMap;

use crate::error::{Error, Result};

pub(crate) const MOST_NODES: usize = 1 << 14;
pub(crate) const MOST_WEIGHTS: usize = 1 << 28;

/// An error with `message` unless `condition` holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::error::Error::input(format!($($message)+)));
        }
    };
}
pub(crate) use ensure;

/// The error for what a format allows but dspbench does not do.
pub(crate) fn unsupported(what: impl Display) -> Error {
    Error::input(format!("{what} is not supported"))
}

/// Names every operator that is missing, each by the first of its nodes.
pub(crate) fn refuse_missing<'a>(nodes: impl Iterator<Item = (&'a str, String)>) -> Result<()> {
    let mut firsts = IndexMap::new();
    for (operator, node) in nodes {
        firsts.entry(operator).or_insert(node);
    }
    match &Vec::from_iter(firsts.into_values())[..] {
        [] => Ok(()),
        [node] => Err(unsupported("the operator").about(node)),
        nodes => Err(Error::input(format!(
            "{} operators are not supported: {}",
            nodes.len(),
            nodes.join(", ")
        ))),
    }
}
