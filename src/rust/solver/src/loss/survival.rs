//! Survival data, and who is at risk at each event.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use crate::error::require;
use crate::{memory, Result};

/// How deaths at one time share their risk set.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ties {
    /// They leave it by equal shares.
    Efron,
    /// Each meets all of it.
    Breslow,
}

/// Each row is at risk in `(start, stop]` within its stratum, and dies at `stop` if its `status`
/// is not zero. Right-censored rows start at minus infinity.
#[derive(Debug, Clone, Copy)]
pub struct Survival<'a> {
    /// When each row enters.
    pub start: &'a [f64],
    /// When it leaves.
    pub stop: &'a [f64],
    /// Whether it then dies.
    pub status: &'a [f64],
    /// The label of its stratum.
    pub strata: &'a [i32],
}

impl Survival<'_> {
    pub(crate) fn check(&self, rows: usize) -> Result<()> {
        let lengths = [
            self.start.len(),
            self.stop.len(),
            self.status.len(),
            self.strata.len(),
        ];
        require(
            lengths == [rows; 4],
            "y, the strata and the weights differ in length",
        )?;
        let ordered = self
            .start
            .iter()
            .zip(self.stop)
            .all(|(start, stop)| start < stop);
        require(ordered, "an interval does not end after it starts")
    }
}

/// A row is at risk for the events `first..end`. If it dies, it does so at the first of them.
#[derive(Debug, Clone, Copy)]
pub struct Stay {
    pub row: usize,
    pub first: usize,
    pub end: usize,
    pub dies: bool,
}

/// An event time.
pub struct Event {
    /// The total weight of those who die.
    pub weight: f64,
    /// The number of terms in the likelihood: of deaths under Efron, and one under Breslow.
    terms: usize,
}

impl Event {
    /// The weight of each term, and its `f_j`.
    pub fn terms(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        let step = 1.0 / self.terms as f64;
        (0..self.terms).map(move |j| (self.weight * step, j as f64 * step))
    }
}

/// The rows that count, in the order of their events.
pub struct Cohort<'a> {
    pub weights: Cow<'a, [f64]>,
    pub status: &'a [f64],
    pub offset: Cow<'a, [f64]>,
    /// By stratum, then from the latest to the earliest.
    pub events: Vec<Event>,
    /// In the order in which they begin.
    pub stays: Arc<Vec<Stay>>,
    /// Those of them that end in a death.
    pub deaths: Vec<Stay>,
    /// The events and the stays of each stratum.
    pub strata: Vec<(Range<usize>, Range<usize>)>,
}

impl<'a> Cohort<'a> {
    pub fn new(
        data: Survival<'a>,
        ties: Ties,
        weights: Cow<'a, [f64]>,
        offset: Cow<'a, [f64]>,
    ) -> Result<Self> {
        let Survival {
            start,
            stop,
            status,
            strata,
        } = data;
        data.check(weights.len())?;
        require(
            offset.len() == weights.len(),
            "y and the offset differ in length",
        )?;
        memory::ensure(256 * weights.len())?;

        let counted = (0..weights.len()).filter(|&row| weights[row] > 0.0);
        // Adding zero makes −0 and 0 one time.
        let key = |row: usize, time: f64| (strata[row], -time + 0.0);
        let mut times: Vec<_> = counted
            .clone()
            .filter(|&row| status[row] != 0.0)
            .map(|row| key(row, stop[row]))
            .collect();
        times.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        times.dedup();
        let place = |key| times.partition_point(|&time| time < key);
        let stay = |row| Stay {
            row,
            first: place(key(row, stop[row])),
            end: place(key(row, start[row])),
            dies: status[row] != 0.0,
        };
        let mut stays: Vec<_> = counted
            .map(stay)
            .filter(|stay| stay.first < stay.end)
            .collect();
        stays.sort_by_key(|stay| stay.first);
        let deaths = Vec::from_iter(stays.iter().copied().filter(|stay| stay.dies));
        Ok(Self {
            events: tally_events(times.len(), &deaths, &weights, ties),
            strata: stratum_ranges(&times, &stays),
            weights,
            status,
            offset,
            stays: Arc::new(stays),
            deaths,
        })
    }

    /// The log risk of a row, apart from its weight.
    pub fn log_risk(&self, eta: &[f64], row: usize) -> f64 {
        eta[row] + self.offset[row]
    }

    /// The largest `value` among the rows at risk at each event.
    pub fn top_at_risk(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut stays: Vec<_> = self.stays.iter().collect();
        stays.sort_by(|a, b| value(b.row).total_cmp(&value(a.row)));
        let mut top = vec![0.0; self.events.len()];
        let mut unclaimed: std::collections::BTreeSet<_> = (0..top.len()).collect();
        for stay in stays {
            while let Some(&event) = unclaimed.range(stay.first..stay.end).next() {
                top[event] = value(stay.row);
                unclaimed.remove(&event);
            }
        }
        top
    }
}

fn stratum_ranges(times: &[(i32, f64)], stays: &[Stay]) -> Vec<(Range<usize>, Range<usize>)> {
    let begun = |event: usize| stays.partition_point(|stay| stay.first < event);
    let ranges = times.chunk_by(|a, b| a.0 == b.0).scan(0, |end, own| {
        let start = std::mem::replace(end, *end + own.len());
        Some((start..*end, begun(start)..begun(*end)))
    });
    ranges.collect()
}

fn tally_events(count: usize, deaths: &[Stay], weights: &[f64], ties: Ties) -> Vec<Event> {
    let mut events: Vec<_> = (0..count)
        .map(|_| Event {
            weight: 0.0,
            terms: 0,
        })
        .collect();
    for stay in deaths {
        let event = &mut events[stay.first];
        event.weight += weights[stay.row];
        event.terms = if ties == Ties::Efron {
            event.terms + 1
        } else {
            1
        };
    }
    events
}
