//! Segments of constant copy number.
//!
//! The fused lasso finds every jump, but shrinks it and spreads it over a staircase. So its jumps
//! serve only as candidates: the best subset at a price per breakpoint is kept, those that slow
//! waves explain are dropped, and the others are moved to their best places.

mod model;
mod noise;
mod partition;
mod prune;
mod track;
mod waves;

use std::ops::Range;

use fusedpath_solver::error::require;
use fusedpath_solver::signal::{solve_chain, Weights};
use fusedpath_solver::work::{map_parallel, Monitor};
use fusedpath_solver::{memory, Result};
use model::Proposal;
pub use track::Probes;
use track::Track;

/// The fused lasso's λ2, in noise SDs. A stretch survives it if its length times its height
/// exceeds 2 λ2, which screens out bursts of two to four probes and little else.
const CANDIDATE_LAMBDA: f64 = 5.0;

#[derive(Debug, Clone, Copy)]
pub struct Settings {
    /// Divides the price of a breakpoint.
    pub sensitivity: f64,
    /// Lower values are raised to this.
    pub floor: f64,
    pub threads: usize,
}

/// Consecutive probes with one mean.
#[derive(Debug, Clone, PartialEq)]
pub struct Segment {
    /// The indices of its first and last usable probes.
    pub first: usize,
    pub last: usize,
    /// The number of usable probes.
    pub probes: usize,
    pub mean: f64,
    /// The standard error of `mean`, allowing for waves.
    pub error: f64,
}

/// One sample's result.
#[derive(Debug, Clone, PartialEq)]
pub struct Profile {
    pub segments: Vec<Segment>,
    /// The SD of a probe of average weight, once outliers are clipped.
    pub noise: f64,
    /// The SD of the waves, or zero if the noise is white.
    pub waves: f64,
    /// The number of values that were clipped.
    pub outliers: usize,
}

/// Segments each sample, which is a list of chromosomes, each a range of `probes`.
pub fn segment(
    probes: Probes,
    samples: &[Vec<Range<usize>>],
    settings: Settings,
    monitor: &Monitor,
) -> Result<Vec<Profile>> {
    require(
        settings.sensitivity > 0.0,
        "the sensitivity is not positive",
    )?;
    require(settings.floor.is_finite(), "the floor is not finite")?;
    probes.check(samples.iter().flatten())?;
    let each = Settings {
        threads: (settings.threads / samples.len().max(1)).max(1),
        ..settings
    };
    map_parallel(samples.iter(), settings.threads, |chromosomes| {
        let profile = segment_sample(probes, chromosomes, each, monitor);
        monitor.advance(1);
        profile
    })
}

fn segment_sample(
    probes: Probes,
    chromosomes: &[Range<usize>],
    settings: Settings,
    monitor: &Monitor,
) -> Result<Profile> {
    let threads = settings.threads;
    let unit = probes.mean_weight(chromosomes);
    let mut tracks = map_parallel(chromosomes.iter(), threads, |rows| {
        monitor.check()?;
        Track::new(probes, rows.clone(), unit, settings.floor)
    })?;
    tracks.retain(|track| !track.values.is_empty());

    let rough_sd = noise::robust_sd(&tracks)?;
    let clip = |track: &mut Track| monitor.check().map(|()| track.clip_outliers(rough_sd));
    let outliers: usize = map_parallel(tracks.iter_mut(), threads, clip)?.iter().sum();
    let sd = noise::efficient_sd(&tracks, rough_sd);

    let caution = tail_factor(outliers, &tracks) / settings.sensitivity;
    let proposals = map_parallel(tracks.iter(), threads, |track| {
        propose(track, sd, caution, monitor)
    })?;
    let noise = model::choose(&proposals, sd, monitor)?;
    let segments = map_parallel(proposals.iter(), threads, |proposal| {
        let settled = proposal.settle(noise, monitor)?;
        let bounds = proposal.track.join_deletions(&settled, settings.floor);
        memory::ensure(2 * bounds.len() * size_of::<Segment>())?;
        let describe = |ends: &[usize]| proposal.track.segment(probes, ends[0]..ends[1], noise);
        Ok(bounds.windows(2).map(describe).collect::<Vec<_>>())
    })?;
    Ok(Profile {
        segments: segments.concat(),
        noise: sd,
        waves: noise.wave_sd(),
        outliers,
    })
}

/// The best subset of the fused lasso's jumps, were the noise white.
fn propose<'a>(track: &'a Track, sd: f64, caution: f64, monitor: &Monitor) -> Result<Proposal<'a>> {
    let (weights, edges) = (Weights::Each(&track.weights), Weights::Same(1.0));
    // Differences whose squares underflow give an SD of zero, and are no jumps.
    let lambda2 = CANDIDATE_LAMBDA * sd.max(1e-150) * caution.min(1.0);
    let runs = solve_chain(&track.values, weights, edges, lambda2, monitor)?;
    let price = price(track.values.len()) * caution;
    let candidates = runs.iter().map(|run| run.end);
    let bounds = partition::best_subset(
        &track.values,
        &track.weights,
        candidates,
        price * sd * sd,
        monitor,
    )?;
    Ok(Proposal {
        track,
        bounds,
        price,
    })
}

/// The squared z-score that a breakpoint must reach on a chromosome of `len` probes.
///
/// The largest squared z-score of a stretch of noise grows as `2 log n`, and a stretch takes two
/// breakpoints. On short chromosomes the risk is a single one, hence the lower limit.
fn price(len: usize) -> f64 {
    ((len as f64).ln() + 4.0).max(11.0)
}

/// Raises the price where more than 2% of values were clipped, which normal noise stays below:
/// heavy tails also make short bursts. A few outliers in a short profile count for little.
fn tail_factor(outliers: usize, tracks: &[Track]) -> f64 {
    let len: usize = tracks.iter().map(|track| track.values.len()).sum();
    let excess = outliers as f64 / (len + 200) as f64 - 0.02;
    (1.0 + 12.0 * excess).clamp(1.0, 1.5)
}
