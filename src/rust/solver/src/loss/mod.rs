//! Losses, as functions of the linear predictor `eta = X b`. Each adds its own offset.

mod cox;
mod epochs;
mod expansion;
mod gaussian;
mod logistic;
mod negative_binomial;
mod periods;
mod pointwise;
mod poisson;
mod risk_sets;
mod survival;
mod tweedie;

pub use cox::Cox;
pub use expansion::{Expansion, NodeHessian};
pub use gaussian::Gaussian;
pub use logistic::Logistic;
pub use negative_binomial::NegativeBinomial;
pub use pointwise::Pointwise;
pub use poisson::Poisson;
pub use survival::{Survival, Ties};
pub use tweedie::Tweedie;

use std::iter::empty;

use crate::design::Cells;
use crate::linalg::Lanes;

/// A smooth convex loss.
pub trait Loss: Send + Sync {
    /// The weight of each row.
    fn weights(&self) -> &[f64];

    /// How far the loss is above that of a perfect fit: half the deviance.
    fn excess(&self, eta: &[f64]) -> f64;

    /// Writes each row's part of the excess, if the rows are independent.
    fn excesses(&self, _eta: &[f64], parts: &mut [f64]) {
        parts.fill(f64::NAN);
    }

    /// The loss of a perfect fit.
    fn saturated(&self) -> f64;

    /// Writes the negative gradient.
    fn residual(&self, eta: &[f64], residual: &mut [f64]);

    fn hessian(&self, eta: &[f64]) -> Box<dyn Hessian>;

    /// An inner product in which just the changes of `eta` that the loss cannot see have length zero.
    /// The weights give one if the rows are independent. The Cox loss is also blind to a shift of a
    /// stratum, and to rows that are never at risk, as its Hessian shows.
    fn metric(&self) -> Box<dyn Hessian> {
        self.hessian(&vec![0.0; self.weights().len()])
    }

    /// Whether the Hessian is the same everywhere. If not, it changes by at most a factor
    /// `exp(2 d)` when no element of `eta` moves by more than `d`.
    fn is_quadratic(&self) -> bool;

    /// The size that residuals naturally have: a column of weighted norm 1 feels a force of about
    /// this much at most. The certificate is relative to it.
    fn force_scale(&self) -> f64;

    /// Moves an estimate of the intercept into the offset, and returns it. The solver then starts
    /// near the null model, and a large mean costs no digits.
    fn absorb_intercept(&mut self) -> f64 {
        0.0
    }

    /// If rows can be pooled: a label for each. Rows with one label and one linear
    /// predictor act as a single row.
    fn labels(&self) -> Option<Vec<f64>> {
        None
    }

    /// Makes one row of each class, within which the labels are equal. No value of the loss changes.
    fn pool(&mut self, _classes: &Cells) {}

    /// The sign of a direction in which `row` can move for ever and the loss not rise, or zero.
    fn open_end(&self, _row: usize) -> f64 {
        0.0
    }

    /// Whether the loss falls for ever along `direction`, allowing each row to go the wrong way
    /// by `slack`.
    fn recedes(&self, direction: &[f64], slack: f64) -> bool;
}

/// The Hessian of a loss at one `eta`.
pub trait Hessian {
    /// Writes the product with `vector`.
    fn apply(&self, vector: &[f64], product: &mut [f64]);

    /// A diagonal matrix that is at least the Hessian, or for a matrix in the nodes its diagonal.
    fn bound(&self) -> &[f64];

    /// Whether the bound is the Hessian itself.
    fn is_diagonal(&self) -> bool;

    /// A few vectors `a`, if there are such, for which the bound less `Σ a a'` is only a little above
    /// the Hessian, and is flat in just the same directions.
    fn outline(&self) -> Option<Outline<'_>> {
        self.is_diagonal().then(|| Box::new(empty()) as Outline)
    }
}

/// The vectors are the lanes of panels.
pub type Outline<'a> = Box<dyn ExactSizeIterator<Item = Vec<Lanes>> + 'a>;

/// The least curvature of a row, per unit weight. Where the true one underflows, this keeps the
/// Newton step finite, and the line search then shortens it.
const MIN_CURVATURE: f64 = 1e-30;

/// A direction must move some row by this much to count as receding.
pub const RECESSION_STEP: f64 = 0.5;
