//! Random signal problems, and their objective computed from its definition.

use crate::graph::{Edge, Graph};
use crate::output::Point;
use crate::signal::{fit, Layout, Problem, Signal, Weights};
use crate::work::Monitor;
use fastrand::Rng;

#[derive(Debug, Clone)]
pub struct Case {
    pub y: Vec<f64>,
    pub weights: Vec<f64>,
    pub factor: Vec<f64>,
    pub edges: Vec<Edge>,
    pub lambda1: f64,
    pub lambda2: f64,
}

/// All ones; tenths, which tie up to rounding; reals; or reals over eight orders of magnitude.
fn weights(rng: &mut Rng, len: usize) -> Vec<f64> {
    let kind = rng.u8(0..6);
    let draw = |_| match kind {
        0 | 1 => 1.0,
        2 | 3 => f64::from(rng.u8(kind - 2..4)) / 10.0,
        4 => 2.0 * rng.f64(),
        _ => 10_f64.powf(8.0 * rng.f64() - 4.0),
    };
    (0..len).map(draw).collect()
}

fn lambda(rng: &mut Rng) -> f64 {
    match rng.u8(0..12) {
        0 => 0.0,
        1 => rng.choice([1e-280, 1e-15, 1e15, 1e290]).unwrap(),
        2..7 => f64::from(rng.u8(1..11)) / 10.0,
        _ => 10_f64.powf(4.0 * rng.f64() - 2.5),
    }
}

pub fn chain(size: usize) -> Vec<(usize, usize)> {
    (1..size).map(|node| (node - 1, node)).collect()
}

pub fn grid(size: usize, rows: usize) -> Vec<(usize, usize)> {
    let down = chain(size).into_iter().filter(|(_, to)| to % rows != 0);
    down.chain((rows..size).map(|node| (node - rows, node)))
        .collect()
}

/// A chain, a grid, a tree, a star or a random graph.
pub fn any_shape(rng: &mut Rng, size: usize) -> Vec<(usize, usize)> {
    match rng.u8(0..6) {
        0 | 1 => chain(size),
        2 => grid(size, rng.usize(1..=size.isqrt() + 1)),
        3 => (1..size).map(|node| (rng.usize(..node), node)).collect(),
        4 => (1..size).map(|node| (0, node)).collect(),
        _ => (0..rng.usize(..4 * size))
            .map(|_| (rng.usize(..size), rng.usize(..size)))
            .collect(),
    }
}

impl Case {
    /// Unit weights and no lasso penalty.
    pub fn plain(y: Vec<f64>, ends: &[(usize, usize)], lambda2: f64) -> Self {
        let edge = |&(from, to): &(usize, usize)| Edge {
            from,
            to,
            weight: 1.0,
        };
        Self {
            weights: vec![1.0; y.len()],
            factor: vec![1.0; y.len()],
            edges: ends.iter().map(edge).collect(),
            lambda1: 0.0,
            lambda2,
            y,
        }
    }

    pub fn random(rng: &mut Rng, size: usize, ends: &[(usize, usize)]) -> Self {
        let (kind, missing) = (rng.u8(0..4), rng.choice([0.0, 0.0, 0.1, 0.6]).unwrap());
        let unit = rng.choice([1.0, 1.0, 1.0, 1e-8, 1e8]).unwrap();
        let shift = rng.choice([0.0, 0.0, 0.0, 0.0, 1e6]).unwrap();
        let draw = |node| {
            let value = match kind {
                _ if rng.f64() < missing => f64::NAN,
                0 => f64::from(rng.i8(-2..3)),
                1 => f64::from(rng.i8(-4..5)) / 10.0,
                2 => (6.0 * node as f64 / size as f64).sin(),
                _ => (3 * node / size) as f64 - 2.0 * rng.f64(),
            };
            unit * (value + shift)
        };
        let mut case = Self::plain((0..size).map(draw).collect(), ends, unit * lambda(rng));
        case.lambda1 = if rng.bool() { 0.0 } else { unit * lambda(rng) };
        (case.weights, case.factor) = (weights(rng, size), weights(rng, size));
        for (edge, weight) in case.edges.iter_mut().zip(weights(rng, ends.len())) {
            edge.weight = weight;
        }
        case
    }

