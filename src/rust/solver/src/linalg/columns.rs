//! Products with many dense columns, a tile at a time.
//!
//! One short column at a time would wait on memory. Several at once keep it busy.

use pulp::as_arrays;

use super::simd::{kernel, vectorized};
use super::{add_centred, centred_dot, TILE};

/// The column `(values − centre) * scale`.
#[derive(Debug, Clone, Copy)]
pub struct Affine<'a> {
    pub values: &'a [f64],
    pub centre: f64,
    pub scale: f64,
}

/// The product of each column with `vector`.
pub fn column_dots(columns: &[Affine], vector: &[f64]) -> Vec<f64> {
    let (tiles, rest) = as_arrays::<TILE, _>(columns);
    let mut products = Vec::with_capacity(columns.len());
    products.extend(tiles.iter().flat_map(|tile| affine_dots(tile, vector)));
    products.extend(
        rest.iter()
            .map(|it| it.scale * centred_dot(it.values, it.centre, vector)),
    );
    products
}

/// Adds all the columns to `sum`.
pub fn add_columns(sum: &mut [f64], columns: &[Affine]) {
    let (tiles, rest) = as_arrays::<TILE, _>(columns);
    tiles.iter().for_each(|tile| add_tile(sum, tile));
    rest.iter()
        .for_each(|it| add_centred(sum, it.scale, it.values, it.centre));
}

kernel! {
    fn affine_dots<S>(simd, tile: &[Affine<'_>; TILE], vector: &[f64]) -> [f64; TILE] {
        let (parts, rest) = S::as_simd_f64s(vector);
        let mut sums = [simd.partial_load_f64s(rest); TILE];
        let (mut columns, mut centres) = ([parts; TILE], sums);
        for a in 0..TILE {
            let (column, column_rest) = S::as_simd_f64s(&tile[a].values[..vector.len()]);
            (columns[a], centres[a]) = (column, simd.splat_f64s(tile[a].centre));
            let centred = simd.sub_f64s(simd.partial_load_f64s(column_rest), centres[a]);
            sums[a] = simd.mul_f64s(sums[a], centred);
        }
        for (k, &part) in parts.iter().enumerate() {
            for a in 0..TILE {
                let centred = simd.sub_f64s(columns[a][k], centres[a]);
                sums[a] = simd.mul_add_e_f64s(centred, part, sums[a]);
            }
        }
        let mut products = [0.0; TILE];
        for a in 0..TILE {
            products[a] = tile[a].scale * simd.reduce_sum_f64s(sums[a]);
        }
        products
    }
}

fn add_tile(sum: &mut [f64], tile: &[Affine; TILE]) {
    let tile = *tile;
    vectorized(
        #[inline(always)]
        move || {
            let mut columns = [&[][..]; TILE];
            for a in 0..TILE {
                columns[a] = &tile[a].values[..sum.len()];
            }
            for k in 0..sum.len() {
                let mut total = sum[k];
                for a in 0..TILE {
                    total += tile[a].scale * (columns[a][k] - tile[a].centre);
                }
                sum[k] = total;
            }
        },
    );
}
