//! Worked examples, none of which comes from this crate.

use super::design;
use crate::arith::kernel::Tap;

/// `scripts/reference/products.py` writes the file, from each design's definition.
#[test]
fn products_equal_those_of_the_plain_python_models() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/products.csv");
    assert!(super::assert_products_in(path) > 1000);
}

/// As printed by Vahdat et al., 2019: 0.99 % below the exact product.
#[test]
fn tosam_gives_its_paper_s_example() {
    assert_eq!(design("tosam:h=3,t=7", 16).mul(11761, 2482).unwrap(), 28_901_376);
}

/// The products without their 6 low columns are -7744, -5696, 1600 and -384. Each loses 80.25 on
/// average, and four times that rounds to 5 x 64.
#[test]
fn walters_corrects_a_filter_s_sum_once() {
    let taps: Vec<_> = ([-77, 113, 64, 3].into_iter().enumerate())
        .map(|(offset, coefficient)| Tap { offset, coefficient })
        .collect();
    for spec in ["walters:r=6", "walters:r=6,swap=1"] {
        let mut sum = [0];
        design(spec, 8).filter_sums(&[100, -50, 25, -128], &taps, &mut sum);
        assert_eq!(sum, [-7744 - 5696 + 1600 - 384 + 320], "{spec}");
    }
}

/// Drane et al., 2024 print k for the Booth forms but at 12 bits, and the AND array's keys at 16.
/// Otherwise k is the largest with 4k <= 5 x 2^(n-k), and even; or for the AND array with
/// k <= 2^(n-k). c is the faithful value nearest to 2^(n-k-1); or for the AND array k - 1.
#[test]
fn faithful_defaults() {
    let keys = |family| {
        let keys = |bits| design(family, bits).name().split_once(':').unwrap().1.to_owned();
        [8, 12, 16, 24, 32].map(keys).join(" ")
    };
    assert_eq!(keys("faithful-booth"), "k=4,c=8 k=8,c=8 k=12,c=8 k=20,c=7 k=26,c=32");
    assert_eq!(keys("faithful-booth-nc"), "k=4,c=8 k=8,c=8 k=12,c=8 k=20,c=10 k=26,c=32");
    assert_eq!(keys("faithful-and"), "k=5,c=4 k=8,c=7 k=12,c=11 k=19,c=18 k=27,c=26");
}
