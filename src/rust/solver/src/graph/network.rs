//! The flows on a graph's edges: the subgradient of the fusion penalty.

use super::{strength, Graph};

pub struct Network<'a> {
    pub graph: &'a Graph,
    /// The most that each arc can carry, either way.
    pub capacity: Vec<f64>,
    /// Along each arc; the opposite arc holds the negative.
    pub flow: Vec<f64>,
    /// The net flow out of each node.
    pub outflow: Vec<f64>,
}

impl<'a> Network<'a> {
    pub fn new(graph: &'a Graph, lambda: f64) -> Self {
        let mut network = Self {
            graph,
            capacity: Vec::new(),
            flow: vec![0.0; graph.all_arcs().len()],
            outflow: vec![0.0; graph.size()],
        };
        network.set_strength(lambda);
        network
    }

    pub fn set_strength(&mut self, lambda: f64) {
        let arcs = self.graph.all_arcs().iter();
        self.capacity = arcs.map(|arc| strength(lambda, arc.weight)).collect();
    }

    /// How much more the arc can carry: forwards if `sign` is 1, backwards if it is -1.
    #[inline(always)]
    pub fn spare(&self, arc: usize, sign: f64) -> f64 {
        self.capacity[arc] - sign * self.flow[arc]
    }

    /// Takes the flow along each arc from `flows`, as far as it fits.
    pub fn adopt(&mut self, flows: &[f64]) {
        for node in 0..self.graph.size() {
            self.outflow[node] = 0.0;
            for arc in self.graph.arc_range(node) {
                self.flow[arc] = flows[arc].clamp(-self.capacity[arc], self.capacity[arc]);
                self.outflow[node] += self.flow[arc];
            }
        }
    }

    /// Sets the flow along an arc that leaves `tail`.
    #[inline]
    pub fn set_flow(&mut self, tail: usize, index: usize, flow: f64) {
        let arc = self.graph.all_arcs()[index];
        let change = flow - self.flow[index];
        self.flow[index] = flow;
        self.flow[arc.twin()] = -flow;
        self.outflow[tail] += change;
        self.outflow[arc.head()] -= change;
    }
}
