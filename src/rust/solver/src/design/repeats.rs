//! Rows that repeat, as they do when every column is a dummy.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use super::{Design, Matrix};
use crate::work::Monitor;
use crate::{memory, Result};

/// Pooling is worth a copy of the distinct rows if they are at most this share of all.
const DISTINCT_SHARE: f64 = 0.6;

/// A division of the rows into classes of equal ones.
pub struct Repeats {
    /// The class of each row, or `None` for a row that does not count.
    pub class: Vec<Option<u32>>,
    /// The first row of each class.
    pub first: Vec<usize>,
}

/// Stirs `value` into a fingerprint.
fn stir(print: u64, value: u64) -> u64 {
    let product = u128::from(print ^ value) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ (product as u64).wrapping_add(1)
}

/// Fingerprints are already well mixed, so each is its own hash.
#[derive(Default)]
struct Unhashed(u64);

impl Hasher for Unhashed {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.try_into().map_or(0, u64::from_ne_bytes);
    }
}

impl Repeats {
    /// Classes of equal fingerprints, unless they are too many.
    fn of(prints: &[Option<u64>]) -> Result<Option<Self>> {
        let most = (DISTINCT_SHARE * prints.len() as f64).min(f64::from(i32::MAX)) as usize;
        memory::ensure(64 * prints.len())?;
        let mut classes = HashMap::<_, _, BuildHasherDefault<Unhashed>>::default();
        let (mut class, mut first) = (Vec::with_capacity(prints.len()), Vec::new());
        for (row, print) in prints.iter().enumerate() {
            class.push(print.map(|print| {
                *classes.entry(print).or_insert_with(|| {
                    first.push(row);
                    first.len() as u32 - 1
                })
            }));
            if first.len() > most {
                return Ok(None);
            }
        }
        Ok((!first.is_empty()).then_some(Self { class, first }))
    }
}

impl Design<'_> {
    /// Keeps one of each class of rows that are equal and have equal `labels`, if that saves much.
    /// A row with no label is dropped. The columns keep their shapes.
    pub fn drop_repeats(
        &mut self,
        labels: &[Option<f64>],
        monitor: &Monitor,
    ) -> Result<Option<Repeats>> {
        let Some(repeats) = self.likely_repeats(labels, monitor)? else {
            return Ok(None);
        };
        let Repeats { class, first } = &repeats;
        let leader = |row: usize| class[row].map(|class| first[class as usize]);
        let same_label = |row: usize| leader(row).is_none_or(|first| labels[first] == labels[row]);
        if !(0..self.rows()).all(same_label) || !self.rows_agree(leader, monitor)? {
            return Ok(None);
        }
        let place = |row: usize| class[row].filter(|_| leader(row) == Some(row));
        let kept = |column| {
            let entries = self.matrix.entries(column).iter();
            entries.filter_map(|(row, x)| Some((place(row)? as usize, x)))
        };
        self.matrix = Matrix::from_entries(first.len(), (0..self.columns()).map(kept))?;
        self.ones.truncate(first.len());
        Ok(Some(repeats))
    }

    /// Looks after the first column too, since a dense one of measurements settles the matter.
    fn likely_repeats(&self, labels: &[Option<f64>], monitor: &Monitor) -> Result<Option<Repeats>> {
        memory::ensure(16 * labels.len())?;
        let print = |label: &Option<f64>| label.map(|label| stir(0, label.to_bits()));
        let mut prints: Vec<_> = labels.iter().map(print).collect();
        for column in 0..self.columns() {
            monitor.check()?;
            let place = stir(1, column as u64);
            for (row, x) in self.matrix.entries(column).iter() {
                prints[row] = prints[row].map(|print| stir(print.wrapping_add(place), x.to_bits()));
            }
            if column == 0 && self.is_dense() && Repeats::of(&prints)?.is_none() {
                return Ok(None);
            }
        }
        Repeats::of(&prints)
    }

    /// Whether each row truly equals its `leader`: unequal rows can share a fingerprint.
    fn rows_agree(
        &self,
        leader: impl Fn(usize) -> Option<usize>,
        monitor: &Monitor,
    ) -> Result<bool> {
        let mut dense = memory::filled(0.0, self.rows())?;
        let mut nonzeros = memory::filled(0_u32, self.rows())?;
        for column in 0..self.columns() {
            monitor.check()?;
            let entries = self.matrix.entries(column);
            for (row, x) in entries.iter() {
                dense[row] = x;
                nonzeros[row] += u32::from(x != 0.0);
            }
            if !(entries.iter()).all(|(row, x)| leader(row).is_none_or(|first| dense[first] == x)) {
                return Ok(false);
            }
            entries.iter().for_each(|(row, _)| dense[row] = 0.0);
        }
        Ok((0..self.rows())
            .all(|row| leader(row).is_none_or(|first| nonzeros[first] == nonzeros[row])))
    }
}
