//! The model of a point's fused groups, with one coefficient for each and no penalty: its rank,
//! and its optimum.

mod aliasing;
mod pivoted;
mod solve;
mod span;

use crate::error::require;
use crate::output::{Grouped, Run};
use crate::problem::Problem;
use crate::work::{map_parallel, Monitor};
use crate::Result;
use span::{Data, Span};

/// The rank of each point's model, with any intercept.
pub fn ranks(
    problem: &mut Problem,
    points: &[Grouped],
    threads: usize,
    monitor: &Monitor,
) -> Result<Vec<usize>> {
    map_models(problem, points, threads, monitor, |problem, sets, alike| {
        Ok(vec![
            span::rank(Data::of(problem), sets, monitor)?;
            alike.len()
        ])
    })
}

/// Each point's optimum with no penalty, or `None` if it is not finite, or if there are more groups
/// than rows. Where groups are aliased, it is the optimum nearest to the point.
pub fn refit(
    problem: &mut Problem,
    points: &[Grouped],
    threads: usize,
    monitor: &Monitor,
) -> Result<Vec<Option<Grouped>>> {
    let rows = problem.loss.weights().iter().filter(|&&w| w > 0.0).count();
    let intercepts = problem.design.nodes() - problem.design.columns();
    map_models(problem, points, threads, monitor, |problem, sets, alike| {
        if sets.len() > rows + intercepts {
            return Ok(vec![None; alike.len()]);
        }
        let span = Span::new(Data::of(problem), sets, monitor)?;
        let values_of = |nodes: &[f64]| sets.iter().map(|set| nodes[set[0]]).collect::<Vec<_>>();
        let start = values_of(&problem.nodes_of(&alike[0])?);
        let Some(optimum) = solve::optimum(Data::of(problem), &span, start, monitor)? else {
            return Ok(vec![None; alike.len()]);
        };
        let move_to_optimum = |point: &Grouped| {
            let mut nodes = problem.nodes_of(point)?;
            for (set, value) in sets.iter().zip(span.nearest(&optimum, &values_of(&nodes))) {
                set.iter().for_each(|&node| nodes[node] = value);
            }
            let revalue = |run: &Run| Run {
                value: nodes[run.first as usize],
                ..*run
            };
            Ok(Some(Grouped {
                intercept: problem.intercept(&nodes),
                runs: point.runs.iter().map(revalue).collect(),
            }))
        };
        alike.iter().map(move_to_optimum).collect()
    })
}

/// Calls `task` once for each stretch of points with the same groups, and joins the results.
fn map_models<T: Send>(
    problem: &mut Problem,
    points: &[Grouped],
    threads: usize,
    monitor: &Monitor,
    task: impl Fn(&Problem, &[Vec<usize>], &[Grouped]) -> Result<Vec<T>> + Sync,
) -> Result<Vec<T>> {
    let place = |run: &Run| (run.first, run.length, run.group);
    let same = |a: &Grouped, b: &Grouped| a.runs.iter().map(place).eq(b.runs.iter().map(place));
    let stretches: Vec<_> = points.chunk_by(same).collect();
    if problem.loss.is_quadratic() {
        problem.prepare(stretches.len(), threads, monitor)?;
    } else {
        problem.pool_rows(monitor)?;
    }
    let problem = &*problem;
    problem.ensure_working_memory(threads.min(stretches.len()))?;
    let results = map_parallel(stretches.into_iter(), threads, |alike| {
        let results = task(problem, &sets(problem, &alike[0])?, alike);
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
