//! The signal approximator, between R lists and the solver.

use extendr_api::prelude::*;
use fusedpath_solver::signal::{self, Family, Layout, Problem, Signal, Weights};
use fusedpath_solver::Result;

use crate::convert::Fields;
use crate::points::{fit_to_r, read_points};
use crate::supervise::{employ, reply, supervise};

/// With no `lambda2`, one is chosen at the least `lambda1`, and `noise` is returned with the fit.
#[extendr]
fn rust_signal_fit(problem: Robj, task: Robj, poll: Robj) -> List {
    reply(|| {
        let (problem, task) = (Fields::new(&problem)?, Fields::new(&task)?);
        let build = read_problem(&problem)?;
        let (lambda1, lambda2) = (task.reals("lambda1")?, task.reals("lambda2")?);
        let (tolerance, threads) = (task.real("tol")?, task.count("threads")?);
        let family = match task.text("family")? {
            "poisson" => Family::Poisson,
            "logistic" => Family::Binomial,
            _ => Family::Gaussian,
        };
        let (fit, noise, observed) = supervise(&poll, |monitor| {
            let problem = build()?.with_family(family);
            let (fit, noise) = if lambda2.is_empty() {
                let (fit, noise) =
                    signal::fit_tuned(&problem, lambda1, tolerance, threads, monitor)?;
                (fit, vec![noise])
            } else {
                (
                    signal::fit(&problem, lambda1, lambda2, tolerance, threads, monitor)?,
                    Vec::new(),
                )
            };
            Ok((fit, noise, problem.observed()))
        })?;
        let solved = fit_to_r(&fit)?;
        Ok(list!(solved = solved, noise = noise, nobs = observed as i32).into())
    })
}

#[extendr]
fn rust_signal_certify(problem: Robj, points: Robj, poll: Robj) -> List {
    reply(|| {
        let (problem, fields) = (Fields::new(&problem)?, Fields::new(&points)?);
        let (build, points) = (read_problem(&problem)?, read_points(&fields)?);
        let (size, lambdas) = (problem.reals("y")?.len(), fields.lambdas()?);
        let certificates = employ(&fields, &poll, |workers| {
            let problem = build()?;
            problem.ensure_working_memory(workers.threads.min(points.len()))?;
            workers.map(points.iter().zip(lambdas), |(point, lambdas)| {
                workers.monitor.advance(1);
                signal::certify(&problem, lambdas, &point.values(size)?, workers.monitor)
            })
        })?;
        Ok(certificates.into())
    })
}

/// Returns a function that builds the problem on the solver's thread. With no edges given, the
/// graph is a chain.
fn read_problem<'a>(fields: &'a Fields) -> Result<impl FnOnce() -> Result<Problem<'a>> + Send> {
    let y = fields.reals("y")?;
    let (weights, factor) = (
        read_weights(fields, "weights")?,
        read_weights(fields, "factor")?,
    );
    let edges = fields
        .optional("from")
        .map(|_| fields.edges())
        .transpose()?;
    Ok(move || {
        let layout = edges.map_or(Ok(Layout::Chain), |edges| Layout::new(y.len(), edges))?;
        Problem::new(Signal::new(y, weights)?, factor, layout)
    })
}

/// An empty vector stands for weights that are all 1.
fn read_weights<'a>(fields: &'a Fields, name: &str) -> Result<Weights<'a>> {
    Ok(match fields.reals(name)? {
        [] => Weights::Same(1.0),
        weights => Weights::Each(weights),
    })
}

extendr_module! {
    mod signal;
    fn rust_signal_fit;
    fn rust_signal_certify;
}
