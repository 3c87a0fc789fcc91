//! A design of factors, read by rows.
//!
//! The columns of a few factors together take only so many patterns of values. A *block* of columns
//! is then `Z T`, where `T` is the table of its patterns, and `Z` picks the *cell* of each row. So a
//! product with all its columns reads one small integer a row. Other columns stay *loose*.

use std::ops::Range;
use std::sync::Arc;

use ndarray::Array2;

use super::cells::Division;
use super::gram::shared;
use super::Design;
use crate::linalg::{add_lanes, vectorized, Lanes, LANES, SUMMED_TOGETHER};
use crate::work::Monitor;
use crate::Result;

/// A number for each of this many cells stays in a fast cache.
const MAX_CELLS: usize = 4096;

/// With this many rows to a cell, products with the table cost less than reading the rows.
const ROWS_A_CELL: usize = 16;

/// The blocks that a term may try.
const MAX_OPEN: usize = 4;

/// A common pattern has several cells, so that none has over one row in this many. Sums over a cell
/// are then short and accurate, and an addition seldom waits for the last.
const RARITY: usize = 512;

#[derive(Clone)]
pub struct Block {
    cell: Arc<[u16]>,
    /// The node of each of the table's, in increasing order.
    pub nodes: Vec<usize>,
    pub table: Design<'static>,
}

impl Design<'_> {
    /// Gathers sparse columns into blocks. Each term goes to the first that has room for it.
    pub fn code(&mut self, monitor: &Monitor) -> Result<()> {
        let most = MAX_CELLS.min(self.rows() / ROWS_A_CELL);
        let mut open = Vec::<(Division, Vec<usize>)>::new();
        for term in self.terms() {
            if open.last().is_none_or(|(_, nodes)| !nodes.is_empty()) {
                open.push((Division::new(self.rows())?, Vec::new()));
            }
            let columns = Vec::from_iter(term.clone().map(|node| self.entries(node)));
            for (division, nodes) in &mut open {
                monitor.check()?;
                if division.split(&columns, most)? {
                    nodes.extend(term);
                    break;
                }
            }
            if open.len() > MAX_OPEN {
                self.add_block(open.remove(0))?;
            }
        }
        open.into_iter()
            .try_for_each(|block| self.add_block(block))?;
        Ok(())
    }

    /// The runs of sparse columns that have no row in common, such as the levels of a factor.
    fn terms(&self) -> Vec<Range<usize>> {
        let (mut terms, mut owner) = (Vec::<Range<usize>>::new(), vec![0; self.rows()]);
        for node in (0..self.columns()).filter(|_| !self.is_dense()) {
            let rows = || self.entries(node).iter().map(|(row, _)| row);
            let current = terms.len();
            match terms.last_mut() {
                Some(term) if rows().all(|row| owner[row] != current) => term.end += 1,
                _ => terms.push(node..node + 1),
            }
            rows().for_each(|row| owner[row] = terms.len());
        }
        terms
    }

    /// A block pays if it has an entry a row. The first takes the intercept too.
    fn add_block(&mut self, (mut division, mut nodes): (Division, Vec<usize>)) -> Result<()> {
        if self.stored_in(&nodes) < self.rows() {
            return Ok(());
        }
        division.deal_out(SUMMED_TOGETHER.max(self.rows() / RARITY))?;
        let cells = division.finish();
        let table = cells.table(nodes.iter().map(|&node| self.entries(node)))?;
        if self.blocks.is_empty() {
            nodes.extend(self.columns()..self.nodes());
        }
        self.loose.retain(|node| nodes.binary_search(node).is_err());
        self.blocks.push(Block {
            cell: cells.of_row.iter().map(|&cell| cell as u16).collect(),
            table: Design::with_shapes(table, nodes.iter().map(|&k| self.shapes[k]).collect())?,
            nodes,
        });
        Ok(())
    }

    /// The blocks' part of the linear predictor. The first two write it in one sweep.
    pub(super) fn predict_blocks(&self, beta: &[f64]) -> Vec<f64> {
        let [a, b, rest @ ..] = &self.blocks[..] else {
            return add_blocks(vec![0.0; self.rows()], &self.blocks, beta);
        };
        let (of_a, of_b) = (a.values(beta), b.values(beta));
        let cells = a.cell.iter().zip(b.cell.iter());
        let eta = cells.map(|(&a, &b)| of_a[usize::from(a)] + of_b[usize::from(b)]);
        add_blocks(eta.collect(), rest, beta)
    }

    /// Fills in the entries of `X' diag(weights) X`, over `nodes`, that join a block to other columns.
    pub(super) fn cross_tables(
        &self,
        nodes: &[usize],
        weights: &[f64],
        gram: &mut Array2<f64>,
        monitor: &Monitor,
    ) -> Result<()> {
        for (block, others) in self.crossings() {
            let (own, places) = shared(&block.nodes, nodes);
            if own.is_empty() {
                continue;
            }
            for rows in shared(others, nodes).1.chunks(LANES) {
                let columns = rows.iter().map(|&row| self.column(nodes[row]));
                let sums = block.weighted_sums(columns, weights);
                let products = block.table.panel_dots(&sums, monitor)?;
                for (&index, &column) in own.iter().zip(&places) {
                    for (&row, product) in rows.iter().zip(products[index]) {
                        (gram[[row, column]], gram[[column, row]]) = (product, product);
                    }
                }
            }
        }
        Ok(())
    }

    /// Blocks, each with columns to sum over its cells. Two blocks meet in the cheaper way.
    fn crossings(&self) -> Vec<(&Block, &[usize])> {
        let mut crossings = Vec::new();
        for (index, a) in self.blocks.iter().enumerate() {
            crossings.push((a, &self.loose[..]));
            for b in &self.blocks[..index] {
                let (this, that) = ((a, &b.nodes[..]), (b, &a.nodes[..]));
                crossings.push(std::cmp::min_by_key(this, that, |it| {
                    self.crossing_work(it)
                }));
            }
        }
        crossings
    }

    /// An entry costs five: its row and value, a weight and a cell out of turn, and a sum.
    fn crossing_work(&self, (block, nodes): &(&Block, &[usize])) -> usize {
        5 * self.stored_in(nodes) + nodes.len() * block.table.stored()
    }

    /// The rough cost of the cross tables, in entries read.
    pub(super) fn cross_work(&self) -> usize {
        self.crossings()
            .iter()
            .map(|it| self.crossing_work(it))
            .sum()
    }
}

