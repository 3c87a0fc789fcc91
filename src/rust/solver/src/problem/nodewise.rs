//! A tall problem's loss as a function of the nodes.

use std::sync::Arc;

use ndarray::linalg::general_mat_mul;
use ndarray::{aview2, Array2};

use super::Problem;
use crate::design::Design;
use crate::linalg::LANES;
use crate::loss::{Expansion, Hessian, NodeHessian, Outline};
use crate::work::{Memo, Monitor};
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
    metric: Memo<Arc<Expansion>>,
}

/// Rough costs of the steps on a tall problem, in entries of `x` read.
pub struct Work {
    pub correction: f64,
    pub hessian: f64,
    nodes: f64,
}

impl Work {
    fn new(design: &Design, hessian: &dyn Hessian) -> Self {
        let diagonal = hessian.is_diagonal();
        let [n, p, stored] = [design.rows(), design.nodes(), design.stored()].map(|it| it as f64);
        Self {
            correction: 2.0 * stored + 4.0 * n + if diagonal { 0.0 } else { 10.0 * n },
            hessian: match short_outline(design, hessian) {
                Some(outline) => {
                    design.gram_work() + outline.len() as f64 * (2.0 * stored + 20.0 * n)
                }
                None => p * (stored + 10.0 * n),
            },
            nodes: p,
        }
    }

    /// The cost of a new factor for so many `sets`.
    pub fn factor(&self, sets: usize) -> f64 {
        let sets = sets as f64;
        sets * (sets * sets / 16.0 + 10.0 * self.nodes) + self.nodes * self.nodes
    }
}

impl Nodewise {
    /// Whether rounding leaves the `excess` of a quadratic loss accurate, this far from the centre.
    pub fn vouches_for(&self, excess: f64, reach: f64) -> bool {
        self.rounding * reach * reach <= LOSS_ERROR * excess
    }
}

/// An outline that is much cheaper than a product with each node's column.
fn short_outline<'h>(design: &Design, hessian: &'h dyn Hessian) -> Option<Outline<'h>> {
    (hessian.outline()).filter(|outline| outline.len() <= design.nodes() / LANES)
}

impl Problem<'_> {
    /// The Hessian of the loss in the nodes, or for Cox a matrix that is a little above it.
    pub fn node_hessian(&self, eta: &[f64], monitor: &Monitor) -> Result<NodeHessian> {
        let gram = self.gram(self.loss.hessian(eta).as_ref(), monitor)?;
        let damping = if self.loss.is_quadratic() {
            0.0
        } else {
            DAMPING
        };
        Ok(NodeHessian::new(gram, damping))
    }

    /// `X' H X`, from the outline of `H` if that is short.
    fn gram(&self, hessian: &dyn Hessian, monitor: &Monitor) -> Result<Array2<f64>> {
        let design = &self.design;
        let Some(outline) = short_outline(design, hessian) else {
            return design.gram(|vector, product| hessian.apply(vector, product), monitor);
        };
        let nodes = Vec::from_iter(0..design.nodes());
        let mut gram = design.weighted_gram(&nodes, hessian.bound(), monitor)?;
        for panel in outline {
            let dots = design.panel_dots(&panel, monitor)?;
            general_mat_mul(-1.0, &aview2(&dots), &aview2(&dots).t(), 1.0, &mut gram);
        }
        Ok(gram)
    }

    /// A quadratic that is flat in just the directions that the loss cannot see. If the loss is
    /// quadratic, that is the loss itself.
    pub fn metric(&self, nodewise: &Nodewise, monitor: &Monitor) -> Result<Arc<Expansion>> {
        nodewise.metric.get(|| {
            let mut metric = nodewise.at_zero.clone();
            if !self.loss.is_quadratic() {
                let gram = self.gram(self.loss.metric().as_ref(), monitor)?;
                metric.hessian = NodeHessian::new(gram, 0.0);
            }
            Ok(Arc::new(metric))
        })
    }

    pub(super) fn nodewise(&self, monitor: &Monitor) -> Result<Nodewise> {
        let design = &self.design;
        let nodes: Vec<_> = (0..design.nodes()).collect();
        let eta = memory::filled(0.0, design.rows())?;
        let mut residual = eta.clone();
        self.loss.residual(&eta, &mut residual);
        let mut force = vec![0.0; nodes.len()];
        design.all_dots(&residual, &mut force, monitor)?;
        let (n, p) = (design.rows() as f64, nodes.len() as f64);
        Ok(Nodewise {
            identity: design.identity(&nodes)?,
            at_zero: Expansion {
                centre: vec![0.0; nodes.len()],
                excess: self.loss.excess(&eta),
                force,
                hessian: self.node_hessian(&eta, monitor)?,
                weights: nodes
                    .iter()
                    .map(|&node| design.squared_norms(&[node]))
                    .collect(),
            },
            // Sums over the rows are taken in blocks, and the product with a step adds `p` terms.
            rounding: f64::EPSILON * (2.0 * n.sqrt() + p + 8.0),
            metric: Memo::default(),
            work: Work::new(design, self.loss.hessian(&eta).as_ref()),
        })
    }
}
