//! The default `λ2`: the one that minimises Stein's unbiased estimate of the risk.
//!
//! If observation `i` has variance `σ² / w_i`, the risk is, up to a constant, the deviance plus
//! `2 σ²` for each non-zero fused group (Tibshirani and Taylor 2012).

use super::data::Signal;
use super::fit::solve;
use super::layout::Edges;
use super::objective::Problem;
use super::record::record;
use crate::work::Monitor;
use crate::{memory, Result};

/// The median absolute value of a standard normal variable.
const NORMAL_MEDIAN: f64 = 0.674_489_750_196_081_7;

/// The most times that the search doubles or halves `λ2`.
const MAX_OCTAVES: i32 = 40;

/// The search goes on in a direction until this many steps in a row bring no improvement.
const PATIENCE: usize = 2;

/// An estimate of `σ` from the differences between neighbouring observations. It is zero if they
/// are all equal.
pub fn noise_level(problem: &Problem) -> Result<f64> {
    let mut differences = differences(problem)?;
    if differences.is_empty() {
        return Ok(0.0);
    }
    let middle = differences.len() / 2;
    let median = *differences.select_nth_unstable_by(middle, f64::total_cmp).1;
    if median > 0.0 {
        return Ok(median / NORMAL_MEDIAN);
    }
    // Mostly ties, as in sparse counts.
    let squares: f64 = differences
        .iter()
        .map(|difference| difference.powi(2))
        .sum();
    Ok((squares / differences.len() as f64).sqrt())
}

/// The absolute differences across edges, scaled to variance `σ²`. A missing node stands for the
/// nearest observed one.
fn differences(problem: &Problem) -> Result<Vec<f64>> {
    let (signal, mut differences) = (&problem.signal, Vec::new());
    let mut observed = (0..signal.size()).filter(|&node| signal.mass(node) > 0.0);
    match problem.layout.edges() {
        Edges::Chain(weights) => {
            memory::reserve(&mut differences, signal.size())?;
            let mut before = observed.next().unwrap_or(0);
            for node in observed {
                if (before..node).all(|edge| weights.at(edge) > 0.0) {
                    differences.push(difference(signal, before, node));
                }
                before = node;
            }
        }
        Edges::Graph(graph) => {
            problem.ensure_working_memory(1)?;
            let mut reached: Vec<_> = observed.collect();
            let mut nearest = vec![usize::MAX; signal.size()];
            reached.iter().for_each(|&node| nearest[node] = node);
            graph.flood(&mut reached, 0, |node, _, arc| {
                let (own, other) = (nearest[node], nearest[arc.head()]);
                if other == usize::MAX {
                    nearest[arc.head()] = own;
                } else if own < other {
                    differences.push(difference(signal, own, other));
                }
                other == usize::MAX
            });
        }
    }
    Ok(differences)
}

fn difference(signal: &Signal, first: usize, second: usize) -> f64 {
    let variance = signal.mass(first).recip() + signal.mass(second).recip();
    (signal.y[first] - signal.y[second]).abs() / variance.sqrt()
}

/// The `λ2` of least estimated risk, to within a quarter of an octave, given the `noise` level.
/// The search starts from a value in proportion to the noise, so rescaling `y` rescales the result.
pub fn choose_lambda2(
    problem: &Problem,
    lambda1: f64,
    noise: f64,
    threads: usize,
    monitor: &Monitor,
) -> Result<f64> {
    let (unit, edges) = (unit_lambda2(problem, noise), problem.layout.edges());
    let at = |octave: f64| (unit * octave.exp2()).min(f64::MAX);
    let risk = |octave: f64| {
        problem.ensure_working_memory(1)?;
        let terms = problem.terms(lambda1, at(octave), monitor);
        let point = record(terms, edges, solve(terms, edges, &[], threads)?.0)?;
        Ok(point.deviance / noise.powi(2) + 2.0 * point.groups as f64)
    };
    if noise == 0.0 {
        return Ok(unit);
    }
    minimise(risk).map(at)
}

/// The strength at which a node's edges together can hold a few standard deviations of its force.
/// Without noise, any strength gives the same fit, and one is returned that fills in missing values.
fn unit_lambda2(problem: &Problem, noise: f64) -> f64 {
    let signal = &problem.signal;
    let mean = |term: &dyn Fn(usize) -> f64, count: usize| {
        let positive = (0..count).map(term).filter(|&term| term > 0.0);
        let (sum, count) =
            positive.fold((0.0, 0.0), |(sum, count), term| (sum + term, count + 1.0));
        if count > 0.0 {
            sum / count
        } else {
            1.0
        }
    };
    let degree = match problem.layout.edges() {
        Edges::Chain(weights) => 2.0 * mean(&|edge| weights.at(edge), signal.size() - 1),
        Edges::Graph(graph) => mean(&|node| graph.degree(node), graph.size()),
    };
    let spread = noise * mean(&|node| signal.mass(node), signal.size()).sqrt();
    let force = if noise > 0.0 {
        4.0 * spread
    } else {
        problem.scale
    };
    (force / degree).min(f64::MAX)
}

/// Walks from zero in whole steps, up and then down, and refines the best by halves and quarters.
fn minimise(risk: impl Fn(f64) -> Result<f64>) -> Result<f64> {
    let (mut best, mut least) = (0.0, risk(0.0)?);
    let mut improves = |at: f64, best: &mut f64| -> Result<bool> {
        let risk = risk(at)?;
        // A margin, so that rounding does not choose between equal fits.
        let better = risk < least * (1.0 - 1e-9);
        if better {
            (*best, least) = (at, risk);
        }
        Ok(better)
    };
    for direction in [1, -1] {
        let mut failures = 0;
        for step in 1..=MAX_OCTAVES {
            let better = improves(f64::from(direction * step), &mut best)?;
            failures = if better { 0 } else { failures + 1 };
            if failures == PATIENCE {
                break;
            }
        }
        if best > 0.0 {
            break;
        }
    }
    for step in [0.5, 0.25] {
        let centre = best;
        if !improves(centre + step, &mut best)? {
            improves(centre - step, &mut best)?;
        }
    }
    Ok(best)
}
