//! The graph of a signal, with chains set apart for their direct algorithms.

use super::data::Weights;
use crate::error::require;
use crate::graph::{Edge, Graph};
use crate::{memory, Result};

/// How the nodes are joined.
pub enum Layout {
    /// Each node to the next, with weight 1.
    Chain,
    /// Each node to the next, with these weights. Zeros break the chain.
    WeightedChain(Vec<f64>),
    /// Any other graph, from [`Layout::new`].
    Graph(Graph),
}

/// A layout as the solvers see it.
#[derive(Clone, Copy)]
pub(super) enum Edges<'a> {
    Chain(Weights<'a>),
    Graph(&'a Graph),
}

impl Layout {
    /// A chain if edges join only consecutive nodes.
    pub fn new(size: usize, edges: impl Iterator<Item = Edge> + Clone) -> Result<Self> {
        let consecutive = |edge: Edge| edge.to < size && edge.to.checked_sub(1) == Some(edge.from);
        if !edges.clone().all(consecutive) {
            return Ok(Self::Graph(Graph::new(size, edges)?));
        }
        let mut weights = memory::filled(0.0, size.saturating_sub(1))?;
        edges.for_each(|edge| weights[edge.from] += edge.weight);
        Ok(Self::WeightedChain(weights))
    }

    pub(super) fn check(&self, size: usize) -> Result<()> {
        let fits = (1..i32::MAX as usize).contains(&size);
        require(fits, "the signal is empty or too long")?;
        match self.edges() {
            Edges::Chain(weights) => weights.check_penalties(size - 1),
            Edges::Graph(graph) => require(graph.size() == size, "the graph has the wrong size"),
        }
    }

    pub(super) fn edges(&self) -> Edges<'_> {
        match self {
            Self::Chain => Edges::Chain(Weights::Same(1.0)),
            Self::WeightedChain(weights) => Edges::Chain(Weights::Each(weights)),
            Self::Graph(graph) => Edges::Graph(graph),
        }
    }
}
