//! A regression that has been made ready, and so answers many questions cheaply.

use ndarray::Array1;

use super::Plan;
use crate::output::{Fit, Grouped};
use crate::path::{self, Lambda, Limit};
use crate::problem::Problem;
use crate::refit::{self, Refit};
use crate::work::Workers;
use crate::Result;

/// What [`Regression::prepare`](crate::Regression::prepare) makes. No answer depends on what was
/// asked before.
pub struct Prepared<'a>(pub(super) Problem<'a>);

impl Prepared<'_> {
    /// Solves the points of `plan`. The monitor counts them.
    pub fn fit(&self, plan: &Plan, workers: Workers) -> Result<Fit> {
        let Workers { threads, monitor } = workers;
        path::fit(
            &self.0,
            &plan.routes,
            plan.stops,
            plan.settings,
            threads,
            monitor,
        )
    }

    /// The largest useful value of each of `lambdas`.
    pub fn limits(&self, lambdas: &[Lambda], workers: Workers) -> Result<Vec<Limit>> {
        let limit = |lambda: &Lambda| match lambda {
            Lambda::Sparsity => path::lambda1_max(&self.0, workers.monitor),
            Lambda::Fusion => path::lambda2_max(&self.0, workers.monitor),
        };
        lambdas.iter().map(limit).collect()
    }

    /// The deviance of points that were fitted to other rows, whose [`Fit`] has these `scales`.
    pub fn deviances(
        &self,
        points: &[Grouped],
        scales: &[f64],
        workers: Workers,
    ) -> Result<Array1<f64>> {
        let problem = &self.0;
        let deviances = workers.map(points.iter(), |point| {
            workers.monitor.check()?;
            let mut at = point.expand(scales.len())?;
            for ((value, theirs), ours) in
                at.beta.iter_mut().zip(scales).zip(problem.design.shapes())
            {
                *value *= theirs / ours.scale;
            }
            Ok(problem.deviance(&problem.node_values(at)?))
        });
        deviances.map(Array1::from)
    }

    /// The loss of a perfect fit, from which deviances are measured.
    pub fn saturated(&self) -> f64 {
        self.0.saturated
    }

    /// Whether it has the cross-products of a Gaussian model, so that a deviance reads no rows.
    pub fn has_cross_products(&self) -> bool {
        self.0.cross_products().is_some()
    }

    /// For each point, the optimum with no penalty and one coefficient for each of its groups.
    /// `None` where that is not finite, or there are more groups than rows.
    pub fn refit(&self, points: &[Grouped], workers: Workers) -> Result<Vec<Option<Refit>>> {
        refit::refit(&self.0, points, workers.threads, workers.monitor)
    }

    /// The rank of each point's groups, with any intercept.
    pub fn ranks(&self, points: &[Grouped], workers: Workers) -> Result<Vec<usize>> {
        refit::ranks(&self.0, points, workers.threads, workers.monitor)
    }
}
