//! Finds the points that have no finite optimum.
//!
//! The objective can fall for ever only along a direction that costs no penalty, and those depend
//! only on which lambdas are zero. So make the others irresistible, and solve ever more tightly.
//! If there is no optimum the solutions run off, and the way that they go is the proof: it makes
//! no row worse and some row better.

use crate::graph::IRRESISTIBLE;
use crate::method::{Context, Solver};
use crate::problem::Problem;
use crate::work::Monitor;
use crate::Result;

const TOLERANCES: [f64; 5] = [1e-2, 1e-4, 1e-6, 1e-8, 1e-10];

/// How far a row may go the wrong way, as the rows with a finite optimum finish converging.
const SLACK: f64 = 1e-5;

/// Whether there is no optimum, by whether each lambda is positive.
pub struct Recession([[Option<bool>; 2]; 2]);

impl Recession {
    pub fn new(
        problem: &Problem,
        points: impl Iterator<Item = (f64, f64)>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let mut unbounded = [[None; 2]; 2];
        for (lambda1, lambda2) in points {
            let [first, second] = [lambda1, lambda2].map(|lambda| usize::from(lambda > 0.0));
            if unbounded[first][second].is_none() {
                let [lambda1, lambda2] = [first, second].map(|kind| [0.0, IRRESISTIBLE][kind]);
                unbounded[first][second] = Some(is_unbounded(problem, lambda1, lambda2, monitor)?);
            }
        }
        Ok(Self(unbounded))
    }

    pub fn is_unbounded(&self, (lambda1, lambda2): (f64, f64)) -> bool {
        self.0[usize::from(lambda1 > 0.0)][usize::from(lambda2 > 0.0)] == Some(true)
    }
}

/// Each lambda must be zero or irresistible.
pub fn is_unbounded(
    problem: &Problem,
    lambda1: f64,
    lambda2: f64,
    monitor: &Monitor,
) -> Result<bool> {
    if problem.loss.is_quadratic() {
        return Ok(false);
    }
    let design = &problem.design;
    if lambda1 > 0.0 && !problem.factor[..design.columns()].contains(&0.0) {
        // Only an intercept is free, so there are just two directions to try.
        let recedes = |step| problem.loss.recedes(&vec![step; design.rows()], SLACK);
        return Ok(design.nodes() > design.columns() && (recedes(1.0) || recedes(-1.0)));
    }
    let mut context = Context::exact(problem, lambda1, lambda2, monitor);
    let mut solver = Solver::new(&context, vec![0.0; design.nodes()]).without_shortcut();
    let mut earlier = vec![solver.iterate(&context).eta.clone()];
    for tolerance in TOLERANCES {
        context.settings.tolerance = tolerance;
        solver.solve(&context)?;
        let eta = &solver.iterate(&context).eta;
        let recedes_from = |from: &Vec<f64>| {
            let direction: Vec<_> = eta.iter().zip(from).map(|(to, from)| to - from).collect();
            problem.loss.recedes(&direction, SLACK)
        };
        if earlier.iter().any(recedes_from) {
            return Ok(true);
        }
        earlier.push(eta.clone());
    }
    Ok(false)
}
