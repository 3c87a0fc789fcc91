//! The Hessian of a loss in the nodes: `X' H X`.

use ndarray::linalg::general_mat_mul;
use ndarray::{aview2, s, Array2};

use super::matrix::{Entries, SPARSE_SHARE};
use super::{Design, Shape};
use crate::linalg::{sparse_panel_dot, vectorized, Lanes, LANES, SUMMED_TOGETHER};
use crate::work::Monitor;
use crate::{memory, Result};

/// Only bands of this many columns that reach the lower triangle are multiplied.
const BAND: usize = 48;

impl Design<'_> {
    /// `X' diag(weights) X` over some `nodes`, which are in increasing order.
    pub fn weighted_gram(
        &self,
        nodes: &[usize],
        weights: &[f64],
        monitor: &Monitor,
    ) -> Result<Array2<f64>> {
        let (within, places) = shared(&self.loose, nodes);
        let loose = Vec::from_iter(within.iter().map(|&index| self.loose[index]));
        let loose = match self.is_dense_in(&loose) {
            true => self.dense_gram(&loose, weights, monitor)?,
            false => self.sparse_gram(&loose, weights, monitor)?,
        };
        if self.blocks.is_empty() {
            return Ok(loose);
        }
        let mut gram = memory::zeros(nodes.len(), nodes.len())?;
        let mut place = |places: &[usize], part: Array2<f64>| {
            for (&place, entries) in places.iter().zip(part.outer_iter()) {
                let mut row = gram.row_mut(place);
                (places.iter().zip(entries)).for_each(|(&other, &entry)| row[other] = entry);
            }
        };
        place(&places, loose);
        for block in &self.blocks {
            let (within, places) = shared(&block.nodes, nodes);
            let sums = block.sums(weights);
            place(&places, block.table.weighted_gram(&within, &sums, monitor)?);
        }
        self.cross_tables(nodes, weights, &mut gram, monitor)?;
        Ok(gram)
    }

    /// The rough cost of that for all nodes, in entries read.
    pub fn gram_work(&self) -> f64 {
        let sizes = [self.rows(), self.loose.len(), self.stored_in(&self.loose)];
        let [n, p, stored] = sizes.map(|size| size as f64);
        let loose = match self.is_dense_in(&self.loose) {
            true => n * p * p / 8.0,
            false => stored * (8.0 + 2.0 * stored / n) + n * p / 4.0,
        };
        let tables = self.blocks.iter().map(|block| n + block.table.gram_work());
        loose + tables.sum::<f64>() + self.cross_work() as f64
    }

    fn is_dense_in(&self, nodes: &[usize]) -> bool {
        self.stored_in(nodes) as f64 > SPARSE_SHARE * (nodes.len() * self.rows()) as f64
    }

    /// Sums the outer product of each row's few entries, a stretch of rows at a time.
    fn sparse_gram(
        &self,
        nodes: &[usize],
        weights: &[f64],
        monitor: &Monitor,
    ) -> Result<Array2<f64>> {
        let (size, stretch) = (nodes.len(), SUMMED_TOGETHER.max(4 * nodes.len()));
        if size == 0 {
            return memory::zeros(0, 0);
        }
        let (mut gram, mut sums) = (memory::zeros(size, size)?, memory::zeros(size, size)?);
        let mut columns: Vec<_> = nodes
            .iter()
            .map(|&node| self.column(node).peekable())
            .collect();
        let mut rows = vec![Vec::new(); stretch];
        for (index, weights) in weights.chunks(stretch).enumerate() {
            monitor.check()?;
            let first = index * stretch;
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

    fn dense_gram(
        &self,
        nodes: &[usize],
        weights: &[f64],
        monitor: &Monitor,
    ) -> Result<Array2<f64>> {
        let size = nodes.len();
        let mut gram = memory::zeros(size, size)?;
        let mut packed = memory::zeros(size, SUMMED_TOGETHER)?;
        for (index, weights) in weights.chunks(SUMMED_TOGETHER).enumerate() {
            monitor.check()?;
            let roots: Vec<_> = weights.iter().map(|weight| weight.sqrt()).collect();
            for (&node, mut entries) in nodes.iter().zip(packed.outer_iter_mut()) {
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

    /// Writes a column's entries from the row `first` on, times `factors`.
    fn weigh(&self, node: usize, first: usize, factors: &[f64], weighed: &mut [f64]) {
        let Shape { centre, scale, .. } = self.shapes[node];
        let Entries { rows, values } = self.entries(node);
        if let Some(rows) = rows {
            let [from, to] = [first, first + factors.len()]
                .map(|end| rows.partition_point(|&row| (row as usize) < end));
            weighed.fill(0.0);
            for (&row, x) in rows[from..to].iter().zip(&values[from..to]) {
                let place = row as usize - first;
                weighed[place] = (x - centre) * scale * factors[place];
            }
            return;
        }
        let terms = values[first..].iter().zip(factors);
        vectorized(
            #[inline(always)]
            move || {
                for (weighed, (x, factor)) in weighed.iter_mut().zip(terms) {
                    *weighed = (x - centre) * scale * factor;
                }
            },
        );
    }

    /// `X' H X` for any design, given `apply(vector, product)` for `H`.
    pub fn gram(
        &self,
        apply: impl Fn(&[f64], &mut [f64]),
        monitor: &Monitor,
    ) -> Result<Array2<f64>> {
        let mut gram = memory::zeros(self.nodes(), self.nodes())?;
        let mut column = memory::filled(0.0, self.rows())?;
        let mut product = column.clone();
        let mut panel = memory::filled([0.0; LANES], self.rows())?;
        for first in (0..self.nodes()).step_by(LANES) {
            let band = first..self.nodes().min(first + LANES);
            for node in band.clone() {
                column.fill(0.0);
                self.add_to(&mut column, 1.0, node);
                apply(&column, &mut product);
                (panel.iter_mut().zip(&product)).for_each(|(lanes, &x)| lanes[node - first] = x);
            }
            let dots = self.panel_dots(&panel, monitor)?;
            let dots = aview2(&dots).slice_move(s![.., ..band.len()]);
            gram.slice_mut(s![.., band]).assign(&dots);
        }
        Ok(mirrored(gram))
    }

    /// The product of every node's column with each lane of a `panel`.
    pub fn panel_dots(&self, panel: &[Lanes], monitor: &Monitor) -> Result<Vec<Lanes>> {
        let mut products = vec![[0.0; LANES]; self.nodes()];
        for block in &self.blocks {
            let dots = (block.table).panel_dots(&block.panel_sums(panel), monitor)?;
            (block.nodes.iter().zip(dots)).for_each(|(&node, dots)| products[node] = dots);
        }
        vectorized(
            #[inline(always)]
            || {
                for &node in &self.loose {
                    monitor.check()?;
                    products[node] = sparse_panel_dot(self.column(node), panel);
                }
                Ok(products)
            },
        )
    }
}

/// The places in `own`, and in the sorted `wanted`, of the nodes that are in both.
pub(super) fn shared(own: &[usize], wanted: &[usize]) -> (Vec<usize>, Vec<usize>) {
    let find = |(index, node)| Some((index, wanted.binary_search(node).ok()?));
    own.iter().enumerate().filter_map(find).unzip()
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
