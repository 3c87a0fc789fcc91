//! A Cholesky factor that reveals the rank of a Gram matrix.

use crate::linalg::{add_centred, dot};
use crate::work::Monitor;
use crate::Result;

/// A column is aliased if the others leave less than this share of its square. That is well above
/// the rounding error of a Gram matrix.
pub const ALIASED: f64 = 1e-11;

pub struct Pivoted {
    /// The independent columns, in the order in which they were taken.
    pub basis: Vec<usize>,
    pub aliased: Vec<usize>,
    /// Each column's coordinates along the orthogonalised basis.
    rows: Vec<Vec<f64>>,
}

impl Pivoted {
    /// `gram` is the lower triangle, by rows. Each column is judged against its one of `squares`.
    /// Always taking the column with the most left keeps rounding errors from growing.
    pub fn new(gram: &[Vec<f64>], squares: &[f64], monitor: &Monitor) -> Result<Self> {
        let size = gram.len();
        let mut left: Vec<_> = (0..size).map(|column| gram[column][column]).collect();
        let mut rows: Vec<_> = (0..size).map(|_| Vec::with_capacity(size)).collect();
        let (mut basis, mut aliased) = (Vec::new(), Vec::from_iter(0..size));
        loop {
            monitor.check()?;
            let shares = aliased.iter().map(|&column| left[column] / squares[column]);
            let best = shares.enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((place, _)) = best.filter(|&(_, share)| share > ALIASED) else {
                return Ok(Self {
                    basis,
                    aliased,
                    rows,
                });
            };
            let taken = aliased.swap_remove(place);
            let pivot = left[taken].sqrt();
            for &other in &aliased {
                let product = gram[other.max(taken)][other.min(taken)];
                let coordinate = (product - dot(&rows[other], &rows[taken])) / pivot;
                rows[other].push(coordinate);
                left[other] -= coordinate * coordinate;
            }
            rows[taken].push(pivot);
            basis.push(taken);
        }
    }

    /// The combination that vanishes, of an `aliased` column once and the basis.
    pub fn relation(&self, aliased: usize) -> Vec<f64> {
        let mut relation = vec![0.0; self.rows.len()];
        relation[aliased] = 1.0;
        let mut rest = self.rows[aliased].clone();
        for (place, &column) in self.basis.iter().enumerate().rev() {
            let row = &self.rows[column];
            relation[column] = -rest[place] / row[place];
            add_centred(&mut rest[..place], relation[column], &row[..place], 0.0);
        }
        relation
    }
}
