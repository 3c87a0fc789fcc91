//! Vector kernels.

use super::simd::{dot_with, kernel, vectorized};

kernel! {
    pub fn dot<S>(simd, a: &[f64], b: &[f64]) -> f64 {
        dot_with(simd, a, b, #[inline(always)] |a| a)
    }
}

kernel! {
    /// `(a − centre) · b`. Centring each term keeps the digits that a large mean would cancel.
    pub fn centred_dot<S>(simd, a: &[f64], centre: f64, b: &[f64]) -> f64 {
        let centre = simd.splat_f64s(centre);
        dot_with(simd, a, b, #[inline(always)] |a| simd.sub_f64s(a, centre))
    }
}

kernel! {
    /// `(a − centre)² · weights`.
    pub fn centred_squares<S>(simd, a: &[f64], centre: f64, weights: &[f64]) -> f64 {
        let centre = simd.splat_f64s(centre);
        dot_with(simd, a, weights, #[inline(always)] |a| {
            let deviation = simd.sub_f64s(a, centre);
            simd.mul_f64s(deviation, deviation)
        })
    }
}

/// Adding this rounds a double to a whole number, and leaves that in the low bits.
pub const ROUNDER: f64 = (3_u64 << 51) as f64;

/// Long sums are taken in blocks of this many terms. Dummy columns give many equal terms, whose
/// rounding errors would otherwise all go one way.
pub const SUMMED_TOGETHER: usize = 256;

/// `(values − centre) · b[rows]`.
pub fn sparse_dot(rows: &[i32], values: &[f64], centre: f64, b: &[f64]) -> f64 {
    let blocks = rows
        .chunks(SUMMED_TOGETHER)
        .zip(values.chunks(SUMMED_TOGETHER));
    blocks
        .map(|(rows, values)| sparse_block_dot(rows, values, centre, b))
        .sum()
}

/// Keeps several sums, so that no addition waits for the last.
fn sparse_block_dot(rows: &[i32], values: &[f64], centre: f64, b: &[f64]) -> f64 {
    let term = |(&row, value): (&i32, &f64)| (value - centre) * b[row as usize];
    let (rows, values) = (
        pulp::as_arrays::<4, _>(rows),
        pulp::as_arrays::<4, _>(values),
    );
    let mut sums = [0.0; 4];
    for (rows, values) in rows.0.iter().zip(values.0) {
        for (sum, entry) in sums.iter_mut().zip(rows.iter().zip(values)) {
            *sum += term(entry);
        }
    }
    rows.1.iter().zip(values.1).map(term).chain(sums).sum()
}

/// `y += factor * (x − centre)`.
pub fn add_centred(y: &mut [f64], factor: f64, x: &[f64], centre: f64) {
    vectorized(
        #[inline(always)]
        move || {
            for (y, x) in y.iter_mut().zip(x) {
                *y += factor * (x - centre);
            }
        },
    );
}

/// `y += factor * weights * x`.
pub fn add_weighted(y: &mut [f64], factor: f64, weights: &[f64], x: &[f64]) {
    vectorized(
        #[inline(always)]
        move || {
            for ((y, weight), x) in y.iter_mut().zip(weights).zip(x) {
                *y += factor * weight * x;
            }
        },
    );
}

/// The largest magnitude, or infinity if there is a NaN.
#[inline(always)]
pub fn max_abs(values: impl IntoIterator<Item = f64>) -> f64 {
    // Non-negative floats are ordered as their bits are, with NaN above infinity.
    let bits = values
        .into_iter()
        .fold(0, |top, value| value.abs().to_bits().max(top));
    f64::from_bits(bits.min(f64::INFINITY.to_bits()))
}

/// The indices at which `holds(a_i, b_i)`. It is quick where they are rare, for it first tests a
/// whole block without branching.
#[inline]
pub fn positions(a: &[f64], b: &[f64], holds: impl Fn(f64, f64) -> bool) -> Vec<usize> {
    const BLOCK: usize = 64;
    let mut found = Vec::new();
    vectorized(
        #[inline(always)]
        || {
            for (block, (a, b)) in a.chunks(BLOCK).zip(b.chunks(BLOCK)).enumerate() {
                let lanes = a.iter().zip(b).enumerate();
                let mut mask = lanes.fold(0_u64, |mask, (k, (&a, &b))| {
                    mask | u64::from(holds(a, b)) << k
                });
                while mask != 0 {
                    found.push(block * BLOCK + mask.trailing_zeros() as usize);
                    mask &= mask - 1;
                }
            }
        },
    );
    found
}

/// `f64::min` in one instruction. If either is NaN, the result is the second.
#[inline(always)]
pub fn lesser(first: f64, second: f64) -> f64 {
    if first < second {
        first
    } else {
        second
    }
}

/// `f64::max` in one instruction. If either is NaN, the result is the second.
#[inline(always)]
pub fn greater(first: f64, second: f64) -> f64 {
    if first > second {
        first
    } else {
        second
    }
}
