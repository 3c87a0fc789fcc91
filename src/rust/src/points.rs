//! Solved points as R vectors, and back.

use extendr_api::prelude::*;
use fusedpath_solver::{memory, require, End, Fit, Grouped, Point, Result, Run, Status};

use crate::convert::Fields;

/// The most runs in a fit, as R's sparse matrices count their entries in 32 bits.
const MAX_RUNS: usize = i32::MAX as usize;

pub fn fit_to_r(fit: &Fit) -> Result<Robj> {
    let scales = fit.scales.as_deref().unwrap_or_default();
    let points: Vec<_> = fit.points().collect();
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

/// Reads the `groups` of a fit, as R keeps them.
pub fn read_points(fields: &Fields) -> Result<Vec<Grouped>> {
    let (intercepts, counts) = (fields.reals("intercept")?, fields.integers("runs")?);
    let [first, length, group] = [
        fields.integers("first")?,
        fields.integers("length")?,
        fields.integers("group")?,
    ];
    let value = fields.reals("value")?;
    let sound = intercepts.len() == counts.len()
        && counts.iter().all(|&count| count >= 0)
        && counts.iter().map(|&count| count as usize).sum::<usize>() == value.len()
        && [first, length, group].map(<[i32]>::len) == [value.len(); 3];
    require(sound, "the stored coefficients are damaged")?;
    // Room for the points, and for as much again in reply.
    memory::ensure(3 * value.len() * size_of::<Run>())?;
    // `NA` and negative numbers land out of any range.
    let mut runs = (0..value.len()).map(|run| Run {
        first: (first[run] as u32).wrapping_sub(1),
        length: length[run] as u32,
        group: group[run] as u32,
        value: value[run],
    });
    let point = |(&intercept, &count): (&f64, &i32)| Grouped {
        intercept,
        runs: runs.by_ref().take(count as usize).collect(),
    };
    Ok(intercepts.iter().zip(counts).map(point).collect())
}
