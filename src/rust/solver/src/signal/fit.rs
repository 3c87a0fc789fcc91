//! A signal's fit over a grid of penalties.

use super::data::Weights;
use super::layout::Edges;
use super::objective::{Problem, Terms};
use super::record::record;
use super::solution::{solve, Solution};
use super::{certificate, run_length, sure};
use crate::error::require;
use crate::output::{End, Fit, Path, Point, Run, Status};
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
    check_lambdas(lambda2)?;
    let workers = threads.clamp(1, lambda2.len());
    let fitter = Fitter::new(
        problem,
        lambda1,
        tolerance,
        (workers, threads / workers),
        monitor,
    )?;
    Ok(Fit {
        paths: map_parallel(lambda2.iter(), workers, |&lambda2| {
            fitter.path(lambda2, None)
        })?,
        columns: problem.signal.size(),
        scales: None,
        null_deviance: problem.signal.null_deviance(),
    })
}

/// The same at the `λ2` of least estimated error, which is chosen at the least `λ1`. Also returns
/// the typical standard deviation of an observation of weight 1.
pub fn fit_tuned(
    problem: &Problem,
    lambda1: &[f64],
    tolerance: f64,
    threads: usize,
    monitor: &Monitor,
) -> Result<(Fit, f64)> {
    let fitter = Fitter::new(problem, lambda1, tolerance, (1, threads), monitor)?;
    let least = lambda1.iter().copied().fold(f64::INFINITY, f64::min);
    let choice = sure::choose(problem, least, threads, monitor)?;
    let fit = Fit {
        paths: vec![fitter.path(choice.solution.lambda2, Some(choice.solution))?],
        columns: problem.signal.size(),
        scales: None,
        null_deviance: problem.signal.null_deviance(),
    };
    Ok((fit, choice.noise))
}

fn check_lambdas(lambdas: &[f64]) -> Result<()> {
    require(!lambdas.is_empty(), "a lambda is missing")?;
    Weights::Each(lambdas).check(lambdas.len())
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
    lambda1: &'a [f64],
    ratio: Option<f64>,
    tolerance: f64,
    /// The paths that are solved at once, and the threads for each.
    workers: usize,
    threads: usize,
    monitor: &'a Monitor,
}

impl<'a> Fitter<'a> {
    fn new(
        problem: &'a Problem<'a>,
        lambda1: &'a [f64],
        tolerance: f64,
        (workers, threads): (usize, usize),
        monitor: &'a Monitor,
    ) -> Result<Self> {
        check_lambdas(lambda1)?;
        let shrinks = lambda1.iter().any(|&lambda| lambda > 0.0);
        let ratio = shrinks.then(|| problem.common_ratio()).flatten();
        Ok(Self {
            problem,
            lambda1,
            ratio,
            tolerance,
            workers,
            threads,
            monitor,
        })
    }

    /// `known` is a solution at `lambda2` that need not be found again.
    fn path(&self, lambda2: f64, mut known: Option<Solution>) -> Result<Path> {
        let terms = |lambda1| self.problem.terms(lambda1, lambda2, self.monitor);
        let mut solve = |lambda1| {
            self.problem.ensure_working_memory(self.workers)?;
            let anew = || {
                solve(
                    terms(lambda1),
                    self.problem.layout.edges(),
                    &[],
                    self.threads,
                )
            };
            known
                .take_if(|known| known.lambda1 == lambda1)
                .map_or_else(anew, Ok)
        };
        let unshrunk = self.ratio.map(|_| solve(0.0)).transpose()?;
        let mut points = Vec::new();
        memory::reserve(&mut points, self.lambda1.len())?;
        for &lambda1 in self.lambda1 {
            points.push(
                if let Some((ratio, unshrunk)) = self.ratio.zip(unshrunk.as_ref()) {
                    let runs = run_length::soft_threshold(&unshrunk.runs, lambda1 * ratio)?;
                    self.point(terms(lambda1), runs, &unshrunk.flows)?
                } else {
                    let solution = solve(lambda1)?;
                    self.point(terms(lambda1), solution.runs, &solution.flows)?
                },
            );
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
        let mut point = record(terms, edges, self.problem.family, runs)?;
        point.kkt = Some(kkt);
        if kkt <= self.tolerance {
            point.status = Status::Converged;
        }
        self.monitor.advance(1);
        Ok(point)
    }
}
