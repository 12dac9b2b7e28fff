//! Tests of the families. Those in `agreement` cover a new family without further code.

mod agreement;
mod exact_designs;
mod examples;
mod properties;

use crate::multiplier::{Design, Family, Keys};

fn design(spec: &str, bits: u32) -> Design {
    Design::parse(spec, bits).unwrap()
}

/// The family at `bits`, in every combination of its parameters that it can build.
///
/// Of a parameter with more than `most` values, only the ends and a few between are taken.
fn variants(family: &Family, bits: u32, most: usize) -> Vec<Design> {
    let mut combinations = vec![Keys::new()];
    for (index, parameter) in family.parameters.iter().enumerate() {
        let extend = |keys: &Keys| {
            let values = family.values(index, bits, keys).map(|values| values.spread(most));
            let with = |value| [&keys[..], &[(parameter.key.to_owned(), value)]].concat();
            values.unwrap_or_default().into_iter().map(with).collect::<Vec<_>>()
        };
        combinations = combinations.iter().flat_map(extend).collect();
    }
    combinations.insert(0, Keys::new());
    combinations.iter().filter_map(|keys| family.design(bits, keys).ok()).collect()
}
