//! Everything about a regression problem but its lambdas.

mod bordered;
mod nodewise;
mod shortcut;

pub use bordered::Bordered;
pub use nodewise::{Nodewise, DAMPING};
pub use shortcut::{Approach, Shortcut};

use std::sync::OnceLock;

use crate::design::{Design, SAFE_NORMS};
use crate::error::require;
use crate::graph::{strength, Graphs, Links};
use crate::loss::Loss;
use crate::output::{Coefficients, Grouped};
use crate::penalty::{Inspector, Penalty};
use crate::work::Memo;
use crate::{memory, Result};

/// The share of the forces on a node's edges that counts towards its scale. It covers their
/// rounding errors, which are all that a zero column feels.
const EDGE_SHARE: f64 = 1e-2;

/// The intercept is one more node, with no penalty and no edges.
pub struct Problem<'a> {
    pub design: Design<'a>,
    pub loss: Box<dyn Loss + 'a>,
    pub factor: Vec<f64>,
    pub graphs: Graphs,
    /// How the problem has been prepared, and what that made.
    pub approach: Approach,
    pub shortcut: Shortcut,
    /// Whether there is no optimum, by whether each lambda is positive.
    pub unbounded: [[Memo<bool>; 2]; 2],
    pub null_deviance: Memo<f64>,
    /// The loss of a perfect fit.
    pub saturated: f64,
    /// The number of the user's rows that have weight.
    pub observations: usize,
    border: OnceLock<Vec<usize>>,
    /// The part of the intercept that the loss holds.
    absorbed: f64,
    /// The natural size of the residuals.
    residual_scale: f64,
    /// A bound on the force of the loss on each node.
    force_scale: Vec<f64>,
    /// A bound on the force through any edge at each node: that on its whole component.
    component_scale: Vec<f64>,
}

impl<'a> Problem<'a> {
    /// `design` must have been shaped by the weights of `loss`.
    pub fn new(
        design: Design<'a>,
        mut loss: Box<dyn Loss + 'a>,
        factor: &[f64],
        links: &Links,
    ) -> Result<Self> {
        let usable = factor.iter().all(|&factor| factor >= 0.0);
        require(usable, "a penalty factor is negative or missing")?;
        require(
            factor.len() == design.columns(),
            "x and the penalty factors differ in length",
        )?;
        let graphs = Graphs::new(design.nodes(), links)?;
        let outside = (design.columns()..design.nodes()).any(|node| graphs.all.degree(node) > 0.0);
        require(!outside, "an edge lies outside the graph")?;
        memory::ensure(128 * design.nodes())?;

        let absorbed = if design.nodes() > design.columns() {
            loss.absorb_intercept()
        } else {
            0.0
        };
        let residual_scale = residual_scale(loss.as_ref())?;
        let observations = loss.weights().iter().filter(|&&w| w > 0.0).count();
        design.repeats().inspect(|classes| loss.pool(classes));
        let force_scale = force_scale(&design, residual_scale);
        let mut factor = factor.to_vec();
        factor.resize(design.nodes(), 0.0);
        Ok(Self {
            approach: Approach::General,
            unbounded: Default::default(),
            null_deviance: Memo::default(),
            saturated: loss.saturated(),
            shortcut: Shortcut::None,
            border: OnceLock::new(),
            component_scale: graphs.all.component_sums(&force_scale),
            design,
            loss,
            factor,
            graphs,
            observations,
            absorbed,
            residual_scale,
            force_scale,
        })
    }

