//! The exponential, in a form that the compiler can vectorise.

use super::{greater, lesser, ROUNDER};

/// `ln 2` in two parts, the first of which times a small whole number is exact.
const LN_2: [f64; 2] = [6.931_471_803_691_238e-1, 1.908_214_929_270_587_7e-10];

/// `1 / 13!` down to `1 / 0!`. Within `ln 2 / 2` of zero, the next term is below 1e-17.
const TAYLOR: [f64; 14] = {
    let (mut coefficients, mut order) = ([1.0; 14], 1);
    while order < 14 {
        coefficients[13 - order] = coefficients[14 - order] / order as f64;
        order += 1;
    }
    coefficients
};

/// `e^x` to within two units in the last place. It stays between `e^-708` and `e^709`.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let x = lesser(709.0, greater(-708.0, x));
    let shifted = x * std::f64::consts::LOG2_E + ROUNDER;
    let doublings = shifted - ROUNDER;
    let rest = x - doublings * LN_2[0] - doublings * LN_2[1];
    let mut series = 0.0;
    for coefficient in TAYLOR {
        series = series * rest + coefficient;
    }
    series * f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52)
}

#[test]
fn it_agrees_with_the_standard_library() {
    for step in -708_000..709_000 {
        let x = f64::from(step) / 1000.0;
        assert!((exp(x) / x.exp() - 1.0).abs() <= 2.0 * f64::EPSILON, "{x}");
    }
    assert_eq!(exp(0.0), 1.0);
    assert!(exp(f64::NAN).is_nan());
}
