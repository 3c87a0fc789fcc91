//! The refit on each stored point's groups, and the rank of those groups.

use extendr_api::prelude::*;

use crate::convert::Fields;
use crate::points::read_points;
use crate::problem::read_regression;
use crate::supervise::{employ, reply};

/// The `intercept` of each point and the `value` of each run. They are the old ones where a point
/// is not `refitted`.
#[extendr]
fn rust_refit(problem: Robj, points: Robj, poll: Robj) -> List {
    reply(|| {
        let (problem, task) = (Fields::new(&problem)?, Fields::new(&points)?);
        let (regression, points) = (read_regression(&problem)?, read_points(&task)?);
        let refits = employ(&task, &poll, |workers| regression.refit(&points, workers))?;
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
        let (regression, points) = (read_regression(&problem)?, read_points(&task)?);
        let ranks = employ(&task, &poll, |workers| regression.ranks(&points, workers))?;
        Ok(ranks.into_iter().map(|rank| rank as i32).collect_robj())
    })
}

extendr_module! {
    mod refit;
    fn rust_refit;
    fn rust_rank;
}
