//! The quadratic model of a loss, as coordinate descent needs it.

use crate::design::Column;
use crate::linalg::add_centred;
use crate::loss::Hessian;

pub struct Quadratic {
    hessian: Box<dyn Hessian>,
    /// The model's negative gradient.
    pub residual: Vec<f64>,
    /// Scratch space, zero between uses.
    dense: Vec<f64>,
    product: Vec<f64>,
}

impl Quadratic {
    pub fn new(hessian: Box<dyn Hessian>, residual: &[f64]) -> Self {
        Self {
            hessian,
            residual: residual.to_vec(),
            dense: vec![0.0; residual.len()],
            product: vec![0.0; residual.len()],
        }
    }

    /// The second derivative along `column`. A full Hessian is a difference that may cancel, so
    /// it is kept above the rounding error of its diagonal bound.
    pub fn curvature(&mut self, column: &Column) -> f64 {
        column.add_weighted_to(&mut self.dense, 1.0, self.hessian.bound());
        let bound = column.dot(&self.dense);
        column.erase_from(&mut self.dense);
        if self.hessian.is_diagonal() {
            return bound;
        }
        self.multiply(column);
        column.dot(&self.product).max(1e-12 * bound)
    }

    /// Moves the linear predictor by `step` times `column`.
    pub fn shift(&mut self, column: &Column, step: f64) {
        if self.hessian.is_diagonal() {
            column.add_weighted_to(&mut self.residual, -step, self.hessian.bound());
        } else {
            self.multiply(column);
            add_centred(&mut self.residual, -step, &self.product, 0.0);
        }
    }

    fn multiply(&mut self, column: &Column) {
        column.add_to(&mut self.dense, 1.0);
        self.hessian.apply(&self.dense, &mut self.product);
        column.erase_from(&mut self.dense);
    }
}
