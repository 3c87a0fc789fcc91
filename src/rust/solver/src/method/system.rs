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

/// Its slots are those of the partition.
pub struct System {
    pub columns: Vec<Column>,
    pub factor: Factor,
    /// Where the Hessian was taken.
    pub anchor: Vec<f64>,
    hessian: Box<dyn Hessian>,
    /// The mean curvature of a row, per unit weight.
    curvature: f64,
    panel: Vec<Lanes>,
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
            panel: vec![[0.0; LANES]; eta.len()],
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
        let mut eta = vec![0.0; self.anchor.len()];
        for (column, set) in self.columns.iter().zip(&partition.sets) {
            column.add_to(&mut eta, set.value);
        }
        eta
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
        for first in (self.factor.slots()..self.columns.len()).step_by(LANES) {
            context.monitor.check()?;
            let new = first..self.columns.len().min(first + LANES);
            let bounds = self.fill_panel(new.clone());
            let mut products = Column::panel_dots(&self.columns[..new.end], &self.panel);
            let ridge = |slot: usize| {
                let squares = context.design.squared_norms(&partition.sets[slot].members);
                RIDGE * (bounds[slot - first] + CANCELLED * self.curvature * squares) + 1e-200
            };
            let ridges: Vec<_> = new.map(ridge).collect();
            self.factor.append(&mut products, &ridges)?;
        }
        Ok(())
    }

    /// Puts the Hessian times each column of `slots` in a lane of the panel. Returns bounds on
    /// their curvatures, to which the rounding errors are proportional.
    fn fill_panel(&mut self, slots: std::ops::Range<usize>) -> Lanes {
        let mut bounds = [0.0; LANES];
        let rows = self.panel.len();
        let (mut dense, mut product) = (vec![0.0; rows], vec![0.0; rows]);
        for (lane, column) in self.columns[slots].iter().enumerate() {
            column.add_to(&mut dense, 1.0);
            self.hessian.apply(&dense, &mut product);
            bounds[lane] = centred_squares(&dense, 0.0, self.hessian.bound());
            if !self.hessian.is_diagonal() {
                bounds[lane] = bounds[lane].max(column.dot(&product));
            }
            column.erase_from(&mut dense);
            for (lanes, &entry) in self.panel.iter_mut().zip(&product) {
                lanes[lane] = entry;
            }
        }
        bounds
    }
}
