//! The refit on each stored point's groups, and the rank of those groups.

use extendr_api::prelude::*;
use fusedpath_solver::error::require;
use fusedpath_solver::path::Run;
use fusedpath_solver::refit::{self, Grouped};
use fusedpath_solver::{memory, Result};

use crate::convert::Fields;
use crate::points::StoredPoints;
use crate::problem::{read_matrix, read_problem};
use crate::supervise::{reply, supervise};

/// The `intercept` of each point and the `value` of each run. They are the old ones where a point
/// is not `refitted`.
#[extendr]
fn rust_refit(problem: Robj, points: Robj, poll: Robj) -> List {
    reply(|| {
        let (problem, task) = (Fields::new(&problem)?, Fields::new(&points)?);
        let (build, points) = (read_problem(&problem)?, read_points(&task, &problem)?);
        let threads = task.count("threads")?;
        let refits = supervise(&poll, |monitor| {
            refit::refit(&mut build(monitor)?, &points, threads, monitor)
        })?;
        let best = || {
            refits
                .iter()
                .zip(&points)
                .map(|(new, old)| new.as_ref().unwrap_or(old))
        };
        let values: Vec<_> = best()
            .flat_map(|point| &point.runs)
            .map(|run| run.value)
            .collect();
        Ok(list!(
            intercept = best().map(|point| point.intercept).collect_robj(),
            value = values,
            refitted = refits.iter().map(Option::is_some).collect_robj()
        )
        .into())
    })
}

#[extendr]
fn rust_rank(problem: Robj, points: Robj, poll: Robj) -> List {
    reply(|| {
        let (problem, task) = (Fields::new(&problem)?, Fields::new(&points)?);
        let (build, points) = (read_problem(&problem)?, read_points(&task, &problem)?);
        let threads = task.count("threads")?;
        let ranks = supervise(&poll, |monitor| {
            refit::ranks(&mut build(monitor)?, &points, threads, monitor)
        })?;
        Ok(ranks.into_iter().map(|rank| rank as i32).collect_robj())
    })
}

fn read_points(fields: &Fields, problem: &Fields) -> Result<Vec<Grouped>> {
    let (stored, columns) = (StoredPoints::new(fields)?, read_matrix(problem)?.columns());
    let groups = fields.integers("group")?;
    require(
        groups.len() == fields.reals("value")?.len(),
        "the stored coefficients are damaged",
    )?;
    // The points, their refits and the reply.
    memory::ensure(groups.len() * (2 * size_of::<Run>() + 16))?;
    let mut groups = groups.iter();
    let read_point = |point| {
        let runs = stored.runs(point, columns)?.zip(groups.by_ref());
        let runs = runs.map(|((columns, value), &group)| Run {
            first: columns.start as u32,
            length: columns.len() as u32,
            group: group as u32,
            value,
        });
        Ok(Grouped {
            intercept: stored.intercept(point)?,
            runs: runs.collect(),
        })
    };
    (0..stored.len()).map(read_point).collect()
}

extendr_module! {
    mod refit;
    fn rust_refit;
    fn rust_rank;
}
