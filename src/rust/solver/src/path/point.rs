//! What is kept of a solved point.

use super::{GroupFinder, Run};
use crate::method::{Context, Outcome, Solver};
use crate::problem::Problem;
use crate::Result;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Converged,
    /// Stopped by the limit on iterations, or by rounding error.
    Unconverged,
    /// The objective falls for ever along an unpenalised direction.
    Unbounded,
}

#[derive(Debug, Clone)]
pub struct Point {
    pub lambda1: f64,
    pub lambda2: f64,
    pub intercept: f64,
    /// In the order of the columns.
    pub runs: Vec<Run>,
    pub nonzero: usize,
    pub groups: usize,
    pub deviance: f64,
    pub loss: f64,
    pub objective: f64,
    pub kkt: Option<f64>,
    pub status: Status,
}

/// Turns iterates into points.
pub struct Recorder {
    saturated: f64,
    finder: GroupFinder,
}

impl Recorder {
    pub fn new(problem: &Problem) -> Result<Self> {
        Ok(Self {
            saturated: problem.loss.saturated(),
            finder: GroupFinder::new(problem.design.nodes())?,
        })
    }

    pub fn record(
        &mut self,
        context: &Context,
        solver: &Solver,
        outcome: Outcome,
    ) -> Result<Point> {
        let Context {
            problem, penalty, ..
        } = context;
        let beta = &solver.beta()[..problem.design.columns()];
        let groups = self.finder.find(beta, penalty.graph)?;
        let excess = solver.excess(context);
        Ok(Point {
            lambda1: penalty.lambda1,
            lambda2: penalty.lambda2,
            intercept: problem.intercept(solver.beta()),
            nonzero: groups.nodes,
            groups: groups.count as usize,
            runs: groups.runs,
            deviance: 2.0 * excess.max(0.0),
            loss: excess + self.saturated,
            objective: excess + self.saturated + penalty.value(solver.beta()),
            kkt: outcome.kkt,
            status: if outcome.converged {
                Status::Converged
            } else {
                Status::Unconverged
            },
        })
    }
}
