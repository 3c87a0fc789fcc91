//! A signal's fit over a grid of penalties.

use super::data::Weights;
use super::layout::Edges;
use super::objective::{Problem, Terms};
use super::record::record;
use super::{certificate, chain, divide, run_length};
use crate::error::require;
use crate::path::{End, Fit, Path, Point, Run, Status};
use crate::work::{map_parallel, Monitor};
use crate::{memory, Result};

/// Solves the cross of the lambdas. No point depends on another, or on `threads`. The monitor
/// counts points.
pub fn fit(
    problem: &Problem,
    lambda1: &[f64],
    lambda2: &[f64],
    tolerance: f64,
    threads: usize,
    monitor: &Monitor,
) -> Result<Fit> {
    for lambdas in [lambda1, lambda2] {
        require(!lambdas.is_empty(), "a lambda is missing")?;
        Weights::Each(lambdas).check(lambdas.len())?;
    }
    let workers = threads.clamp(1, lambda2.len());
    let shrinks = lambda1.iter().any(|&lambda| lambda > 0.0);
    let fitter = Fitter {
        problem,
        ratio: shrinks.then(|| problem.common_ratio()).flatten(),
        tolerance,
        workers,
        threads: threads / workers,
        monitor,
    };
    Ok(Fit {
        paths: map_parallel(lambda2.iter(), workers, |&lambda2| {
            fitter.path(lambda1, lambda2)
        })?,
        null_deviance: problem.signal.null_deviance(),
    })
}

/// The certificate of any values, from them and the data alone.
pub fn certify(
    problem: &Problem,
    (lambda1, lambda2): (f64, f64),
    values: &[f64],
    monitor: &Monitor,
) -> Result<f64> {
    Weights::Each(&[lambda1, lambda2]).check(2)?;
    let sound = values.len() == problem.signal.size() && values.iter().all(|b| b.is_finite());
    require(sound, "a coefficient is missing or not finite")?;
    problem.ensure_working_memory(1)?;
    let terms = problem.terms(lambda1, lambda2, monitor);
    let runs = run_length::encode(values.iter().copied(), 0.0)?;
    kkt(terms, problem.layout.edges(), &runs, &[], 0.0)
}

/// The optimal runs and, except on a chain, the flows that show them to be so.
pub(super) fn solve(
    terms: Terms,
    edges: Edges,
    start: &[f64],
    threads: usize,
) -> Result<(Vec<Run>, Vec<f64>)> {
    match edges {
        Edges::Chain(weights) => Ok((chain::solve(terms, weights, threads)?, Vec::new())),
        Edges::Graph(graph) => {
            let (values, flows) = divide::solve(terms, graph, start, threads)?;
            Ok((run_length::encode(values, 0.0)?, flows))
        }
    }
}

fn kkt(terms: Terms, edges: Edges, runs: &[Run], flows: &[f64], enough: f64) -> Result<f64> {
    match edges {
        Edges::Chain(weights) => certificate::on_chain(terms, weights, runs),
        Edges::Graph(graph) => {
            certificate::on_graph(terms, graph, &run_length::decode(runs)?, flows, enough)
        }
    }
}

struct Fitter<'a> {
    problem: &'a Problem<'a>,
    ratio: Option<f64>,
    tolerance: f64,
    /// The paths that are solved at once, and the threads for each.
    workers: usize,
    threads: usize,
    monitor: &'a Monitor,
}

impl Fitter<'_> {
    fn path(&self, lambda1: &[f64], lambda2: f64) -> Result<Path> {
        let terms = |lambda1| self.problem.terms(lambda1, lambda2, self.monitor);
        let solve = |lambda1| {
            self.problem.ensure_working_memory(self.workers)?;
            solve(
                terms(lambda1),
                self.problem.layout.edges(),
                &[],
                self.threads,
            )
        };
        let unshrunk = self
            .ratio
            .map(|ratio| solve(0.0).map(|solution| (ratio, solution)))
            .transpose()?;
        let mut points = Vec::new();
        memory::reserve(&mut points, lambda1.len())?;
        for &lambda1 in lambda1 {
            points.push(if let Some((ratio, (runs, flows))) = &unshrunk {
                self.point(
                    terms(lambda1),
                    run_length::soft_threshold(runs, lambda1 * ratio)?,
                    flows,
                )?
            } else {
                let (runs, flows) = solve(lambda1)?;
                self.point(terms(lambda1), runs, &flows)?
            });
        }
        Ok(Path {
            points,
            end: End::Complete,
        })
    }

    fn point(&self, terms: Terms, runs: Vec<Run>, flows: &[f64]) -> Result<Point> {
        self.monitor.check()?;
        self.problem.ensure_working_memory(self.workers)?;
        let edges = self.problem.layout.edges();
        let kkt = kkt(terms, edges, &runs, flows, self.tolerance)?;
        let mut point = record(terms, edges, runs)?;
        point.kkt = Some(kkt);
        if kkt <= self.tolerance {
            point.status = Status::Converged;
        }
        self.monitor.advance(1);
        Ok(point)
    }
}
