//! Many points of one problem, along warm-started routes.

mod limits;
mod recession;
mod recorder;
mod route;

pub use limits::{lambda1_max, lambda2_max, Lambda, Limit};
pub use recession::seek;
pub use route::{Route, Stops};

use crate::error::require;
use crate::method::{Context, Settings, Solver};
use crate::output::{Coefficients, End, Fit, GroupFinder, Path, Status};
use crate::problem::Problem;
use crate::work::{map_parallel, Monitor};
use crate::{memory, Result};
use recession::is_unbounded;
use recorder::record;

/// With no finite optimum, the solver stops once the forces are this small.
const UNBOUNDED_TOLERANCE: f64 = 1e-4;

/// Solves the routes. They are independent, so the result does not depend on `threads`. The monitor
/// counts points.
pub fn fit(
    problem: &Problem,
    routes: &[Route],
    stops: Stops,
    settings: Settings,
    threads: usize,
    monitor: &Monitor,
) -> Result<Fit> {
    problem.ensure_working_memory(threads.min(routes.len()))?;
    for &(lambda1, lambda2) in routes.iter().flat_map(|route| &route.points) {
        check_lambdas((lambda1, lambda2))?;
        is_unbounded(problem, lambda1, lambda2, monitor)?;
    }
    let fitter = Fitter {
        problem,
        stops,
        settings,
        monitor,
    };
    // The last routes have the most sets, so starting with them balances the threads.
    let paths = map_parallel(routes.iter().rev(), threads, |route| fitter.follow(route))?;
    let columns = problem.design.columns();
    let shapes = &problem.design.shapes()[..columns];
    Ok(Fit {
        columns,
        scales: Some(shapes.iter().map(|shape| shape.scale).collect()),
        paths: paths.into_iter().rev().flatten().collect(),
        null_deviance: (problem.null_deviance).get(|| limits::null_deviance(problem, monitor))?,
    })
}

/// The certificate of any coefficients, from them and the data alone.
pub fn certify(
    problem: &Problem,
    (lambda1, lambda2): (f64, f64),
    coefficients: Coefficients,
    monitor: &Monitor,
) -> Result<f64> {
    check_lambdas((lambda1, lambda2))?;
    problem.ensure_working_memory(1)?;
    let context = Context::exact(problem, lambda1, lambda2, monitor);
    Solver::new(&context, problem.node_values(coefficients)?).certify(&context)
}

fn check_lambdas((lambda1, lambda2): (f64, f64)) -> Result<()> {
    let usable = |lambda: f64| lambda >= 0.0 && lambda.is_finite();
    require(
        usable(lambda1) && usable(lambda2),
        "a lambda is missing, negative or not finite",
    )
}

struct Fitter<'a> {
    problem: &'a Problem<'a>,
    stops: Stops,
    settings: Settings,
    monitor: &'a Monitor,
}

impl<'a> Fitter<'a> {
    fn follow(&self, route: &Route) -> Result<Vec<Path>> {
        let start = route
            .start
            .as_ref()
            .map(|at| self.problem.nodes_of(at))
            .transpose()?;
        let first = self.context(route.points.first().copied().unwrap_or_default())?;
        let mut solver = Solver::new(&first, self.starting_values(&first, start));
        let mut finder = GroupFinder::new(self.problem.design.nodes())?;
        let mut paths = Vec::<Path>::new();
        for lambdas in route.points.chunk_by(|a, b| a.1 == b.1) {
            if paths.last().map(|path| path.end) == Some(End::TooManyGroups) {
                self.monitor.advance(lambdas.len());
                continue;
            }
            memory::reserve(&mut paths, 1)?;
            paths.push(self.path(lambdas, &mut solver, &mut finder)?);
        }
        if let Some(path) = paths.last_mut() {
            let reached = path.points.last().map(|at| (at.lambda1, at.lambda2));
            if reached.as_ref() == route.points.last() {
                path.end = End::Complete;
            }
        }
        Ok(paths)
    }

    fn path(
        &self,
        lambdas: &[(f64, f64)],
        solver: &mut Solver<'a>,
        finder: &mut GroupFinder,
    ) -> Result<Path> {
        let (mut points, mut end) = (Vec::new(), End::Complete);
        for &at in lambdas {
            let context = self.context(at)?;
            let outcome = solver.solve(&context)?;
            let mut point = record(&context, solver, outcome, finder)?;
            if is_unbounded(self.problem, at.0, at.1, self.monitor)? {
                point.status = Status::Unbounded;
            }
            end = self.stops.end_at(&point);
            memory::reserve(&mut points, 1)?;
            points.push(point);
            self.monitor.advance(1);
            if end != End::Complete {
                break;
            }
        }
        if points.len() == lambdas.len() && end != End::TooManyGroups {
            end = End::Complete;
        }
        self.monitor.advance(lambdas.len() - points.len());
        Ok(Path { points, end })
    }

    fn context(&self, (lambda1, lambda2): (f64, f64)) -> Result<Context<'a>> {
        let mut settings = self.settings;
        if is_unbounded(self.problem, lambda1, lambda2, self.monitor)? {
            settings.tolerance = settings.tolerance.max(UNBOUNDED_TOLERANCE);
            settings.max_iterations = settings.max_iterations.min(200);
        }
        Ok(Context {
            settings,
            ..Context::exact(self.problem, lambda1, lambda2, self.monitor)
        })
    }

    /// A start from a distant point could bring forces so large that they swamp the data's.
    fn starting_values(&self, context: &Context, start: Option<Vec<f64>>) -> Vec<f64> {
        let zero = vec![0.0; self.problem.design.nodes()];
        let objective =
            |beta: &[f64]| self.problem.deviance(beta) / 2.0 + context.penalty.value(beta);
        let start = start.filter(|start| objective(start) < objective(&zero));
        start.unwrap_or(zero)
    }
}
