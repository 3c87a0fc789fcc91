//! Finds the level of the normal copy number, and how far normal segments drift from it.

use crate::input::{Kind, Settings, Sex};
use crate::levels::{Levels, REACH};
use crate::profile::{Baseline, Profile, Segment};
use crate::spread::{weighted_median, MEDIAN_SQUARE};

/// Fewer probes say nothing of the baseline.
const FEWEST_PROBES: usize = 10;
/// Segments that scatter more than this are taken to differ in copy number.
pub const MOST_DRIFT: f64 = 0.06;
/// A segment within this many SDs of the baseline helps to estimate it and the drift.
const NEUTRAL: f64 = 3.0;
/// A genome has few segments to show its drift, so the estimate is raised by this many SEs.
const CAUTION: f64 = 3.0;
/// The estimates settle in a few rounds.
const ROUNDS: usize = 8;

/// Sets the baseline and the drift of `profile`, and takes the baseline from its segments.
pub fn centre(profile: &mut Profile, sex: Option<Sex>, settings: Settings) {
    let sexes = sex.map(|sex| (sex, settings.reference_sex.unwrap_or(sex)));
    let of_kind = |kind| profile.segments.iter().filter(move |s| s.kind == kind);
    let mut telling: Vec<_> = of_kind(Kind::Autosome).collect();
    if telling.is_empty() && sexes.is_none_or(|(own, other)| own == other) {
        telling.extend(&profile.segments);
    }
    let is_enough = telling.iter().map(|s| s.probes).sum::<usize>() >= FEWEST_PROBES;
    let given = settings.baseline.or((!is_enough).then_some(0.0));
    let (start, rival) = match given {
        Some(level) => (level, None),
        None => Levels::new(telling.iter().map(|s| (s.mean, s.probes))).normal(),
    };
    let (level, error, drift) = fit_neutral(&telling, start, given.is_none());

    let above = |kind| of_kind(kind).map(move |s| (s.mean - level, s.probes));
    let (x, y) = match sexes {
        Some((Sex::Female, Sex::Male)) => (x_level(above(Kind::X), 1.0), 0.0),
        // Against a reference with no Y, the level of a normal Y is arbitrary.
        Some((Sex::Male, Sex::Female)) => (x_level(above(Kind::X), -1.0), median(above(Kind::Y))),
        _ => (0.0, 0.0),
    };
    profile.drift = drift;
    profile.baseline = Baseline {
        level,
        error,
        rival,
        x: level + x,
        y: level + y,
    };
    for segment in &mut profile.segments {
        segment.mean -= profile.baseline.of(segment.kind);
    }
}

fn median(levels: impl Iterator<Item = (f64, usize)>) -> f64 {
    weighted_median(
        levels
            .map(|(level, probes)| (level, probes as f64))
            .collect(),
    )
}

/// Arrays compress ratios, so X's own level serves if a third of it is nearer to the `expected`
/// ratio than to that of a copy more or less.
fn x_level(levels: impl Iterator<Item = (f64, usize)> + Clone, expected: f64) -> f64 {
    let is_near = |(level, _): &(f64, usize)| (0.5..1.3).contains(&(level / expected));
    let near = levels.clone().filter(is_near);
    let (found, all): (usize, usize) = (near.clone().map(|l| l.1).sum(), levels.map(|l| l.1).sum());
    if 3 * found > all {
        median(near)
    } else {
        expected
    }
}

/// The level, its standard error and the drift, from the segments that agree with them.
///
/// A normal segment's mean has the variance `error² + drift²`. The drift starts from a median and
/// grows only by taking in segments within its reach, so that changes beyond do not inflate it.
fn fit_neutral(segments: &[&Segment], mut level: f64, is_free: bool) -> (f64, f64, f64) {
    let near = segments.iter().filter(|s| (s.mean - level).abs() <= REACH);
    let excess = |s: &Segment| (s.mean - level).powi(2) / MEDIAN_SQUARE - s.error.powi(2);
    let bounded = |variance: f64| variance.clamp(0.0, MOST_DRIFT * MOST_DRIFT);
    let mut variance = bounded(weighted_median(
        near.map(|s| (excess(s), s.probes as f64)).collect(),
    ));
    let (mut error, mut doubt) = (0.0, 0.0);
    for _ in 0..ROUNDS {
        let [mut precision, mut shift, mut information, mut score] = [0.0; 4];
        for segment in segments {
            let (offset, total) = (segment.mean - level, segment.error.powi(2) + variance);
            // A short segment is there because it stood out, so it counts by its share of its arm.
            let share = segment.positions as f64 / segment.arm_positions as f64;
            if offset.powi(2) < NEUTRAL * NEUTRAL * total {
                precision += share / total;
                shift += share * offset / total;
                information += share / total.powi(2);
                score += share * (offset.powi(2) - total) / total.powi(2);
            }
        }
        if !information.is_normal() {
            break;
        }
        variance = bounded(variance + score / information);
        doubt = (2.0 / information).sqrt();
        if is_free {
            level += shift / precision;
            error = precision.powf(-0.5);
        }
    }
    (level, error, bounded(variance + CAUTION * doubt).sqrt())
}
