//! Solved points as R vectors, and back.

use std::ops::Range;

use extendr_api::prelude::*;
use fusedpath_solver::error::require;
use fusedpath_solver::path::{End, Fit, Point, Status};
use fusedpath_solver::problem::Coefficients;
use fusedpath_solver::{memory, Error, Result};

use crate::convert::{from_one, Fields};

/// The most runs in a fit, as R's sparse matrices count their entries in 32 bits.
const MAX_RUNS: usize = i32::MAX as usize;

pub fn fit_to_r(fit: &Fit, scales: Vec<f64>) -> Result<Robj> {
    let points: Vec<_> = fit.paths.iter().flat_map(|path| &path.points).collect();
    let run_count: usize = points.iter().map(|point| point.runs.len()).sum();
    require(
        run_count <= MAX_RUNS,
        "the fit has over 2^31 runs; use a smaller grid",
    )?;
    // If R itself ran out of memory, it would jump across Rust.
    memory::ensure(40 * run_count + 200 * points.len() + 8 * scales.len())?;
    let reals = |field: fn(&Point) -> f64| points.iter().map(|point| field(point)).collect_robj();
    let counts = |field: fn(&Point) -> usize| {
        points
            .iter()
            .map(|point| field(point) as i32)
            .collect_robj()
    };
    let path = list!(
        lambda1 = reals(|point| point.lambda1),
        lambda2 = reals(|point| point.lambda2),
        nonzero = counts(|point| point.nonzero),
        df = counts(|point| point.groups),
        deviance = reals(|point| point.deviance),
        loss = reals(|point| point.loss),
        objective = reals(|point| point.objective),
        kkt = reals(|point| point.kkt.unwrap_or(f64::na())),
        status = points
            .iter()
            .map(|point| status_name(point.status))
            .collect_robj()
    );
    // One pass, as a long signal has millions of runs.
    let [mut first, mut length, mut group] = [run_count; 3].map(Integers::new);
    let mut value = Doubles::new(run_count);
    let slots =
        (first.iter_mut().zip(length.iter_mut())).zip(group.iter_mut().zip(value.iter_mut()));
    let runs = points.iter().flat_map(|point| &point.runs);
    for (run, ((first, length), (group, value))) in runs.zip(slots) {
        [*first, *length, *group] =
            [run.first + 1, run.length, run.group].map(|index| Rint::from(index as i32));
        *value = run.value.into();
    }
    let groups = list!(
        intercept = reals(|point| point.intercept),
        runs = counts(|point| point.runs.len()),
        first = first,
        length = length,
        group = group,
        value = value
    );
    let ends = fit
        .paths
        .iter()
        .map(|path| end_name(path.end))
        .collect_robj();
    let last = fit.paths.iter().scan(0, |count, path| {
        *count += path.points.len() as i32;
        Some(*count)
    });
    Ok(list!(
        last = last.collect::<Vec<_>>(),
        path = path,
        groups = groups,
        ends = ends,
        null_deviance = fit.null_deviance,
        scale = scales
    )
    .into())
}

fn status_name(status: Status) -> &'static str {
    match status {
        Status::Converged => "converged",
        Status::Unconverged => "unconverged",
        Status::Unbounded => "unbounded",
    }
}

fn end_name(end: End) -> &'static str {
    match end {
        End::Complete => "complete",
        End::TooManyNonzero => "max.nonzero",
        End::TooManyGroups => "max.groups",
        End::Saturated => "saturated",
    }
}

/// The `groups` of a fit, as R keeps them.
pub struct StoredPoints<'a> {
    intercept: &'a [f64],
    /// Where each point's runs begin, with their total last.
    offsets: Vec<usize>,
    first: &'a [i32],
    length: &'a [i32],
    value: &'a [f64],
}

const DAMAGED: Error = Error::Malformed("the stored coefficients are damaged");

impl<'a> StoredPoints<'a> {
    pub fn new(fields: &'a Fields) -> Result<Self> {
        let mut offsets = vec![0];
        for &runs in fields.integers("runs")? {
            offsets.push(offsets[offsets.len() - 1] + usize::try_from(runs).map_err(|_| DAMAGED)?);
        }
        let points = Self {
            intercept: fields.reals("intercept")?,
            offsets,
            first: fields.integers("first")?,
            length: fields.integers("length")?,
            value: fields.reals("value")?,
        };
        let lengths = [points.first.len(), points.length.len(), points.value.len()];
        let aligned = lengths == [points.offsets[points.offsets.len() - 1]; 3];
        aligned.then_some(points).ok_or(DAMAGED)
    }

    pub fn len(&self) -> usize {
        self.intercept.len()
    }

    pub fn intercept(&self, point: usize) -> Result<f64> {
        self.intercept.get(point).copied().ok_or(DAMAGED)
    }

    /// The columns and value of each run of a point.
    pub fn runs(
        &self,
        point: usize,
        columns: usize,
    ) -> Result<impl Iterator<Item = (Range<usize>, f64)> + '_> {
        let bounds = self.offsets.get(point..point + 2).ok_or(DAMAGED)?;
        let runs = (bounds[0]..bounds[1]).map(|run| {
            let first = from_one(self.first[run]);
            (
                first..first.saturating_add(self.length[run] as usize),
                self.value[run],
            )
        });
        let inside = runs.clone().all(|(span, _)| span.end <= columns);
        inside.then_some(runs).ok_or(DAMAGED)
    }

    pub fn coefficients(&self, point: usize, columns: usize) -> Result<Coefficients> {
        let (intercept, mut beta) = (self.intercept(point)?, memory::filled(0.0, columns)?);
        for (run, value) in self.runs(point, columns)? {
            beta[run].fill(value);
        }
        Ok(Coefficients { intercept, beta })
    }
}
