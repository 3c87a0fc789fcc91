//! Turns the runs of a solution into a point: its groups, its loss and its penalty.

use super::data::Weights;
use super::layout::Edges;
use super::objective::{Family, Terms};
use super::run_length::{self, nodes};
use crate::graph::{Edge, Graph};
use crate::output::{GroupFinder, Groups, Point, Run, Status};
use crate::Result;

/// A point with no certificate yet.
pub fn record(terms: Terms, edges: Edges, family: Family, runs: Vec<Run>) -> Result<Point> {
    let (mut deviance, mut sparsity) = (0.0, 0.0);
    run_length::for_each_block(&runs, |first, values| {
        deviance += terms.signal.deviance(first, values.iter().copied());
        if terms.lambda1 > 0.0 {
            let size = |(node, &value): (usize, &f64)| cost(terms.factor.at(node), value);
            sparsity += (first..).zip(values).map(size).sum::<f64>();
        }
    });
    let fusion = match edges {
        _ if terms.lambda2 == 0.0 => 0.0,
        Edges::Chain(weights) => chain_fusion(&runs, weights),
        Edges::Graph(graph) => graph_fusion(&run_length::decode(&runs)?, graph),
    };
    let groups = match family {
        Family::Gaussian => nonzero_groups(terms, edges, runs)?,
        Family::Poisson | Family::Binomial => all_groups(terms, edges, runs)?,
    };
    Ok(Point {
        lambda1: terms.lambda1,
        lambda2: terms.lambda2,
        intercept: 0.0,
        runs: groups.runs,
        nonzero: groups.nodes,
        groups: groups.count as usize,
        deviance,
        loss: deviance / 2.0,
        objective: deviance / 2.0 + terms.lambda1 * sparsity + terms.lambda2 * fusion,
        kkt: None,
        status: Status::Unconverged,
    })
}

fn nonzero_groups(terms: Terms, edges: Edges, runs: Vec<Run>) -> Result<Groups> {
    match edges {
        Edges::Chain(weights) => chain_groups(terms, runs, weights),
        Edges::Graph(graph) => {
            let ties = (terms.lambda2 == 0.0).then(|| ties(graph)).transpose()?;
            let values = run_length::decode(&runs)?;
            GroupFinder::new(values.len())?.find(&values, ties.as_ref().unwrap_or(graph))
        }
    }
}

/// A mean of zero is an estimate like any other. It is grouped as −1, which no mean can be.
fn all_groups(terms: Terms, edges: Edges, mut runs: Vec<Run>) -> Result<Groups> {
    runs.iter_mut()
        .filter(|run| run.value == 0.0)
        .for_each(|run| run.value = -1.0);
    let mut groups = nonzero_groups(terms, edges, runs)?;
    groups
        .runs
        .iter_mut()
        .for_each(|run| run.value = run.value.max(0.0));
    Ok(groups)
}

/// `weight * |value|`, which is zero at zero even if the weight is infinite.
fn cost(weight: f64, value: f64) -> f64 {
    if value == 0.0 {
        0.0
    } else {
        weight * value.abs()
    }
}

/// The edges of infinite weight, which alone join nodes at `λ2 = 0`.
fn ties(graph: &Graph) -> Result<Graph> {
    let edges = (0..graph.size()).flat_map(|from| {
        let arcs = graph.arcs(from).iter();
        let tied = arcs.filter(move |arc| arc.weight == f64::INFINITY && from < arc.head());
        tied.map(move |arc| Edge {
            from,
            to: arc.head(),
            weight: 1.0,
        })
    });
    Graph::new(graph.size(), edges)
}

fn chain_fusion(runs: &[Run], weights: Weights) -> f64 {
    let step = |pair: &[Run]| {
        weights.at(pair[1].first as usize - 1) * (pair[1].value - pair[0].value).abs()
    };
    runs.windows(2).map(step).sum()
}

/// The non-zero runs, cut wherever the chain is broken, each a group.
fn chain_groups(terms: Terms, mut runs: Vec<Run>, weights: Weights) -> Result<Groups> {
    let is_broken = |weight| weight == 0.0 || (terms.lambda2 == 0.0 && weight < f64::INFINITY);
    if weights.any(is_broken) {
        for run in std::mem::take(&mut runs) {
            let (mut first, end) = (nodes(&run).start, nodes(&run).end);
            for last in nodes(&run).filter(|&node| node + 1 == end || is_broken(weights.at(node))) {
                run_length::push(&mut runs, first..last + 1, run.value)?;
                first = last + 1;
            }
        }
    }
    let (mut count, mut nodes) = (0, 0);
    runs.retain_mut(|run| {
        if run.value != 0.0 {
            (count, nodes) = (count + 1, nodes + run.length as usize);
            run.group = count;
        }
        run.value != 0.0
    });
    runs.shrink_to_fit();
    Ok(Groups { runs, count, nodes })
}

fn graph_fusion(values: &[f64], graph: &Graph) -> f64 {
    let downhill = |node: usize| {
        let arcs = graph.arcs(node).iter();
        arcs.map(move |arc| cost(arc.weight, (values[node] - values[arc.head()]).max(0.0)))
    };
    (0..values.len()).flat_map(downhill).sum()
}