    pub fn layout(&self) -> Layout {
        Layout::new(self.y.len(), self.edges.iter().copied()).unwrap()
    }

    /// A layout that is solved by minimum cuts even if it is a chain.
    pub fn general_layout(&self) -> Layout {
        Layout::Graph(Graph::new(self.y.len(), self.edges.iter().copied()).unwrap())
    }

    pub fn problem(&self, layout: Layout) -> Problem<'_> {
        let signal = Signal::new(&self.y, Weights::Each(&self.weights)).unwrap();
        Problem::new(signal, Weights::Each(&self.factor), layout).unwrap()
    }

    pub fn solve(&self, layout: Layout, threads: usize) -> (Point, Vec<f64>) {
        let (problem, monitor) = (self.problem(layout), Monitor::default());
        let fit = fit(
            &problem,
            &[self.lambda1],
            &[self.lambda2],
            1e-9,
            threads,
            &monitor,
        );
        let point = fit.unwrap().paths.remove(0).points.remove(0);
        let mut values = vec![0.0; self.y.len()];
        for run in &point.runs {
            values[run.first as usize..][..run.length as usize].fill(run.value);
        }
        (point, values)
    }

    fn observed(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        (0..self.y.len()).filter(|&node| !self.y[node].is_nan() && self.weights[node] > 0.0)
    }

    /// The largest weight and the largest absolute observation.
    pub fn sizes(&self) -> [f64; 2] {
        let largest = |values: &[f64]| {
            self.observed()
                .map(|node| values[node].abs())
                .fold(0.0, f64::max)
        };
        [largest(&self.weights), largest(&self.y)].map(|size| if size > 0.0 { size } else { 1.0 })
    }

    pub fn objective(&self, b: &[f64]) -> f64 {
        let loss = |node: usize| self.weights[node] * (self.y[node] - b[node]).powi(2) / 2.0;
        let lasso = b
            .iter()
            .zip(&self.factor)
            .map(|(b, factor)| factor * b.abs());
        let fusion = |edge: &Edge| edge.weight * (b[edge.from] - b[edge.to]).abs();
        self.observed().map(loss).sum::<f64>()
            + self.lambda1 * lasso.sum::<f64>()
            + self.lambda2 * self.edges.iter().map(fusion).sum::<f64>()
    }

    /// The fastest fall of the objective, for each node moved, over every set of nodes that could
    /// move up or down together. At the optimum none makes it fall.
    pub fn steepest_descent(&self, b: &[f64]) -> f64 {
        let kink = |at: f64, step: f64| {
            if at == 0.0 {
                step.abs()
            } else {
                at.signum() * step
            }
        };
        let descent = |(set, sign): (u32, f64)| {
            let step = |node: usize| sign * f64::from(set >> node & 1);
            let loss = |node: usize| self.weights[node] * (b[node] - self.y[node]) * step(node);
            let lasso = |node: usize| self.factor[node] * kink(b[node], step(node));
            let fusion = |e: &Edge| e.weight * kink(b[e.from] - b[e.to], step(e.from) - step(e.to));
            let slope = self.observed().map(loss).sum::<f64>()
                + self.lambda1 * (0..b.len()).map(lasso).sum::<f64>()
                + self.lambda2 * self.edges.iter().map(fusion).sum::<f64>();
            -slope / f64::from(set.count_ones())
        };
        let moves = (1..1 << b.len()).flat_map(|set| [(set, 1.0), (set, -1.0)]);
        moves.map(descent).fold(0.0, f64::max) / self.sizes().iter().product::<f64>()
    }
}
