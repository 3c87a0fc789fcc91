//! Segmentation of copy-number profiles.

use std::ops::Range;

use extendr_api::prelude::*;
use fusedpath_cgh::{segment, Probes, Profile, Segment, Settings};
use fusedpath_solver::{memory, Result};

use crate::convert::Fields;
use crate::supervise::{reply, supervise};

#[extendr]
fn rust_segment(job: Robj, poll: Robj) -> List {
    reply(|| {
        let job = Fields::new(&job)?;
        let probes = Probes {
            positions: job.reals("start")?,
            values: job.reals("log2")?,
            weights: job.reals("weight")?,
        };
        let settings = Settings {
            sensitivity: job.real("sensitivity")?,
            floor: job.real("floor")?,
            threads: job.count("threads")?,
        };
        let samples = samples(job.integers("run_ends")?, job.integers("run_samples")?);
        let profiles = supervise(&poll, |monitor| {
            segment(probes, &samples, settings, monitor)
        })?;
        to_columns(&profiles)
    })
}

/// Each sample's chromosomes, from the last row and the sample of each chromosome.
fn samples(ends: &[i32], owners: &[i32]) -> Vec<Vec<Range<usize>>> {
    let ends = ends.iter().map(|&end| end as usize);
    let mut ranges = [0]
        .into_iter()
        .chain(ends.clone())
        .zip(ends)
        .map(|(from, to)| from..to);
    let take = |sample: &[i32]| ranges.by_ref().take(sample.len()).collect();
    owners.chunk_by(|a, b| a == b).map(take).collect()
}

fn to_columns(profiles: &[Profile]) -> Result<Robj> {
    let segments = || profiles.iter().flat_map(|profile| &profile.segments);
    memory::ensure(2 * segments().count() * size_of::<Segment>())?;
    let column = |field: fn(&Segment) -> f64| segments().map(field).collect::<Vec<_>>();
    let per_sample = |field: fn(&Profile) -> f64| profiles.iter().map(field).collect::<Vec<_>>();
    let columns = list!(
        first = column(|segment| segment.first as f64 + 1.0),
        last = column(|segment| segment.last as f64 + 1.0),
        probes = column(|segment| segment.probes as f64),
        mean = column(|segment| segment.mean),
        se = column(|segment| segment.error),
        noise = per_sample(|profile| profile.noise),
        waves = per_sample(|profile| profile.waves),
        outliers = per_sample(|profile| profile.outliers as f64)
    );
    Ok(columns.into())
}

extendr_module! {
    mod segment;
    fn rust_segment;
}
