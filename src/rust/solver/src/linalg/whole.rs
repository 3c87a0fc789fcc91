//! Products of 16-bit whole numbers, which processors multiply and add in pairs.

use pulp::bytemuck::cast;

/// Columns are stored in bands of this many, so that each has its own vector lane.
pub const BAND: usize = 64;

/// Two consecutive rows of a column.
pub type Pair = [i16; 2];

/// Two rows of a band.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct BandRows(pub [Pair; BAND]);

/// The product of each column of a band with `vector`, modulo `2³²`.
pub fn band_products(band: &[BandRows], vector: &[Pair]) -> [i32; BAND] {
    /// The loop for vectors of `$lanes` sums.
    #[cfg(target_arch = "x86_64")]
    macro_rules! in_lanes {
        ($simd:ident, $lanes:literal, $splat:ident, $multiply:ident, $add:ident) => {
            $simd.vectorize(
                #[inline(always)]
                || {
                    let mut sums = [$simd.$splat(0); BAND / $lanes];
                    for (rows, &pair) in band.iter().zip(vector) {
                        let pair = cast($simd.$splat(cast(pair)));
                        let parts = pulp::as_arrays::<$lanes, _>(&rows.0).0;
                        for (sum, &part) in sums.iter_mut().zip(parts) {
                            *sum = $simd.$add(*sum, $simd.$multiply(cast(part), pair));
                        }
                    }
                    cast(sums)
                },
            )
        };
    }
    match pulp::Arch::new() {
        #[cfg(all(target_arch = "x86_64", feature = "avx512"))]
        pulp::Arch::V4(simd) => in_lanes!(
            simd,
            16,
            splat_i32x16,
            multiply_wrapping_add_adjacent_i16x32,
            wrapping_add_i32x16
        ),
        #[cfg(target_arch = "x86_64")]
        pulp::Arch::V3(simd) => in_lanes!(
            simd,
            8,
            splat_i32x8,
            multiply_wrapping_add_adjacent_i16x16,
            wrapping_add_i32x8
        ),
        _ => portable_products(band, vector),
    }
}

fn portable_products(band: &[BandRows], vector: &[Pair]) -> [i32; BAND] {
    let mut sums = [0_i32; BAND];
    for (rows, pair) in band.iter().zip(vector) {
        for (sum, entries) in sums.iter_mut().zip(&rows.0) {
            let [first, second] = [0, 1].map(|k| i32::from(entries[k]) * i32::from(pair[k]));
            *sum = sum.wrapping_add(first).wrapping_add(second);
        }
    }
    sums
}

#[test]
fn every_instruction_set_gives_the_same_products() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut pair = || [rng.i16(..), rng.i16(..)];
    let vector: Vec<_> = (0..37).map(|_| pair()).collect();
    let band: Vec<_> = (0..37)
        .map(|_| BandRows(std::array::from_fn(|_| pair())))
        .collect();
    assert_eq!(
        band_products(&band, &vector),
        portable_products(&band, &vector)
    );
}