    pub fn penalty(&self, lambda1: f64, lambda2: f64) -> Penalty<'_> {
        Penalty {
            lambda1,
            lambda2,
            factor: &self.factor,
            graph: self.graphs.at(lambda2),
        }
    }

    pub fn force_scale(&self) -> &[f64] {
        &self.force_scale
    }

    pub fn residual_scale(&self) -> f64 {
        self.residual_scale
    }

    /// The size against which the certificate measures the force on a node.
    pub fn scale(&self, penalty: &Penalty, node: usize) -> f64 {
        let edges = strength(penalty.lambda2, penalty.graph.degree(node));
        self.force_scale[node] + EDGE_SHARE * edges.min(self.component_scale[node])
    }

    pub fn inspector<'s>(&self, penalty: &Penalty<'s>) -> Inspector<'s> {
        let scale = (0..self.design.nodes()).map(|node| self.scale(penalty, node));
        Inspector::new(penalty, scale.collect())
    }

    /// Checks that there is room for the vectors of `workers` solvers.
    pub fn ensure_working_memory(&self, workers: usize) -> Result<()> {
        let arcs = self.graphs.all.all_arcs().len();
        memory::ensure(workers * (400 * (self.design.nodes() + self.design.rows()) + 32 * arcs))
    }

    /// The expansion in the nodes, if that is the loss itself.
    pub fn cross_products(&self) -> Option<&Nodewise> {
        match &self.shortcut {
            Shortcut::Tall(nodewise) if self.loss.is_quadratic() => Some(nodewise),
            _ => None,
        }
    }

    /// Twice the loss above that of a perfect fit, given the value of every node.
    pub fn deviance(&self, beta: &[f64]) -> f64 {
        let expanded = self.cross_products().and_then(|nodewise| {
            let reach = nodewise.at_zero.reach(beta);
            Some(nodewise.at_zero.excess(beta)).filter(|&it| nodewise.vouches_for(it, reach))
        });
        let on_rows = || self.loss.excess(&self.design.predict(beta));
        2.0 * expanded.unwrap_or_else(on_rows).max(0.0)
    }

    /// The user's intercept, given the value of every node.
    pub fn intercept(&self, beta: &[f64]) -> f64 {
        let node = beta.get(self.design.columns());
        node.map_or(0.0, |node| self.absorbed + node - self.centring(beta))
    }

    /// The value of every node at a recorded point.
    pub fn nodes_of(&self, point: &Grouped) -> Result<Vec<f64>> {
        self.node_values(point.expand(self.design.columns())?)
    }

    /// The value of every node, given the user's coefficients.
    pub fn node_values(&self, coefficients: Coefficients) -> Result<Vec<f64>> {
        let Coefficients {
            intercept,
            mut beta,
        } = coefficients;
        require(
            beta.len() == self.design.columns(),
            "x and the coefficients differ in length",
        )?;
        let node = intercept + self.centring(&beta) - self.absorbed;
        beta.resize(self.design.nodes(), node);
        require(
            beta.iter().all(|b| b.is_finite()),
            "a coefficient is not finite",
        )?;
        Ok(beta)
    }

    /// What centring the columns takes from the linear predictor.
    fn centring(&self, beta: &[f64]) -> f64 {
        let shapes = self.design.shapes();
        let taken = |node: usize| shapes[node].centre * shapes[node].scale * beta[node];
        crate::penalty::support(beta).map(taken).sum()
    }
}

fn residual_scale(loss: &dyn Loss) -> Result<f64> {
    let residual = Some(loss.force_scale())
        .filter(|&scale| scale != 0.0)
        .unwrap_or(1.0);
    require(
        SAFE_NORMS.contains(&residual),
        "y or the weights are too large or small; rescale them",
    )?;
    Ok(residual)
}

/// By Cauchy–Schwarz, the force on a node is at most its column's norm times the residual's.
fn force_scale(design: &Design, residual: f64) -> Vec<f64> {
    let largest = crate::linalg::max_abs(
        design.shapes()[..design.columns()]
            .iter()
            .map(|shape| shape.norm),
    );
    // A zero column needs some scale, and any far below the others' will do.
    let least = if largest > 0.0 { 1e-30 * largest } else { 1.0 };
    design
        .shapes()
        .iter()
        .map(|shape| shape.norm.max(least) * residual)
        .collect()
}
