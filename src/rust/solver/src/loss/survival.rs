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

/// A term `weight × log(S − gone × D)` of the loss. An event has one for each death under Efron, and
/// one in all under Breslow.
pub struct Term {
    pub event: usize,
    pub weight: f64,
    pub gone: f64,
}

/// Some events, the spells that lie within them, and the log risk from which those are measured.
#[derive(Clone)]
pub struct Epoch {
    pub events: Range<usize>,
    pub spells: Range<usize>,
    pub shift: f64,
}

/// The rows that count, in the order of their events.
pub struct Cohort<'a> {
    pub weights: Cow<'a, [f64]>,
    pub status: &'a [f64],
    pub offset: Cow<'a, [f64]>,
    /// The number of event times. They go by stratum, then from the latest to the earliest.
    pub events: usize,
    pub terms: Arc<Vec<Term>>,
    /// In the order in which they begin.
    pub stays: Arc<Vec<Stay>>,
    /// Those of them that end in a death.
    pub deaths: Vec<Stay>,
    /// An epoch for each stratum, if every stay lasts to the end of its own.
    pub strata: Option<Vec<Epoch>>,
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
            events: times.len(),
            terms: Arc::new(terms(&deaths, &weights, ties)),
            strata: whole_strata(&times, &stays),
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
        let mut top = vec![0.0; self.events];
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

fn whole_strata(times: &[(i32, f64)], stays: &[Stay]) -> Option<Vec<Epoch>> {
    let begun = |event: usize| stays.partition_point(|stay| stay.first < event);
    let mut end = 0;
    let epoch = |own: &[(i32, f64)]| {
        let events = end..end + own.len();
        end = events.end;
        let spells = begun(events.start)..begun(end);
        let all_stay = stays[spells.clone()].iter().all(|stay| stay.end == end);
        all_stay.then_some(Epoch {
            events,
            spells,
            shift: 0.0,
        })
    };
    times.chunk_by(|a, b| a.0 == b.0).map(epoch).collect()
}

fn terms(deaths: &[Stay], weights: &[f64], ties: Ties) -> Vec<Term> {
    let of_event = |tied: &[Stay]| {
        let count = if ties == Ties::Efron { tied.len() } else { 1 };
        let total: f64 = tied.iter().map(|stay| weights[stay.row]).sum();
        let event = tied[0].first;
        (0..count).map(move |j| Term {
            event,
            weight: total / count as f64,
            gone: j as f64 / count as f64,
        })
    };
    let events = deaths.chunk_by(|a, b| a.first == b.first);
    events.flat_map(of_event).collect()
}
