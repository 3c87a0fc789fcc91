//! The summed column of a fused set.

use crate::linalg::{
    add_centred, add_columns, add_weighted, dot, panel_dots, sparse_panel_dot, Affine, Lanes,
    LANES, SUMMED_TOGETHER, TILE,
};
use crate::{memory, Result};

/// A sum of columns, which takes no more room than its terms.
#[derive(Debug)]
pub enum Column {
    Dense(Vec<f64>),
    /// Rows and values. A row may repeat, and its values then add up.
    Sparse(Vec<(usize, f64)>),
}

impl Default for Column {
    fn default() -> Self {
        Self::Sparse(Vec::new())
    }
}

impl Column {
    pub fn dot(&self, vector: &[f64]) -> f64 {
        match self {
            Self::Dense(values) => dot(values, vector),
            Self::Sparse(entries) => {
                let term = |&(row, x): &(usize, f64)| x * vector[row];
                let blocks = entries.chunks(SUMMED_TOGETHER);
                blocks
                    .map(|block| block.iter().map(term).sum::<f64>())
                    .sum()
            }
        }
    }

    /// `vector += factor * self`.
    pub fn add_to(&self, vector: &mut [f64], factor: f64) {
        match self {
            Self::Dense(values) => add_centred(vector, factor, values, 0.0),
            Self::Sparse(entries) => entries
                .iter()
                .for_each(|&(row, x)| vector[row] += factor * x),
        }
    }

    /// `vector += factor * weights * self`.
    pub fn add_weighted_to(&self, vector: &mut [f64], factor: f64, weights: &[f64]) {
        match self {
            Self::Dense(values) => add_weighted(vector, factor, weights, values),
            Self::Sparse(entries) => {
                for &(row, x) in entries {
                    vector[row] += factor * weights[row] * x;
                }
            }
        }
    }

    /// Zeroes `vector` wherever this column has an entry.
    pub fn erase_from(&self, vector: &mut [f64]) {
        match self {
            Self::Dense(_) => vector.fill(0.0),
            Self::Sparse(entries) => entries.iter().for_each(|&(row, _)| vector[row] = 0.0),
        }
    }

    pub fn plus(self, other: Self) -> Result<Self> {
        Ok(match (self, other) {
            (Self::Sparse(mut entries), Self::Sparse(more)) => {
                memory::reserve(&mut entries, more.len())?;
                entries.extend(more);
                Self::Sparse(entries)
            }
            (Self::Dense(mut values), other) | (other, Self::Dense(mut values)) => {
                other.add_to(&mut values, 1.0);
                Self::Dense(values)
            }
        })
    }

    /// `Σ factor * column`.
    pub fn combine<'a>(
        rows: usize,
        terms: impl ExactSizeIterator<Item = (&'a Self, f64)>,
    ) -> Vec<f64> {
        let (mut sum, mut dense) = (vec![0.0; rows], Vec::with_capacity(terms.len()));
        for (column, scale) in terms {
            match column {
                Self::Dense(values) => dense.push(Affine {
                    values,
                    centre: 0.0,
                    scale,
                }),
                Self::Sparse(_) => column.add_to(&mut sum, scale),
            }
        }
        add_columns(&mut sum, &dense);
        sum
    }

    /// For each of `panels`, the dot product of each of `columns` with each of its lanes. Each
    /// column is fetched once for them all.
    pub fn panel_dots(columns: &[Self], panels: &[Vec<Lanes>]) -> Vec<Vec<Lanes>> {
        let mut products = vec![vec![[0.0; LANES]; columns.len()]; panels.len()];
        let mut dense = Vec::with_capacity(columns.len());
        for (index, column) in columns.iter().enumerate() {
            match column {
                Self::Dense(values) => dense.push((index, &values[..])),
                Self::Sparse(entries) => {
                    for (products, panel) in products.iter_mut().zip(panels) {
                        products[index] = sparse_panel_dot(entries.iter().copied(), panel);
                    }
                }
            }
        }
        for tile in dense.chunks(TILE) {
            let padded = std::array::from_fn(|a| tile[a.min(tile.len() - 1)].1);
            for (products, panel) in products.iter_mut().zip(panels) {
                for (&(index, _), lanes) in tile.iter().zip(panel_dots(padded, panel)) {
                    products[index] = lanes;
                }
            }
        }
        products
    }
}
