//! The default `λ2`: the one that minimises Stein's estimate of the squared error.

use super::layout::Edges;
use super::objective::{Problem, Terms};
use super::risk::risk;
use super::search::{minimise, Sample};
use super::solution::{solve, Solution};
use super::variance::Noise;
use crate::work::Monitor;
use crate::Result;

/// Without noise, `λ2` only fills in missing values, with this share of the force of the data.
const NEGLIGIBLE: f64 = 1e-9;

/// The search goes at most this many octaves below its start, where nothing is smoothed.
const DEPTH: f64 = 12.0;

pub struct Choice {
    /// The root mean variance of an observation of weight 1.
    pub noise: f64,
    /// The fit at the chosen `λ2`.
    pub(super) solution: Solution,
}

/// The choice follows the units of `y` and of the weights, and ignores a shift of `y`.
pub fn choose(
    problem: &Problem,
    lambda1: f64,
    threads: usize,
    monitor: &Monitor,
) -> Result<Choice> {
    let (signal, edges) = (&problem.signal, problem.layout.edges());
    let noise = Noise::new(problem)?;
    let mass = positive_mean((0..signal.size()).map(|node| signal.mass(node)));
    let degree = mean_degree(edges, signal.size());
    let terms = |force: f64| problem.terms(lambda1, (force / degree).min(f64::MAX), monitor);
    let mut trail = Trail {
        problem,
        threads,
        solutions: Vec::new(),
    };
    let force = if noise.level == 0.0 {
        NEGLIGIBLE * mass * positive_mean(std::iter::once(signal.range[1] - signal.range[0]))
    } else {
        // At the start, a node's edges together hold four standard deviations of its force. They
        // must always hold one step of discrete data: below that, ties pass for smoothing.
        let start = (4.0 * noise.level * mass.sqrt()).max(noise.quantum);
        let lowest = (noise.quantum / start).log2().max(-DEPTH);
        let best = minimise(lowest, |at| {
            let terms = terms(start * at.exp2());
            let (value, error) = risk(terms, edges, &trail.visit(terms)?.runs, &noise)?;
            Ok(Sample { at, value, error })
        })?;
        start * best.exp2()
    };
    trail.visit(terms(force))?;
    Ok(Choice {
        noise: noise.level,
        solution: trail.solutions.swap_remove(0),
    })
}

/// Solves at one `λ2` after another, each from the flows of the nearest.
struct Trail<'a> {
    problem: &'a Problem<'a>,
    threads: usize,
    /// The one last visited, and then a few near it.
    solutions: Vec<Solution>,
}

impl Trail<'_> {
    fn visit(&mut self, terms: Terms) -> Result<&Solution> {
        let lambda2 = terms.lambda2;
        let apart = |solution: &Solution| (solution.lambda2 / lambda2).ln().abs();
        self.solutions.sort_by(|a, b| apart(a).total_cmp(&apart(b)));
        self.solutions.truncate(2);
        self.problem.ensure_working_memory(1)?;
        let start = match &self.solutions[..] {
            [] => Vec::new(),
            [near, ..] if near.lambda2 == lambda2 => return Ok(&self.solutions[0]),
            [near, far] if (near.lambda2 < lambda2) != (far.lambda2 < lambda2) => {
                let share = (lambda2 - near.lambda2) / (far.lambda2 - near.lambda2);
                let pairs = near.flows.iter().zip(&far.flows);
                pairs
                    .map(|(near, far)| near + share * (far - near))
                    .collect()
            }
            [near, ..] => near.flows.clone(),
        };
        let solution = solve(terms, self.problem.layout.edges(), &start, self.threads)?;
        self.solutions.insert(0, solution);
        Ok(&self.solutions[0])
    }
}

/// The mean total of the finite edge weights at a node.
fn mean_degree(edges: Edges, size: usize) -> f64 {
    let finite = |weight: f64| if weight.is_finite() { weight } else { 0.0 };
    positive_mean((0..size).map(|node| match edges {
        Edges::Chain(weights) => {
            let own = node.saturating_sub(1)..(node + 1).min(size - 1);
            own.map(|edge| finite(weights.at(edge))).sum()
        }
        Edges::Graph(graph) => graph.arcs(node).iter().map(|arc| finite(arc.weight)).sum(),
    }))
}

/// The mean of the positive terms, or 1 if there are none.
fn positive_mean(terms: impl Iterator<Item = f64>) -> f64 {
    let positive = terms.filter(|&term| term > 0.0);
    let (sum, count) = positive.fold((0.0, 0.0), |(sum, count), term| (sum + term, count + 1.0));
    if count > 0.0 {
        sum / count
    } else {
        1.0
    }
}
