//! The design matrix: dense or sparse, borrowed, and centred and scaled on the fly.

mod column;
mod gradient;
mod gram;
mod matrix;
mod predictor;
mod repeats;
mod shape;
mod sketch;

pub use column::Column;
pub use gradient::Gradient;
pub use matrix::Matrix;
pub use predictor::Predictor;
pub use shape::{Shape, Transform};

use crate::error::require;
use crate::linalg::{add_columns, column_dots, max_abs, positions, Affine};
use crate::work::Monitor;
use crate::{memory, Result};
use matrix::Entries;
use shape::Weighting;
use sketch::Sketch;

/// Squares of norms outside this range, and their ratios, would leave the range of `f64`.
pub const SAFE_NORMS: std::ops::RangeInclusive<f64> = 1e-70..=1e70;

/// The columns as the solver sees them: one for each node.
pub struct Design<'a> {
    matrix: Matrix<'a>,
    ones: Vec<f64>,
    shapes: Vec<Shape>,
    sketch: Option<Sketch>,
}

impl<'a> Design<'a> {
    pub fn new(
        matrix: Matrix<'a>,
        weights: &[f64],
        transform: Transform,
        monitor: &Monitor,
    ) -> Result<Self> {
        require(matrix.rows() > 0, "x has no rows")?;
        require(weights.len() == matrix.rows(), "x and y differ in length")?;
        let matrix = matrix.without_zeros()?;
        let mut design = Self {
            ones: memory::filled(1.0, matrix.rows())?,
            matrix,
            shapes: Vec::new(),
            sketch: None,
        };
        memory::reserve(&mut design.shapes, design.matrix.columns() + 1)?;
        let rows = Weighting::new(weights);
        for node in 0..design.columns() {
            monitor.check()?;
            let shape = rows.shape(design.matrix.entries(node), transform);
            design.shapes.push(shape);
        }
        let norms = design.shapes.iter().map(|shape| shape.norm);
        let largest = max_abs(norms);
        let safe = largest == 0.0 || SAFE_NORMS.contains(&largest);
        require(
            safe,
            "x or the weights are too large or small; rescale them",
        )?;
        if transform.intercept {
            design.shapes.push(Shape {
                centre: 0.0,
                scale: 1.0,
                norm: rows.total.sqrt(),
            });
        }
        Ok(design)
    }

    /// The design of a loss that is given as a function of `nodes` themselves: the identity. Its
    /// columns keep their norms.
    pub fn identity(&self, nodes: &[usize]) -> Result<Design<'static>> {
        let shape = |&node: &usize| Shape {
            centre: 0.0,
            scale: 1.0,
            norm: self.shapes[node].norm,
        };
        Ok(Design {
            matrix: Matrix::from_entries(nodes.len(), (0..nodes.len()).map(|k| [(k, 1.0)]))?,
            ones: Vec::new(),
            shapes: nodes.iter().map(shape).collect(),
            sketch: None,
        })
    }

    /// Builds the 16-bit copy of a dense `x` that makes gradients cheap. It pays for itself
    /// within a few grid points.
    pub fn sketch(&mut self, threads: usize, monitor: &Monitor) -> Result<()> {
        if self.matrix.is_dense() {
            self.sketch = Some(Sketch::new(self, threads, monitor)?);
        }
        Ok(())
    }

    pub fn rows(&self) -> usize {
        self.matrix.rows()
    }

    pub fn is_dense(&self) -> bool {
        self.matrix.is_dense()
    }

    /// The number of entries that a pass over all the columns reads.
    pub fn stored(&self) -> usize {
        self.matrix.stored() + (self.nodes() - self.columns()) * self.rows()
    }

    /// The number of the user's columns. The intercept's node, if any, comes after theirs.
    pub fn columns(&self) -> usize {
        self.matrix.columns()
    }

    pub fn nodes(&self) -> usize {
        self.shapes.len()
    }

    pub fn shapes(&self) -> &[Shape] {
        &self.shapes
    }

    pub fn squared_norms(&self, nodes: &[usize]) -> f64 {
        nodes
            .iter()
            .map(|&node| self.shapes[node].norm.powi(2))
            .sum()
    }

    fn entries(&self, node: usize) -> Entries<'_> {
        if node < self.columns() {
            return self.matrix.entries(node);
        }
        Entries {
            rows: None,
            values: &self.ones,
        }
    }

    /// The stored rows of a node's column, and its values there.
    pub fn column(&self, node: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let Shape { centre, scale, .. } = self.shapes[node];
        let entries = self.entries(node).iter();
        entries.map(move |(row, x)| (row, (x - centre) * scale))
    }

    /// The product of a node's column with `vector`.
    pub fn dot(&self, node: usize, vector: &[f64]) -> f64 {
        let Shape { centre, scale, .. } = self.shapes[node];
        scale * self.entries(node).dot(vector, centre)
    }

    /// Adds `factor` times a node's column to `vector`.
    pub fn add_to(&self, vector: &mut [f64], factor: f64, node: usize) {
        let Shape { centre, scale, .. } = self.shapes[node];
        self.entries(node).add_to(vector, factor * scale, centre);
    }

    /// A node's column times `factor`, if all its rows are stored.
    fn affine(&self, node: usize, factor: f64) -> Option<Affine<'_>> {
        let (Shape { centre, scale, .. }, entries) = (self.shapes[node], self.entries(node));
        entries.rows.is_none().then_some(Affine {
            values: entries.values,
            centre,
            scale: factor * scale,
        })
    }

    /// The product of the column of each of `nodes` with `vector`.
    pub fn dots(&self, nodes: &[usize], vector: &[f64]) -> Vec<f64> {
        let mut dense = Vec::with_capacity(nodes.len());
        dense.extend(nodes.iter().map_while(|&node| self.affine(node, 1.0)));
        let mut products = column_dots(&dense, vector);
        products.extend(
            nodes[dense.len()..]
                .iter()
                .map(|&node| self.dot(node, vector)),
        );
        products
    }

    /// Adds each node's column, times its factor, to `vector`.
    fn add_all(&self, vector: &mut [f64], terms: impl ExactSizeIterator<Item = (usize, f64)>) {
        let mut dense = Vec::with_capacity(terms.len());
        for (node, factor) in terms {
            match self.affine(node, factor) {
                Some(column) => dense.push(column),
                None => self.add_to(vector, factor, node),
            }
        }
        add_columns(vector, &dense);
    }

    /// The linear predictor of the node values `beta`. It reads the columns backwards, so that it
    /// and the gradient each begin with those that the other left in the cache.
    pub fn predict(&self, beta: &[f64]) -> Vec<f64> {
        let mut eta = vec![0.0; self.rows()];
        let nodes = positions(beta, beta, |value, _| value != 0.0).into_iter();
        self.add_all(&mut eta, nodes.rev().map(|node| (node, beta[node])));
        eta
    }

    /// The sum of the columns of `nodes`: the column of a fused set.
    pub fn sum(&self, nodes: &[usize]) -> Result<Column> {
        let stored: usize = nodes.iter().map(|&k| self.entries(k).values.len()).sum();
        if stored < self.rows() {
            let mut sum = Vec::new();
            memory::reserve(&mut sum, stored)?;
            nodes.iter().for_each(|&node| sum.extend(self.column(node)));
            return Ok(Column::Sparse(sum));
        }
        let mut sum = memory::filled(0.0, self.rows())?;
        self.add_all(&mut sum, nodes.iter().map(|&node| (node, 1.0)));
        Ok(Column::Dense(sum))
    }
}
