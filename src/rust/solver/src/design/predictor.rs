//! Linear predictors of many fits on one matrix.

use std::ops::Range;

use super::Matrix;
use crate::error::require;
use crate::linalg::add_centred;
use crate::{memory, Result};

/// Columns summed in advance.
const BLOCK: usize = 16;

/// A run of equal coefficients needs only the sum of its columns, so a dense matrix keeps the sums
/// of its blocks.
pub struct Predictor<'a> {
    matrix: Matrix<'a>,
    scale: &'a [f64],
    block_sums: Vec<f64>,
}

impl<'a> Predictor<'a> {
    /// Each column of `matrix` is multiplied by its `scale`.
    pub fn new(matrix: Matrix<'a>, scale: &'a [f64]) -> Result<Self> {
        require(
            scale.len() == matrix.columns(),
            "x and the fit differ in columns",
        )?;
        let blocks = if matrix.is_dense() {
            scale.len() / BLOCK
        } else {
            0
        };
        let mut block_sums = memory::filled(0.0, blocks * matrix.rows())?;
        let rows = matrix.rows();
        let plain = Self {
            matrix,
            scale,
            block_sums: Vec::new(),
        };
        for (block, sum) in block_sums.chunks_mut(rows).enumerate() {
            plain.add_run(sum, block * BLOCK..(block + 1) * BLOCK, 1.0);
        }
        Ok(Self {
            block_sums,
            ..plain
        })
    }

    /// Adds `value` times the sum of `columns` to `eta`.
    pub fn add_run(&self, eta: &mut [f64], columns: Range<usize>, value: f64) {
        let mut column = columns.start;
        while column < columns.end {
            let whole = column % BLOCK == 0 && column + BLOCK <= columns.end;
            if whole && !self.block_sums.is_empty() {
                add_centred(
                    eta,
                    value,
                    &self.block_sums[column / BLOCK * eta.len()..],
                    0.0,
                );
                column += BLOCK;
            } else {
                self.matrix
                    .entries(column)
                    .add_to(eta, value * self.scale[column], 0.0);
                column += 1;
            }
        }
    }
}
