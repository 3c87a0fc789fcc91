//! Which nodes break away from their group: the paper's balls on strings.
//!
//! Each node is pulled up or down by a force, of which it can absorb some itself. Edges inside a
//! group pass force on, up to their capacity. The nodes that rise are the least set `S` that
//! maximises `Σ_S (force − give) − capacity(∂S)`, which is a minimum cut; likewise those that fall.

use super::flow::Router;
use super::forest::Forest;
use super::network::Network;
use super::Graph;
use crate::work::Monitor;
use crate::Result;

/// What acts on each node.
#[derive(Clone, Copy)]
pub struct Load<'a> {
    /// The upward force, apart from that of the edges.
    pub force: &'a [f64],
    /// How much force the node absorbs, in either direction.
    pub give: &'a [f64],
    /// Unbalanced force up to this size is rounding error, and may stay where it is.
    pub dust: &'a [f64],
    /// Only edges inside a group pass force on. The others must have been pinned.
    pub group: &'a [u32],
}

/// The nodes that break away. If there are none, the load is balanced to within its dust.
#[derive(Debug, Default)]
pub struct Cut {
    pub rising: Vec<usize>,
    pub falling: Vec<usize>,
}

enum Algorithm {
    Forest(Forest),
    Flow(Router),
}

/// Finds minimum cuts on one graph, each starting from the flows of the last.
pub struct Cutter<'a> {
    network: Network<'a>,
    algorithm: Algorithm,
}

impl<'a> Cutter<'a> {
    /// An edge's capacity is its weight times `strength`.
    pub fn new(graph: &'a Graph, strength: f64) -> Self {
        let algorithm = match Forest::new(graph) {
            Some(forest) => Algorithm::Forest(forest),
            None => Algorithm::Flow(Router::new(graph.size())),
        };
        let network = Network::new(graph, strength);
        Self { network, algorithm }
    }

    /// Raises the strength of all edges, which keeps the flows feasible.
    pub fn strengthen(&mut self, strength: f64) {
        debug_assert!(strength >= self.network.strength);
        self.network.strength = strength;
    }

    /// Starts the next cut from `flows`, one for each arc, unless it needs none.
    pub fn adopt(&mut self, flows: &[f64]) {
        if matches!(self.algorithm, Algorithm::Flow(_)) && flows.len() == self.network.flow.len() {
            self.network.adopt(|arc| flows[arc]);
        }
    }

    /// Makes an arc between two groups pull with its whole capacity. `sign` is 1 if `tail` lies
    /// above the arc's head, and -1 if below.
    pub fn pin(&mut self, tail: usize, arc: usize, sign: f64) {
        let flow = sign * self.network.capacity(arc);
        if self.network.flow[arc] != flow {
            self.network.set_flow(tail, arc, flow);
        }
    }

    pub fn cut(&mut self, load: Load, monitor: &Monitor) -> Result<Cut> {
        match &mut self.algorithm {
            Algorithm::Forest(forest) => Ok(forest.cut(&self.network, load)),
            Algorithm::Flow(router) => Ok(Cut {
                rising: router.stranded(&mut self.network, load, 1.0, monitor)?,
                falling: router.stranded(&mut self.network, load, -1.0, monitor)?,
            }),
        }
    }
}
