//! Many runs, and what follows from them.

pub(crate) mod requirement;
pub(crate) mod summary;
