//! The fused problem's linear system: the sets' summed columns, and a factor of their Hessian.

use super::Context;
use crate::design::Column;
use crate::linalg::{centred_squares, Factor, Lanes, LANES};
use crate::loss::Hessian;
use crate::penalty::Partition;
use crate::Result;

/// Damps the step, not the objective. With more sets than the rank of `x`, it sends the step
/// along the null space to the next fusion. It must exceed the rounding error of the factor.
const RIDGE: f64 = 1e-13;

/// The columns in a set may cancel. The ridge then answers to this share of their own squares.
const CANCELLED: f64 = 1e-6;

/// Panels with this many rows in all stay in the cache while the columns stream past.
const PANEL_ROWS: usize = 6000;

/// Its slots are those of the partition.
pub struct System {
    pub columns: Vec<Column>,
    pub factor: Factor,
    /// Where the Hessian was taken.
    pub anchor: Vec<f64>,
    hessian: Box<dyn Hessian>,
    /// The mean curvature of a row, per unit weight.
    curvature: f64,
    /// Scratch space, which grows when first used.
    panels: Vec<Vec<Lanes>>,
}

impl System {
    /// An empty system with the Hessian at `eta`.
    pub fn new(context: &Context, eta: &[f64]) -> Self {
        let loss = context.loss;
        let (hessian, total) = (loss.hessian(eta), loss.weights().iter().sum::<f64>());
        Self {
            columns: Vec::new(),
            factor: Factor::default(),
            anchor: eta.to_vec(),
            curvature: hessian.bound().iter().sum::<f64>() / total.max(f64::MIN_POSITIVE),
            hessian,
            panels: vec![Vec::new(); (PANEL_ROWS / eta.len().max(1)).clamp(1, 8)],
        }
    }

    /// Takes the Hessian anew at `eta`, keeping the columns.
    pub fn refactor(
        &mut self,
        context: &Context,
        partition: &mut Partition,
        eta: &[f64],
    ) -> Result<()> {
        let columns = std::mem::take(&mut self.columns);
        *self = Self {
            columns,
            ..Self::new(context, eta)
        };
        self.compact(partition);
        self.extend(context, partition)
    }

    /// Follows the partition after a split: drops the slots vacated, and adds the new ones.
    pub fn follow(&mut self, context: &Context, partition: &mut Partition) -> Result<()> {
        let vacated = |&slot: &usize| partition.sets[slot].members.is_empty();
        let vacated: Vec<_> = self
            .factor
            .occupied()
            .iter()
            .copied()
            .filter(vacated)
            .collect();
        for slot in vacated.into_iter().rev() {
            context.monitor.check()?;
            self.remove(slot);
        }
        if 8 * self.factor.occupied().len() < 7 * self.factor.slots() {
            self.compact(partition);
        }
        self.extend(context, partition)
    }

    pub fn remove(&mut self, slot: usize) {
        self.factor.remove(slot);
        self.columns[slot] = Column::default();
    }

    pub fn merge(&mut self, earlier: usize, later: usize) -> Result<()> {
        self.factor.merge(earlier, later);
        let [kept, added] = [later, earlier].map(|slot| std::mem::take(&mut self.columns[slot]));
        self.columns[later] = kept.plus(added)?;
        Ok(())
    }

    /// The linear predictor at the sets' values.
    pub fn predict(&self, partition: &Partition) -> Vec<f64> {
        let values = partition.sets.iter().map(|set| set.value);
        Column::combine(self.anchor.len(), self.columns.iter().zip(values))
    }

    fn compact(&mut self, partition: &mut Partition) {
        let mut sets = partition.sets.iter();
        self.columns
            .retain(|_| sets.next().is_some_and(|set| !set.members.is_empty()));
        self.factor.compact();
        partition.compact();
    }

    /// Gives a column and a place in the factor to each set that lacks them.
    fn extend(&mut self, context: &Context, partition: &Partition) -> Result<()> {
        for set in &partition.sets[self.columns.len()..] {
            context.monitor.check()?;
            self.columns.push(context.design.sum(&set.members)?);
        }
        while self.factor.slots() < self.columns.len() {
            context.monitor.check()?;
            let first = self.factor.slots();
            let new: Vec<_> = (first..self.columns.len())
                .take(self.panels.len() * LANES)
                .collect();
            let mut ridges = self.fill_panels(&new);
            for (ridge, &slot) in ridges.iter_mut().zip(&new) {
                let squares = context.design.squared_norms(&partition.sets[slot].members);
                *ridge = RIDGE * (*ridge + CANCELLED * self.curvature * squares) + 1e-200;
            }
            let panels = &self.panels[..new.len().div_ceil(LANES)];
            let products = Column::panel_dots(&self.columns[..first + new.len()], panels);
            for (mut products, ridges) in products.into_iter().zip(ridges.chunks(LANES)) {
                let slots = self.factor.slots() + ridges.len();
                self.factor.append(&mut products[..slots], ridges)?;
            }
        }
        Ok(())
    }

    /// Puts the Hessian times each column of `slots` in a lane of the panels. Returns bounds on
    /// their curvatures, to which the rounding errors are proportional.
    fn fill_panels(&mut self, slots: &[usize]) -> Vec<f64> {
        let rows = self.anchor.len();
        let (mut dense, mut product) = (vec![0.0; rows], vec![0.0; rows]);
        let fill = |(place, &slot): (usize, &usize)| {
            let (column, panel) = (&self.columns[slot], &mut self.panels[place / LANES]);
            column.add_to(&mut dense, 1.0);
            self.hessian.apply(&dense, &mut product);
            let bound = centred_squares(&dense, 0.0, self.hessian.bound());
            column.erase_from(&mut dense);
            panel.resize(rows, [0.0; LANES]);
            for (lanes, &entry) in panel.iter_mut().zip(&product) {
                lanes[place % LANES] = entry;
            }
            if self.hessian.is_diagonal() {
                bound
            } else {
                bound.max(column.dot(&product))
            }
        };
        slots.iter().enumerate().map(fill).collect()
    }
}
