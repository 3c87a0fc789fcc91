//! Finds the segments of one sample.
//!
//! The fused lasso finds every jump, but shrinks it and spreads it over a staircase. So its jumps
//! serve only as candidates: the best subset at a price per breakpoint is kept, those that slow
//! waves explain are dropped, and the others are moved to their best places.

use std::ops::Range;

use crate::input::{Probes, Settings};
use crate::noise::Noise;
use crate::profile::{Profile, Segment};
use crate::track::Track;
use crate::waviness::{self, Proposal};
use crate::{arms, prune, spread, subset};
use fusedpath_solver::signal::{solve_chain, Weights};
use fusedpath_solver::work::{map_parallel, Monitor};
use fusedpath_solver::{memory, Result};

/// The fused lasso's λ2, in noise SDs. A stretch survives it if its length times its height
/// exceeds 2 λ2, which screens out bursts of two to four probes and little else.
const CANDIDATE_LAMBDA: f64 = 5.0;
/// So few values do not part two homozygous deletions.
const STRAYS: usize = 3;

/// Clips the outliers of `tracks` and segments them. The result is not yet centred or tested.
pub fn find(
    probes: Probes,
    tracks: &mut [Track],
    settings: Settings,
    monitor: &Monitor,
) -> Result<Profile> {
    let threads = settings.threads;
    let rough_sd = spread::robust_sd(tracks)?;
    let clip = |track: &mut Track| monitor.check().and_then(|()| track.clip_outliers(rough_sd));
    let outliers: usize = map_parallel(tracks.iter_mut(), threads, clip)?.iter().sum();
    let sd = spread::efficient_sd(tracks, rough_sd);

    let caution = tail_factor(outliers, tracks);
    let propose_all = |caution| {
        map_parallel(tracks.iter(), threads, |track| {
            propose(track, sd, caution, monitor)
        })
    };
    // The noise is judged at the usual price: cheaper breakpoints would soak up the waves.
    let mut proposals = propose_all(caution)?;
    let noise = waviness::choose(&proposals, sd, monitor)?;
    if settings.sensitivity != 1.0 {
        proposals = propose_all(caution / settings.sensitivity)?;
    }
    let segments = map_parallel(proposals.iter(), threads, |proposal| {
        let (track, settled) = (proposal.track, proposal.settle(noise, monitor)?);
        let bounds = join_deletions(track, &settled, settings.no_copies());
        memory::ensure(2 * bounds.len() * size_of::<Segment>())?;
        let jumps = [None]
            .into_iter()
            .chain(prune::jumps(track, &bounds, noise).map(Some));
        let segment = |(ends, jump): (&[usize], _)| Segment {
            jump,
            ..describe(probes, track, ends[0]..ends[1], noise)
        };
        Ok(Vec::from_iter(bounds.windows(2).zip(jumps).map(segment)))
    })?;
    let mut segments = segments.concat();
    // Noise is measured between neighbours, so it is unknown where no probe has one.
    if tracks.iter().all(|track| track.values.len() == 1) {
        segments
            .iter_mut()
            .for_each(|segment| segment.error = f64::NAN);
    }
    Ok(Profile {
        segments,
        noise: sd,
        waves: noise.wave_sd(),
        outliers,
        arms: tracks.len(),
        ..Profile::default()
    })
}

/// The `bounds` less those inside a homozygous deletion, where the values are the log of
/// background noise and a few stray ones may look normal.
fn join_deletions(track: &Track, bounds: &[usize], no_copies: f64) -> Vec<usize> {
    let mut joined = vec![0];
    let mut deleted_to = None;
    for ends in bounds.windows(2) {
        if track.mean(ends[0]..ends[1]) < no_copies {
            if let Some(end) = deleted_to.filter(|end| ends[0] - end <= STRAYS) {
                joined.truncate(joined.partition_point(|&bound| bound < end));
            }
            deleted_to = Some(ends[1]);
        }
        joined.push(ends[1]);
    }
    joined
}

fn describe(probes: Probes, track: &Track, range: Range<usize>, noise: Noise) -> Segment {
    let mut members = probes.usable(track.rows_of(range.clone()));
    let first = members.next().unwrap_or(track.rows[range.start]);
    let (count, last) = members.fold((1, first), |(count, _), row| (count + 1, row));
    Segment {
        chromosome: track.arm.id,
        kind: track.arm.kind,
        first,
        last,
        probes: count,
        positions: range.len(),
        arm_positions: track.values.len(),
        jump: None,
        cover: arms::cover(probes, track, range.clone()),
        mean: track.mean(range.clone()),
        quick_error: noise.quick_error(track, range.clone()),
        error: noise.standard_error(track, range),
        q: 1.0,
    }
}

/// The best subset of the fused lasso's jumps, were the noise white.
fn propose<'a>(track: &'a Track, sd: f64, caution: f64, monitor: &Monitor) -> Result<Proposal<'a>> {
    let (weights, edges) = (Weights::Each(&track.weights), Weights::Same(1.0));
    // Differences whose squares underflow give an SD of zero, and are no jumps.
    let lambda2 = CANDIDATE_LAMBDA * sd.max(1e-150) * caution.min(1.0);
    let runs = solve_chain(&track.values, weights, edges, lambda2, monitor)?;
    let price = price(track.values.len()) * caution;
    let candidates = runs.iter().map(|run| run.end);
    let bounds = subset::best_subset(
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

/// The squared z-score that a breakpoint must reach on an arm of `len` probes.
///
/// The largest squared z-score of a stretch of noise grows as `2 log n`, and a stretch takes two
/// breakpoints. On short arms the risk is a single one, hence the lower limit.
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