fn add_blocks(mut eta: Vec<f64>, blocks: &[Block], beta: &[f64]) -> Vec<f64> {
    for block in blocks {
        let values = block.values(beta);
        for (eta, &cell) in eta.iter_mut().zip(block.cell.iter()) {
            *eta += values[usize::from(cell)];
        }
    }
    eta
}

impl Block {
    /// The value of each cell, given those of all nodes.
    fn values(&self, beta: &[f64]) -> Vec<f64> {
        (self.table).predict(&Vec::from_iter(self.nodes.iter().map(|&node| beta[node])))
    }

    /// The sum over each cell of `weights` times each of a few `columns`, one to a lane.
    fn weighted_sums(
        &self,
        columns: impl Iterator<Item = impl Iterator<Item = (usize, f64)>>,
        weights: &[f64],
    ) -> Vec<Lanes> {
        let mut sums = vec![[0.0; LANES]; self.table.rows()];
        let cell = &self.cell[..weights.len()];
        for (lane, column) in (0..LANES).zip(columns) {
            for (row, x) in column {
                sums[usize::from(cell[row])][lane] += weights[row] * x;
            }
        }
        sums
    }

    /// The sum of each lane of a `panel` over each cell.
    pub fn panel_sums(&self, panel: &[Lanes]) -> Vec<Lanes> {
        let mut sums = vec![[0.0; LANES]; self.table.rows()];
        vectorized(
            #[inline(always)]
            || {
                for (&cell, &lanes) in self.cell.iter().zip(panel) {
                    add_lanes(&mut sums[usize::from(cell)], lanes);
                }
            },
        );
        sums
    }

    /// The sum of `vector` over each cell.
    pub fn sums(&self, vector: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.table.rows()];
        for (&cell, value) in self.cell.iter().zip(vector) {
            sums[usize::from(cell)] += value;
        }
        sums
    }
}
