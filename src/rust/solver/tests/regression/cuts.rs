//! Minimum cuts against petgraph's maximum flow.

use crate::graph::{Cutter, Edge, Graph, Load};
use crate::work::Monitor;
use fastrand::Rng;
use petgraph::algo::ford_fulkerson;
use petgraph::graph::{DiGraph, NodeIndex};

use super::generate::edges;

/// The supply that no flow can carry to the nodes of negative `excess`.
fn stranded_supply(excess: &[f64], edges: &[Edge]) -> f64 {
    let (source, sink) = (excess.len(), excess.len() + 1);
    let mut arcs = vec![(source, sink, 0.0)];
    for (node, &excess) in excess.iter().enumerate() {
        arcs.push(if excess > 0.0 {
            (source, node, excess)
        } else {
            (node, sink, -excess)
        });
    }
    for edge in edges {
        arcs.extend([
            (edge.from, edge.to, edge.weight),
            (edge.to, edge.from, edge.weight),
        ]);
    }
    let network = DiGraph::<(), f64, usize>::from_edges(arcs);
    let (flow, _) = ford_fulkerson(&network, NodeIndex::new(source), NodeIndex::new(sink));
    excess.iter().map(|excess| excess.max(0.0)).sum::<f64>() - flow
}

fn gain(nodes: &[usize], excess: &[f64], edges: &[Edge]) -> f64 {
    let crossing = edges
        .iter()
        .filter(|edge| nodes.contains(&edge.from) != nodes.contains(&edge.to));
    nodes.iter().map(|&node| excess[node]).sum::<f64>()
        - crossing.map(|edge| edge.weight).sum::<f64>()
}

#[test]
fn the_minimum_cut_equals_the_maximum_flow() {
    for seed in 0..500 {
        let mut rng = Rng::with_seed(seed);
        let size = rng.usize(1..40);
        // Eighths add up exactly, so the two must agree exactly, and ties are common.
        let mut edges = edges(&mut rng, size);
        edges
            .iter_mut()
            .for_each(|edge| edge.weight = (edge.weight * 8.0).round() / 8.0);
        let graph = Graph::new(size, edges.iter().copied()).unwrap();
        let mut cutter = Cutter::new(&graph, 1.0);
        // Later loads start from the flows of earlier ones.
        for _ in 0..4 {
            let force: Vec<_> = (0..size)
                .map(|_| f64::from(rng.i8(-30..30)) / 8.0)
                .collect();
            let give: Vec<_> = (0..size)
                .map(|_| f64::from(rng.u8(..2) * rng.u8(..12)) / 8.0)
                .collect();
            let load = Load {
                force: &force,
                give: &give,
                dust: &vec![0.0; size],
                group: &vec![0; size],
            };
            let cut = cutter.cut(load, &Monitor::default()).unwrap();
            for (nodes, sign) in [(cut.rising, 1.0), (cut.falling, -1.0)] {
                let excess: Vec<_> = force
                    .iter()
                    .zip(&give)
                    .map(|(force, give)| sign * force - give)
                    .collect();
                let expected = stranded_supply(&excess, &edges);
                assert_eq!(gain(&nodes, &excess, &edges), expected, "seed {seed}");
                assert_eq!(nodes.is_empty(), expected == 0.0, "seed {seed}");
            }
        }
    }
}
