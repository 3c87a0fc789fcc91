//! The model of a point's fused groups, with one coefficient for each and no penalty: its rank,
//! and its optimum.

mod aliasing;
mod eventless;
mod model;
mod pivoted;
mod redundant;
mod solve;
mod span;

use crate::error::require;
use crate::loss::NodeHessian;
use crate::output::{Grouped, Run};
use crate::problem::{Problem, Shortcut};
use crate::work::{map_parallel, Monitor};
use crate::Result;
use model::Model;
pub use redundant::multiples;
use span::Data;

/// The optimum of a point's groups, with no penalty.
#[derive(Debug, Clone)]
pub struct Refit {
    /// It has the same runs as the penalised point.
    pub point: Grouped,
    /// Whether some group's rows have no events. They are left out, and it has a finite stand-in.
    pub partial: bool,
}

/// The rank of each point's model, with any intercept.
pub fn ranks(
    problem: &Problem,
    points: &[Grouped],
    threads: usize,
    monitor: &Monitor,
) -> Result<Vec<usize>> {
    map_models(problem, points, threads, monitor, |data, sets, alike| {
        Ok(vec![span::rank(data, sets, monitor)?; alike.len()])
    })
}

/// Each point's optimum with no penalty, or `None` if it is not finite, or if there are more groups
/// than rows. Where groups are aliased, it is the optimum nearest to the point.
pub fn refit(
    problem: &Problem,
    points: &[Grouped],
    threads: usize,
    monitor: &Monitor,
) -> Result<Vec<Option<Refit>>> {
    let intercepts = problem.design.nodes() - problem.design.columns();
    let hessian = shared_hessian(problem, points, monitor)?;
    map_models(problem, points, threads, monitor, |data, sets, alike| {
        if sets.len() > problem.observations + intercepts {
            return Ok(vec![None; alike.len()]);
        }
        let model = Model::new(problem, data, sets, monitor)?;
        let start = model.span.on_basis(model.retreated(&alike[0])?);
        let optimum = match &hessian {
            _ if start.is_empty() => Some(start),
            Some(hessian) => {
                solve::on_tied_nodes(problem, hessian, &model.basis(), &start, monitor)?
            }
            None => solve::on_summed_columns(data, &model.span, start, monitor)?,
        };
        let refit = |point| optimum.as_ref().map(|it| model.move_to(it, point));
        alike.iter().map(|point| refit(point).transpose()).collect()
    })
}

/// Where rows are coded, a Hessian in the nodes costs more than the rest of a refit. So all begin
/// with that of the middle point.
fn shared_hessian(
    problem: &Problem,
    points: &[Grouped],
    monitor: &Monitor,
) -> Result<Option<NodeHessian>> {
    let coded = matches!(problem.shortcut, Shortcut::Tall(_)) && problem.design.is_coded();
    let middle = points.get(points.len() / 2);
    let hessian = |point| {
        let eta = problem.design.predict(&problem.nodes_of(point)?);
        problem.node_hessian(&eta, monitor)
    };
    (middle.filter(|_| coded && !problem.loss.is_quadratic()))
        .map(hessian)
        .transpose()
}

/// Calls `task` once for each stretch of points with the same groups, and joins the results.
fn map_models<T: Send>(
    problem: &Problem,
    points: &[Grouped],
    threads: usize,
    monitor: &Monitor,
    task: impl Fn(Data, &[Vec<usize>], &[Grouped]) -> Result<Vec<T>> + Sync,
) -> Result<Vec<T>> {
    let place = |run: &Run| (run.first, run.length, run.group);
    let same = |a: &Grouped, b: &Grouped| a.runs.iter().map(place).eq(b.runs.iter().map(place));
    let stretches: Vec<_> = points.chunk_by(same).collect();
    let metric;
    let data = match &problem.shortcut {
        Shortcut::Tall(nodewise) if problem.loss.is_quadratic() || problem.design.is_coded() => {
            metric = problem.metric(nodewise, monitor)?;
            Data::new(problem, &nodewise.identity, metric.as_ref())
        }
        _ => Data::new(problem, &problem.design, problem.loss.as_ref()),
    };
    problem.ensure_working_memory(threads.min(stretches.len()))?;
    let results = map_parallel(stretches.into_iter(), threads, |alike| {
        let results = task(data, &sets(problem, &alike[0])?, alike);
        monitor.advance(alike.len());
        results
    })?;
    Ok(results.into_iter().flatten().collect())
}

/// The nodes of each group, and last of the intercept. A group of zero columns is left out: it adds
/// nothing to the rank, and keeps its value.
fn sets(problem: &Problem, point: &Grouped) -> Result<Vec<Vec<usize>>> {
    let design = &problem.design;
    let mut sets = vec![Vec::new(); point.runs.len()];
    for run in &point.runs {
        let sound = (1..=sets.len()).contains(&(run.group as usize))
            && run.columns().end <= design.columns();
        require(sound, "the stored coefficients are damaged")?;
        sets[run.group as usize - 1].extend(run.columns());
    }
    sets.push((design.columns()..design.nodes()).collect());
    sets.retain(|set| design.squared_norms(set) > 0.0);
    Ok(sets)
}
