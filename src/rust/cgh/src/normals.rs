//! What normal arrays say about a segment (Tibshirani and Wang 2008).

use crate::input::Probes;
use crate::profile::{Profile, Segment};
use crate::significance::{dependent_tests, p_value, q_values};
use crate::track::Track;
use fusedpath_solver::work::Monitor;
use fusedpath_solver::{memory, Result};

/// One normal array, ready to give its centred mean in any region.
pub struct Array {
    profile: Profile,
    /// The chromosome and start of each position, in that order.
    places: Vec<(usize, f64)>,
    /// The weight and the weighted sum before each position, and then of all.
    totals: Vec<[f64; 2]>,
}

impl Array {
    pub fn new(probes: Probes, mut tracks: Vec<Track>, profile: Profile) -> Result<Self> {
        let len = tracks.iter().map(|track| track.values.len()).sum();
        let (mut places, mut totals) = (Vec::new(), vec![[0.0; 2]]);
        memory::reserve(&mut places, len)?;
        memory::reserve(&mut totals, len)?;
        tracks.sort_by_key(|track| track.arm.id);
        for track in tracks {
            let baseline = profile.baseline.of(track.arm.kind);
            for ((&row, y), w) in track.rows.iter().zip(track.values).zip(track.weights) {
                let [weight, sum] = totals[places.len()];
                totals.push([weight + w, sum + w * (y - baseline)]);
                places.push((track.arm.id, probes.starts[row]));
            }
        }
        Ok(Self {
            profile,
            places,
            totals,
        })
    }

    /// The mean of the positions that start within a `segment` of `probes`.
    fn mean(&self, probes: Probes, segment: &Segment) -> Option<f64> {
        let start = (segment.chromosome, probes.starts[segment.first]);
        let end = (segment.chromosome, probes.ends[segment.last]);
        let before = self.totals[self.places.partition_point(|&place| place < start)];
        let through = self.totals[self.places.partition_point(|&place| place <= end)];
        (through[0] > before[0]).then(|| (through[1] - before[1]) / (through[0] - before[0]))
    }
}

/// Any number of normal arrays. With none, a segment is tested against the baseline alone.
#[derive(Default)]
pub struct Normals {
    arrays: Vec<Array>,
    /// The sorted p-values of the arrays' own segments, each tested against the other arrays.
    null: Vec<f64>,
}

impl Normals {
    pub fn new(probes: Probes, arrays: Vec<Array>, monitor: &Monitor) -> Result<Self> {
        let mut null = Vec::new();
        // A single array cannot tell its own noise from what the platform shows in every sample.
        for array in arrays.iter().filter(|_| arrays.len() > 1) {
            monitor.check()?;
            let others = arrays.iter().filter(|&other| !std::ptr::eq(other, array));
            null.extend(p_values(probes, &array.profile, others));
        }
        null.sort_unstable_by(f64::total_cmp);
        Ok(Self { arrays, null })
    }

    /// Sets the q-values, from the false discoveries that the model expects or, if that is more,
    /// that a normal array yields.
    pub fn test(&self, probes: Probes, profile: &mut Profile) {
        let arrays = self.arrays.len().max(1) as f64;
        let seen = |p| self.null.partition_point(|&null| null <= p) as f64 / arrays;
        let tests = dependent_tests(profile.segments.len());
        let p = p_values(probes, profile, self.arrays.iter());
        let q = q_values(&p, |p| seen(p).max(p * tests));
        for (segment, q) in profile.segments.iter_mut().zip(q) {
            segment.q = q;
        }
    }
}

fn p_values<'a>(
    probes: Probes,
    profile: &Profile,
    arrays: impl Iterator<Item = &'a Array> + Clone,
) -> Vec<f64> {
    let test = |(index, segment)| {
        let means = arrays.clone().filter_map(|a| a.mean(probes, segment));
        p_value(profile, index, median(means.collect()))
    };
    profile.segments.iter().enumerate().map(test).collect()
}

/// Zero if there are no values.
fn median(mut values: Vec<f64>) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    match values.len() {
        0 => 0.0,
        len => (values[(len - 1) / 2] + values[len / 2]) / 2.0,
    }
}
