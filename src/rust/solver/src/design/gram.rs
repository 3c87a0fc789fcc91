//! The Hessian of a loss in the nodes: `X' H X`.

use ndarray::linalg::general_mat_mul;
use ndarray::{s, Array2};

use super::{Design, Shape};
use crate::linalg::{vectorized, LANES, SUMMED_TOGETHER};
use crate::work::Monitor;
use crate::{memory, Result};

/// Only bands of this many columns that reach the lower triangle are multiplied.
const BAND: usize = 48;

impl Design<'_> {
    /// `X' diag(weights) X`, a block of rows at a time.
    pub fn weighted_gram(&self, weights: &[f64], monitor: &Monitor) -> Result<Array2<f64>> {
        if self.is_dense() {
            self.dense_gram(weights, monitor)
        } else {
            self.sparse_gram(weights, monitor)
        }
    }

    /// Sums the outer product of each row's few entries.
    fn sparse_gram(&self, weights: &[f64], monitor: &Monitor) -> Result<Array2<f64>> {
        let size = self.nodes();
        let (mut gram, mut sums) = (memory::zeros(size, size)?, memory::zeros(size, size)?);
        let mut columns: Vec<_> = (0..size).map(|node| self.column(node).peekable()).collect();
        let mut rows = vec![Vec::new(); SUMMED_TOGETHER];
        for (index, weights) in weights.chunks(SUMMED_TOGETHER).enumerate() {
            monitor.check()?;
            let first = index * SUMMED_TOGETHER;
            for (node, column) in columns.iter_mut().enumerate() {
                while let Some((row, x)) = column.next_if(|&(row, _)| row < first + weights.len()) {
                    rows[row - first].push((node, x));
                }
            }
            for (entries, weight) in rows.iter_mut().zip(weights) {
                while let Some(&(later, x)) = entries.last() {
                    let mut sums = sums.row_mut(later);
                    entries
                        .iter()
                        .for_each(|&(node, other)| sums[node] += weight * x * other);
                    entries.pop();
                }
            }
            gram.zip_mut_with(&sums, |total, sum| *total += sum);
            sums.fill(0.0);
        }
        Ok(mirrored(gram))
    }

    fn dense_gram(&self, weights: &[f64], monitor: &Monitor) -> Result<Array2<f64>> {
        let size = self.nodes();
        let mut gram = memory::zeros(size, size)?;
        let mut packed = memory::zeros(size, SUMMED_TOGETHER)?;
        for (index, weights) in weights.chunks(SUMMED_TOGETHER).enumerate() {
            monitor.check()?;
            let roots: Vec<_> = weights.iter().map(|weight| weight.sqrt()).collect();
            for (node, mut entries) in packed.outer_iter_mut().enumerate() {
                let entries = entries.as_slice_mut().unwrap_or_default();
                self.weigh(node, index * SUMMED_TOGETHER, &roots, entries);
            }
            let block = packed.slice(s![.., ..roots.len()]);
            for first in (0..size).step_by(BAND) {
                let band = first..size.min(first + BAND);
                let (left, right) = (
                    block.slice(s![first.., ..]),
                    block.slice(s![band.clone(), ..]),
                );
                let mut sums = gram.slice_mut(s![first.., band]);
                general_mat_mul(1.0, &left, &right.t(), 1.0, &mut sums);
            }
        }
        Ok(mirrored(gram))
    }

    /// Writes a dense column's entries from the row `first` on, times `factors`.
    fn weigh(&self, node: usize, first: usize, factors: &[f64], weighed: &mut [f64]) {
        let Shape { centre, scale, .. } = self.shapes[node];
        let terms = self.entries(node).values[first..].iter().zip(factors);
        vectorized(
            #[inline(always)]
            move || {
                for (weighed, (x, factor)) in weighed.iter_mut().zip(terms) {
                    *weighed = (x - centre) * scale * factor;
                }
            },
        );
    }

    /// `X' H X` over some `nodes` of any design, given `apply(vector, product)` for `H`.
    pub fn gram(
        &self,
        nodes: &[usize],
        apply: impl Fn(&[f64], &mut [f64]),
        monitor: &Monitor,
    ) -> Result<Array2<f64>> {
        let mut gram = memory::zeros(nodes.len(), nodes.len())?;
        let mut column = memory::filled(0.0, self.rows())?;
        // Several products wait together, so that each column is fetched once for them all.
        let mut products = memory::filled(0.0, LANES.min(nodes.len()) * self.rows())?;
        for (index, band) in nodes.chunks(LANES).enumerate() {
            for (&node, product) in band.iter().zip(products.chunks_mut(self.rows())) {
                monitor.check()?;
                column.fill(0.0);
                self.add_to(&mut column, 1.0, node);
                apply(&column, product);
            }
            let first = index * LANES;
            for (later, &node) in nodes.iter().enumerate().skip(first) {
                monitor.check()?;
                for (earlier, product) in (first..=later).zip(products.chunks(self.rows())) {
                    gram[[later, earlier]] = self.dot(node, product);
                }
            }
        }
        Ok(mirrored(gram))
    }
}

/// Copies the lower triangle to the upper.
fn mirrored(mut matrix: Array2<f64>) -> Array2<f64> {
    for row in 0..matrix.nrows() {
        for column in 0..row {
            matrix[[column, row]] = matrix[[row, column]];
        }
    }
    matrix
}
