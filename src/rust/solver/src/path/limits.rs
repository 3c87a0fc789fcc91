//! The null models, and the least lambdas that give them.

use super::recession::{self, IRRESISTIBLE};
use crate::graph::{Cutter, Graph, Load};
use crate::linalg::max_abs;
use crate::method::{Context, Iterate, Solver};
use crate::penalty::Penalty;
use crate::problem::Problem;
use crate::work::Monitor;
use crate::Result;

/// A relative force below this is within the tolerance of the null model's solution.
const NEGLIGIBLE: f64 = 1e-9;

/// A null model that has to be solved for is known only to the solver's accuracy. Its forces are
/// rounded up by this share, so that the fit at the limit is the null model and not a hair off it.
const MARGIN: f64 = 1e-9;
const QUADRATIC_MARGIN: f64 = 1e-12;

/// The least lambda that gives a null model.
#[derive(Debug, Clone, Copy)]
pub struct Limit {
    /// Zero if the null model needs no penalty, or has no finite optimum.
    pub exact: f64,
    /// Where a grid should begin: `exact` if that is positive, else the largest force at zero
    /// coefficients, else 1.
    pub top: f64,
}

impl Limit {
    fn new(exact: f64, problem: &Problem, monitor: &Monitor) -> Result<Self> {
        if exact > 0.0 {
            return Ok(Self { exact, top: exact });
        }
        let mut zero = Iterate::new(problem, vec![0.0; problem.design.nodes()]);
        let force = exact_forces(&mut zero, monitor)?;
        let largest = max_abs(force[..problem.design.columns()].iter().copied());
        let top = if largest > 0.0 { largest } else { 1.0 };
        Ok(Self { exact, top })
    }
}

/// The least `λ1` that zeroes every penalised coefficient at `λ2 = 0`.
pub fn lambda1_max(problem: &Problem, monitor: &Monitor) -> Result<Limit> {
    let mut exact = 0.0_f64;
    if problem.factor.iter().any(|&factor| factor > 0.0) {
        let force = null_forces(problem, IRRESISTIBLE, 0.0, monitor)?;
        for (node, &factor) in problem.factor.iter().enumerate() {
            if factor > 0.0 && force[node].abs() > NEGLIGIBLE * problem.force_scale()[node] {
                exact = exact.max(force[node].abs() / factor);
            }
        }
    }
    Limit::new(exact.min(f64::MAX), problem, monitor)
}

/// The least `λ2` that makes each connected component constant at `λ1 = 0`.
pub fn lambda2_max(problem: &Problem, monitor: &Monitor) -> Result<Limit> {
    let (graph, scale) = (&problem.graph, problem.force_scale());
    let mut exact = 0.0;
    if !graph.all_arcs().is_empty() {
        let force = null_forces(problem, 0.0, IRRESISTIBLE, monitor)?;
        let matters =
            |node: usize| graph.degree(node) > 0.0 && force[node].abs() > NEGLIGIBLE * scale[node];
        if (0..graph.size()).any(matters) {
            exact = least_strength(graph, force, scale, monitor)?;
        }
    }
    Limit::new(exact.min(f64::MAX), problem, monitor)
}

/// The deviance with every coefficient zero but the intercept.
pub fn null_deviance(problem: &Problem, monitor: &Monitor) -> Result<f64> {
    let (columns, nodes) = (problem.design.columns(), problem.design.nodes());
    let mut eta = vec![0.0; problem.design.rows()];
    if nodes > columns && !problem.loss.is_quadratic() {
        let factor: Vec<_> = (0..nodes).map(|node| f64::from(node < columns)).collect();
        let mut context = Context::exact(problem, IRRESISTIBLE, 0.0, monitor);
        context.penalty = Penalty {
            factor: &factor,
            ..context.penalty
        };
        let mut solver = Solver::new(&context, vec![0.0; nodes]);
        solver.solve(&context)?;
        eta = solver.iterate.eta;
    }
    Ok(2.0 * problem.loss.excess(&eta).max(0.0))
}

/// The forces at the optimum under irresistible penalties. They vanish if it is not finite.
fn null_forces(
    problem: &Problem,
    lambda1: f64,
    lambda2: f64,
    monitor: &Monitor,
) -> Result<Vec<f64>> {
    problem.ensure_working_memory(1)?;
    let zero = vec![0.0; problem.design.nodes()];
    if recession::is_unbounded(problem, lambda1, lambda2, monitor)? {
        return Ok(zero);
    }
    let context = Context::exact(problem, lambda1, lambda2, monitor);
    let mut solver = Solver::new(&context, zero);
    solver.solve(&context)?;
    let mut force = exact_forces(&mut solver.iterate, monitor)?;
    if solver.iterate.beta.iter().any(|&value| value != 0.0) {
        let margin = if problem.loss.is_quadratic() {
            QUADRATIC_MARGIN
        } else {
            MARGIN
        };
        force.iter_mut().for_each(|force| *force *= 1.0 + margin);
    }
    Ok(force)
}

fn exact_forces(iterate: &mut Iterate, monitor: &Monitor) -> Result<Vec<f64>> {
    iterate.gradient.estimate(monitor)?;
    Ok((0..iterate.beta.len())
        .map(|node| iterate.gradient.exact(node))
        .collect())
}

/// The least strength at which the edges balance `force`: the largest ratio of the force on a set
/// to the weight of its boundary. Dinkelbach's iteration raises the strength to the ratio of each
/// minimum cut, and ends after a few.
fn least_strength(
    graph: &Graph,
    mut force: Vec<f64>,
    scale: &[f64],
    monitor: &Monitor,
) -> Result<f64> {
    let size = graph.size();
    let mut seen = vec![false; size];
    for members in graph.components(0..size, &mut seen, |_, _| true) {
        let sum = |values: &[f64]| members.iter().map(|&node| values[node]).sum::<f64>();
        let imbalance = sum(&force) / sum(scale);
        members
            .iter()
            .for_each(|&node| force[node] -= imbalance * scale[node]);
    }
    let (none, group) = (vec![0.0; size], vec![0; size]);
    let dust: Vec<_> = scale.iter().map(|scale| f64::EPSILON * scale).collect();
    let load = Load {
        force: &force,
        give: &none,
        dust: &dust,
        group: &group,
    };
    let (mut cutter, mut strength) = (Cutter::new(graph, 0.0), 0.0);
    loop {
        let cut = cutter.cut(load, monitor)?;
        let ratio =
            [cut.rising, cut.falling].map(|nodes| largest_ratio(graph, &nodes, &force, &mut seen));
        let ratio = ratio[0].max(ratio[1]);
        if ratio <= strength {
            return Ok(strength);
        }
        strength = ratio;
        cutter.strengthen(strength);
    }
}

/// The largest ratio of force to boundary among the connected parts of `nodes`.
fn largest_ratio(graph: &Graph, nodes: &[usize], force: &[f64], seen: &mut [bool]) -> f64 {
    let mut inside = vec![false; graph.size()];
    nodes.iter().for_each(|&node| inside[node] = true);
    let ratio = |part: Vec<usize>| {
        let arcs = part.iter().flat_map(|&node| graph.arcs(node));
        let boundary: f64 = arcs
            .filter(|arc| !inside[arc.head()])
            .map(|arc| arc.weight)
            .sum();
        let total: f64 = part.iter().map(|&node| force[node]).sum();
        if boundary > 0.0 {
            total.abs() / boundary
        } else {
            0.0
        }
    };
    let parts = graph.components(nodes.iter().copied(), seen, |_, next| inside[next]);
    parts.into_iter().map(ratio).fold(0.0, f64::max)
}
