//! Fits a regression, finds its largest lambdas, and certifies its points.

use extendr_api::prelude::*;
use fusedpath_solver::error::require;
use fusedpath_solver::method::{Huber, Method, Settings};
use fusedpath_solver::path::{self, Fit, Route, Stops};
use fusedpath_solver::work::{map_parallel, Monitor};
use fusedpath_solver::{Error, Result};

use crate::convert::Fields;
use crate::points::{fit_to_r, StoredPoints};
use crate::problem::read_problem;
use crate::supervise::{reply, supervise};

/// Fits each of the batch's `jobs`. They share its `threads`.
#[extendr]
fn rust_fit(batch: Robj, poll: Robj) -> List {
    reply(|| {
        let batch = Fields::new(&batch)?;
        let (jobs, threads) = (batch.lists("jobs")?, batch.count("threads")?);
        let starts = jobs
            .iter()
            .map(|job| job.optional("start").map(Fields::new).transpose());
        let starts = starts.collect::<Result<Vec<_>>>()?;
        let fitters = jobs
            .iter()
            .zip(&starts)
            .map(|(job, start)| read_job(job, start.as_ref()));
        let fitters = fitters.collect::<Result<Vec<_>>>()?;
        let share = threads / jobs.len().max(1);
        let fits = supervise(&poll, |monitor| {
            map_parallel(fitters.into_iter(), threads, |fit| {
                fit(share.max(1), monitor)
            })
        })?;
        let fits = fits.into_iter().map(|(fit, scales)| fit_to_r(&fit, scales));
        Ok(List::from_values(fits.collect::<Result<Vec<_>>>()?).into())
    })
}

/// Given threads, gives the fit and the scale of each column.
type Fitter<'a> = Box<dyn FnOnce(usize, &Monitor) -> Result<(Fit, Vec<f64>)> + Send + 'a>;

/// The job's points are cut into routes of the given `lengths`. `start` has a point for each route.
fn read_job<'a>(job: &'a Fields, start: Option<&'a Fields>) -> Result<Fitter<'a>> {
    let (build, settings) = (read_problem(job)?, read_settings(job)?);
    let starts = start.map(StoredPoints::new).transpose()?;
    let (lambda1, lambda2) = (job.reals("lambda1")?, job.reals("lambda2")?);
    require(lambda1.len() == lambda2.len(), "a point lacks a lambda")?;
    let lengths = job.integers("lengths")?;
    let stops = Stops {
        max_nonzero: job.count("max.nonzero")?,
        max_groups: job.count("max.groups")?,
        min_deviance: job.real("min.deviance")?,
    };
    Ok(Box::new(move |threads, monitor| {
        let mut problem = build(monitor)?;
        let columns = problem.design.columns();
        let mut points = lambda1.iter().copied().zip(lambda2.iter().copied());
        let routes = lengths.iter().enumerate().map(|(route, &length)| {
            let start = starts.as_ref().map(|at| at.coefficients(route, columns));
            Ok(Route {
                points: points.by_ref().take(length as usize).collect(),
                start: start.transpose()?,
            })
        });
        let routes = routes.collect::<Result<Vec<_>>>()?;
        let fit = path::fit(&mut problem, &routes, stops, settings, threads, monitor)?;
        let shapes = &problem.design.shapes()[..columns];
        Ok((fit, shapes.iter().map(|shape| shape.scale).collect()))
    }))
}

/// For each lambda that is `wanted`, its exact maximum and the top of its grid.
#[extendr]
fn rust_lambda_max(problem: Robj, wanted: Robj, poll: Robj) -> List {
    reply(|| {
        let (problem, wanted) = (Fields::new(&problem)?, Fields::new(&wanted)?);
        let build = read_problem(&problem)?;
        let wanted = [wanted.flag("lambda1")?, wanted.flag("lambda2")?];
        let limits = supervise(&poll, |monitor| {
            let mut problem = build(monitor)?;
            problem.pool_rows(monitor)?;
            let finders = [path::lambda1_max, path::lambda2_max]
                .into_iter()
                .zip(wanted);
            let limits = finders
                .filter(|&(_, wanted)| wanted)
                .map(|(find, _)| find(&problem, monitor));
            limits.collect::<Result<Vec<_>>>()
        })?;
        let exact: Vec<_> = limits.iter().map(|limit| limit.exact).collect();
        let top: Vec<_> = limits.iter().map(|limit| limit.top).collect();
        Ok(list!(exact = exact, top = top).into())
    })
}

#[extendr]
fn rust_certify(problem: Robj, points: Robj, poll: Robj) -> List {
    reply(|| {
        let (problem, fields) = (Fields::new(&problem)?, Fields::new(&points)?);
        let (build, points) = (read_problem(&problem)?, StoredPoints::new(&fields)?);
        let lambdas = fields
            .reals("lambda1")?
            .iter()
            .zip(fields.reals("lambda2")?);
        let threads = fields.count("threads")?;
        let certificates = supervise(&poll, |monitor| {
            let problem = build(monitor)?;
            map_parallel(
                lambdas.enumerate(),
                threads,
                |(index, (&lambda1, &lambda2))| {
                    let coefficients = points.coefficients(index, problem.design.columns())?;
                    monitor.advance(1);
                    path::certify(&problem, (lambda1, lambda2), coefficients, monitor)
                },
            )
        })?;
        Ok(certificates.into())
    })
}

/// The deviance of each point on other data. `scale` takes its values to that problem's columns.
#[extendr]
fn rust_deviance(problem: Robj, points: Robj, poll: Robj) -> List {
    reply(|| {
        let (problem, fields) = (Fields::new(&problem)?, Fields::new(&points)?);
        let (build, points) = (read_problem(&problem)?, StoredPoints::new(&fields)?);
        let (scale, threads) = (fields.reals("scale")?, fields.count("threads")?);
        let deviances = supervise(&poll, |monitor| {
            let mut problem = build(monitor)?;
            problem.prepare(points.len(), threads, monitor)?;
            map_parallel(0..points.len(), threads, |index| {
                monitor.check()?;
                let mut at = points.coefficients(index, scale.len())?;
                at.beta
                    .iter_mut()
                    .zip(scale)
                    .for_each(|(value, scale)| *value *= scale);
                Ok(problem.deviance(&problem.node_values(at)?))
            })
        })?;
        Ok(deviances.into())
    })
}

fn read_settings(task: &Fields) -> Result<Settings> {
    let method = match (task.text("method")?, task.text("solver")?) {
        ("exact", "auto") => Method::Newton,
        ("exact", "coordinate") => Method::Coordinate,
        ("huber", solver) => Method::Huber(Huber {
            newton: solver == "auto",
            sharpness: task.real("huber.m")?,
            sweeps: task.count("huber.steps")?,
        }),
        ("naive", _) => Method::Naive,
        _ => return Err(Error::Malformed("the method is unknown")),
    };
    Ok(Settings {
        method,
        tolerance: task.real("tol")?,
        max_iterations: task.count("maxit")?,
    })
}

extendr_module! {
    mod regression;
    fn rust_fit;
    fn rust_lambda_max;
    fn rust_certify;
    fn rust_deviance;
}
