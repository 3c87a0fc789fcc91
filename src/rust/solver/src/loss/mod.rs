//! Losses, as functions of the linear predictor `eta = X b`. Each adds its own offset.

mod cox;
mod expansion;
mod gaussian;
mod logistic;
mod negative_binomial;
mod pointwise;
mod poisson;
mod risk_sets;
mod tweedie;

pub use cox::{Cox, Survival, Ties};
pub use expansion::{Expansion, NodeHessian};
pub use gaussian::Gaussian;
pub use logistic::Logistic;
pub use negative_binomial::NegativeBinomial;
pub use pointwise::Pointwise;
pub use poisson::Poisson;
pub use tweedie::Tweedie;

/// A smooth convex loss.
pub trait Loss: Sync {
    /// The weight of each row.
    fn weights(&self) -> &[f64];

    /// How far the loss is above that of a perfect fit: half the deviance.
    fn excess(&self, eta: &[f64]) -> f64;

    /// The loss of a perfect fit.
    fn saturated(&self) -> f64;

    /// Writes the negative gradient.
    fn residual(&self, eta: &[f64], residual: &mut [f64]);

    fn hessian(&self, eta: &[f64]) -> Box<dyn Hessian>;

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

    /// If rows can be pooled: a label for each row that counts. Rows with one label and one linear
    /// predictor act as a single row.
    fn labels(&self) -> Option<Vec<Option<f64>>> {
        None
    }

    /// Makes one row of each of `count` classes, within which the labels are equal. No value of the
    /// loss changes.
    fn pool(&mut self, _class: &[Option<u32>], _count: usize) {}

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
}

/// The least curvature of a row, per unit weight. Where the true one underflows, this keeps the
/// Newton step finite, and the line search then shortens it.
const MIN_CURVATURE: f64 = 1e-30;

/// A direction must move some row by this much to count as receding.
const RECESSION_STEP: f64 = 0.5;
