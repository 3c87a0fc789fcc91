//! What the observations next to each node say about it.

use super::data::Signal;
use super::layout::Edges;
use super::objective::Problem;
use crate::graph::Graph;
use crate::{memory, Result};

/// Observations closer than this, relative to their size, are tied.
const TIE: f64 = 1e-13;

/// The observed neighbours of a node.
#[derive(Clone, Copy, Default)]
pub struct Neighbours {
    pub mass: f64,
    /// The weighted sum of their differences from the node.
    pub rise: f64,
    count: u32,
    /// The least and the greatest of those differences.
    range: [f64; 2],
}

impl Neighbours {
    /// How far the node stands above all of them or below all of them, if there are several.
    pub fn prominence(&self) -> f64 {
        if self.count > 1 {
            self.range[0].max(-self.range[1]).max(0.0)
        } else {
            0.0
        }
    }
}

pub struct Survey {
    pub nodes: Vec<Neighbours>,
    has_ties: bool,
    least_difference: f64,
}

impl Survey {
    /// On a chain, and on a graph where few observations touch, pairs reach across missing nodes.
    pub fn new(problem: &Problem) -> Result<Self> {
        let signal = &problem.signal;
        let mut survey = Self {
            nodes: memory::filled(Neighbours::default(), signal.size())?,
            has_ties: false,
            least_difference: f64::INFINITY,
        };
        let observed = (0..signal.size()).filter(|&node| signal.mass(node) > 0.0);
        match problem.layout.edges() {
            Edges::Chain(weights) => {
                for (before, node) in observed.clone().zip(observed.skip(1)) {
                    if (before..node).all(|edge| weights.at(edge) > 0.0) {
                        survey.add(signal, before, node);
                    }
                }
            }
            Edges::Graph(graph) => {
                problem.ensure_working_memory(1)?;
                for (first, second) in pairs(signal, graph, observed.collect()) {
                    survey.add(signal, first as usize, second as usize);
                }
            }
        }
        Ok(survey)
    }

    fn add(&mut self, signal: &Signal, first: usize, second: usize) {
        let difference = signal.y[second] - signal.y[first];
        let tied = difference.abs() <= TIE * signal.y[first].abs();
        self.has_ties |= tied;
        if !tied {
            self.least_difference = self.least_difference.min(difference.abs());
        }
        for (node, other, rise) in [(first, second, difference), (second, first, -difference)] {
            let (near, mass) = (&mut self.nodes[node], signal.mass(other));
            near.mass += mass;
            near.rise += mass * rise;
            let [low, high] = if near.count > 0 {
                near.range
            } else {
                [rise; 2]
            };
            near.range = [low.min(rise), high.max(rise)];
            near.count += 1;
        }
    }

    /// The spacing of data whose noise is discrete, and else zero. Such data have ties, and unlike
    /// noiseless steps they have a node that stands out from all its neighbours.
    pub fn spacing(&self) -> f64 {
        let stands_out = |near: &Neighbours| near.prominence() >= self.least_difference;
        if self.has_ties && self.nodes.iter().any(stands_out) {
            self.least_difference
        } else {
            0.0
        }
    }
}

fn pairs(signal: &Signal, graph: &Graph, observed: Vec<usize>) -> Vec<(u32, u32)> {
    let mut pairs = Vec::new();
    for &node in &observed {
        let heads = graph.arcs(node).iter().map(|arc| arc.head());
        let later = heads.filter(|&head| node < head && signal.mass(head) > 0.0);
        pairs.extend(later.map(|head| (node as u32, head as u32)));
    }
    if 4 * pairs.len() < observed.len() {
        return pairs_across_gaps(graph, observed);
    }
    pairs
}

/// Each missing node stands for the nearest observed one.
fn pairs_across_gaps(graph: &Graph, mut reached: Vec<usize>) -> Vec<(u32, u32)> {
    let (mut nearest, mut pairs) = (vec![u32::MAX; graph.size()], Vec::new());
    reached.iter().for_each(|&node| nearest[node] = node as u32);
    graph.flood(&mut reached, 0, |node, _, arc| {
        let (own, other) = (nearest[node], nearest[arc.head()]);
        if other == u32::MAX {
            nearest[arc.head()] = own;
        } else if own < other {
            pairs.push((own, other));
        }
        other == u32::MAX
    });
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}
