//! Products with a *panel*: several vectors stored row by row, one to a lane.
//!
//! One pass over a matrix then serves all the lanes, so arithmetic rather than memory sets the pace.

use super::simd::{kernel, vectorized};
use super::SUMMED_TOGETHER;

pub const LANES: usize = 8;

/// How many columns or rows meet a panel at once. Their sums just fit 16 registers of 256 bits.
pub const TILE: usize = 6;

/// One row of a panel.
pub type Lanes = [f64; LANES];

#[inline(always)]
pub fn add_lanes(sums: &mut Lanes, terms: Lanes) {
    *sums = std::array::from_fn(|lane| sums[lane] + terms[lane]);
}

/// The dot product with each lane of the column that has these `entries`.
#[inline(always)]
pub fn sparse_panel_dot(entries: impl Iterator<Item = (usize, f64)>, panel: &[Lanes]) -> Lanes {
    let (mut totals, mut sums) = ([0.0; LANES], [0.0; LANES]);
    for (count, (row, x)) in (1..).zip(entries) {
        add_lanes(&mut sums, panel[row].map(|entry| x * entry));
        if count % SUMMED_TOGETHER == 0 {
            add_lanes(&mut totals, std::mem::take(&mut sums));
        }
    }
    add_lanes(&mut totals, sums);
    totals
}

kernel! {
    /// The dot product of each column with each lane.
    pub fn panel_dots<S>(simd, columns: [&[f64]; TILE], panel: &[Lanes]) -> [Lanes; TILE] {
        let mut columns = columns;
        for column in &mut columns {
            *column = &column[..panel.len()];
        }
        let mut sums = [[simd.splat_f64s(0.0); LANES]; TILE];
        for (row, lanes) in panel.iter().enumerate() {
            for (sums, column) in sums.iter_mut().zip(&columns) {
                let entry = simd.splat_f64s(column[row]);
                for (sum, &part) in sums.iter_mut().zip(S::as_simd_f64s(lanes).0) {
                    *sum = simd.mul_add_e_f64s(entry, part, *sum);
                }
            }
        }
        let mut products = [[0.0; LANES]; TILE];
        for (lanes, sums) in products.iter_mut().zip(sums) {
            for (part, sum) in S::as_mut_simd_f64s(lanes).0.iter_mut().zip(sums) {
                *part = sum;
            }
        }
        products
    }
}

kernel! {
    /// `panel[k] -= Σ_a rows[a][k] * pivots[a]`.
    pub fn eliminate_lanes<S>(simd, panel: &mut [Lanes], rows: [&[f64]; TILE], pivots: [Lanes; TILE]) -> () {
        let mut rows = rows;
        for row in &mut rows {
            *row = &row[..panel.len()];
        }
        for (k, lanes) in panel.iter_mut().enumerate() {
            for (index, part) in S::as_mut_simd_f64s(lanes).0.iter_mut().enumerate() {
                let mut rest = *part;
                for (row, pivot) in rows.iter().zip(&pivots) {
                    let pivot = S::as_simd_f64s(pivot).0[index];
                    rest = simd.negate_mul_add_e_f64s(simd.splat_f64s(row[k]), pivot, rest);
                }
                *part = rest;
            }
        }
    }
}

/// The same for a panel of one lane, with the vectors running along the rows instead.
pub fn eliminate_one(panel: &mut [[f64; 1]], rows: [&[f64]; TILE], pivots: [[f64; 1]; TILE]) {
    let rows = rows.map(|row| &row[..panel.len()]);
    vectorized(
        #[inline(always)]
        move || {
            for (k, [entry]) in panel.iter_mut().enumerate() {
                let mut rest = *entry;
                for (row, [pivot]) in rows.iter().zip(pivots) {
                    rest -= row[k] * pivot;
                }
                *entry = rest;
            }
        },
    );
}

kernel! {
    /// The dot product of each row with `vector`, which is read only once.
    pub fn tile_dots<S>(simd, rows: [&[f64]; TILE], vector: &[f64]) -> [f64; TILE] {
        let (parts, rest) = S::as_simd_f64s(vector);
        let mut sums = [simd.partial_load_f64s(rest); TILE];
        let mut row_parts = [parts; TILE];
        for a in 0..TILE {
            let (row, row_rest) = S::as_simd_f64s(&rows[a][..vector.len()]);
            sums[a] = simd.mul_f64s(sums[a], simd.partial_load_f64s(row_rest));
            row_parts[a] = row;
        }
        for (k, &part) in parts.iter().enumerate() {
            for (sum, row) in sums.iter_mut().zip(&row_parts) {
                *sum = simd.mul_add_e_f64s(row[k], part, *sum);
            }
        }
        let mut products = [0.0; TILE];
        for (product, sum) in products.iter_mut().zip(sums) {
            *product = simd.reduce_sum_f64s(sum);
        }
        products
    }
}
