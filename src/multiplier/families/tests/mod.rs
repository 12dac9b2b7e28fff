//! Tests of the families. Those in `agreement` cover a new family without further code.

mod agreement;
mod exact_designs;
mod examples;
mod properties;
mod rivals;

use crate::multiplier::Design;

fn design(spec: &str, bits: u32) -> Design {
    Design::parse(spec, bits).unwrap()
}
