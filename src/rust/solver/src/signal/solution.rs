//! The optimum at one pair of lambdas, by the method that suits the layout.

use super::layout::Edges;
use super::objective::Terms;
use super::{chain, divide, run_length};
use crate::output::Run;
use crate::Result;

pub struct Solution {
    pub lambda1: f64,
    pub lambda2: f64,
    pub runs: Vec<Run>,
    /// The flow along each arc that shows the runs to be optimal. A chain needs none.
    pub flows: Vec<f64>,
}

/// On a graph, the flows begin at `start`, which may be empty.
pub fn solve(terms: Terms, edges: Edges, start: &[f64], threads: usize) -> Result<Solution> {
    let (runs, flows) = match edges {
        Edges::Chain(weights) => (chain::solve(terms, weights, threads)?, Vec::new()),
        Edges::Graph(graph) => {
            let (values, flows) = divide::solve(terms, graph, start, threads)?;
            (run_length::encode(values, 0.0)?, flows)
        }
    };
    Ok(Solution {
        lambda1: terms.lambda1,
        lambda2: terms.lambda2,
        runs,
        flows,
    })
}
