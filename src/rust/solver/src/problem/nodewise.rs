//! A tall problem's loss as a function of the nodes.

use super::Problem;
use crate::design::Design;
use crate::loss::{Expansion, NodeHessian};
use crate::work::Monitor;
use crate::{memory, Result};

/// Raises the diagonal of a Hessian that is only an approximation. Along a direction in which the
/// loss is flat, rounding error would otherwise drive long steps.
pub const DAMPING: f64 = 1e-9;

/// The most, as a share of the loss, that the bound on its rounding error may be.
const LOSS_ERROR: f64 = 1e-8;

/// A tall problem, in its nodes.
pub struct Nodewise {
    pub identity: Design<'static>,
    pub at_zero: Expansion,
    /// The rounding error in an entry of the Hessian, relative to the norms of its two columns.
    pub rounding: f64,
    pub work: Work,
}

/// Rough costs of the steps on a tall problem, in entries of `x` read.
pub struct Work {
    pub correction: f64,
    pub hessian: f64,
    pub factor: f64,
}

impl Work {
    fn new(design: &Design, diagonal: bool) -> Self {
        let [n, p, stored] = [design.rows(), design.nodes(), design.stored()].map(|it| it as f64);
        Self {
            correction: 2.0 * stored + 30.0 * n,
            hessian: match (diagonal, design.is_dense()) {
                (true, true) => stored * p / 8.0,
                (true, false) => stored * (8.0 + 2.0 * stored / n) + n * p * p / 400.0,
                (false, _) => p * (stored / 2.0 + 30.0 * n),
            },
            factor: p * p * (p / 16.0 + 10.0),
        }
    }
}

impl Nodewise {
    /// Whether rounding leaves the `excess` of a quadratic loss accurate, this far from the centre.
    pub fn vouches_for(&self, excess: f64, reach: f64) -> bool {
        self.rounding * reach * reach <= LOSS_ERROR * excess
    }
}

impl Problem<'_> {
    /// The Hessian of the loss in the nodes.
    pub fn node_hessian(&self, eta: &[f64], monitor: &Monitor) -> Result<NodeHessian> {
        let hessian = self.loss.hessian(eta);
        let gram = if hessian.is_diagonal() {
            self.design.weighted_gram(hessian.bound(), monitor)?
        } else {
            let nodes: Vec<_> = (0..self.design.nodes()).collect();
            let apply = |vector: &[f64], product: &mut [f64]| hessian.apply(vector, product);
            self.design.gram(&nodes, apply, monitor)?
        };
        let damping = if self.loss.is_quadratic() {
            0.0
        } else {
            DAMPING
        };
        Ok(NodeHessian::new(gram, damping))
    }

    pub(super) fn nodewise(&self, monitor: &Monitor) -> Result<Nodewise> {
        let design = &self.design;
        let nodes: Vec<_> = (0..design.nodes()).collect();
        let eta = memory::filled(0.0, design.rows())?;
        let mut residual = eta.clone();
        self.loss.residual(&eta, &mut residual);
        let (n, p) = (design.rows() as f64, nodes.len() as f64);
        Ok(Nodewise {
            identity: design.identity(&nodes)?,
            at_zero: Expansion {
                centre: vec![0.0; nodes.len()],
                excess: self.loss.excess(&eta),
                force: nodes
                    .iter()
                    .map(|&node| design.dot(node, &residual))
                    .collect(),
                hessian: self.node_hessian(&eta, monitor)?,
                weights: nodes
                    .iter()
                    .map(|&node| design.squared_norms(&[node]))
                    .collect(),
            },
            // Sums over the rows are taken in blocks, and the product with a step adds `p` terms.
            rounding: f64::EPSILON * (2.0 * n.sqrt() + p + 8.0),
            work: Work::new(design, self.loss.hessian(&eta).is_diagonal()),
        })
    }
}
