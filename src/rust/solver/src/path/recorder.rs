//! What is kept of a solved point.

use crate::method::{Context, Outcome, Solver};
use crate::output::{GroupFinder, Point, Status};
use crate::Result;

/// The solver's current point.
pub fn record(
    context: &Context,
    solver: &Solver,
    outcome: Outcome,
    finder: &mut GroupFinder,
) -> Result<Point> {
    let Context {
        problem, penalty, ..
    } = context;
    let beta = &solver.beta()[..problem.design.columns()];
    let groups = finder.find(beta, penalty.graph)?;
    let excess = solver.excess(context);
    Ok(Point {
        lambda1: penalty.lambda1,
        lambda2: penalty.lambda2,
        intercept: problem.intercept(solver.beta()),
        nonzero: groups.nodes,
        groups: groups.count as usize,
        runs: groups.runs,
        deviance: 2.0 * excess.max(0.0),
        loss: excess + problem.saturated,
        objective: excess + problem.saturated + penalty.value(solver.beta()),
        kkt: outcome.kkt,
        status: if outcome.converged {
            Status::Converged
        } else {
            Status::Unconverged
        },
    })
}
