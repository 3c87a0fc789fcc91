//! Chooses which of a sample's levels is the normal copy number.

/// Segments this near to a level count as its support.
pub const REACH: f64 = 0.15;
/// A level this near to zero is where centred input has its baseline,
const CENTRED: f64 = 0.1;
/// unless it has under this share of the commonest level's support.
const LEAST_SUPPORT: f64 = 0.2;
/// Levels with this share of each other's support are about as common.
const AS_COMMON: f64 = 2.0 / 3.0;
/// A mode is reached in a few steps.
const STEPS: usize = 8;

/// The distribution of the probes' levels.
pub struct Levels {
    sorted: Vec<f64>,
    /// The number of probes below each level, and then of all.
    below: Vec<usize>,
}

impl Levels {
    pub fn new(levels: impl Iterator<Item = (f64, usize)>) -> Self {
        let mut levels: Vec<_> = levels.collect();
        levels.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut below = vec![0];
        for (index, (_, probes)) in levels.iter().enumerate() {
            below.push(below[index] + probes);
        }
        let sorted = levels.iter().map(|pair| pair.0).collect();
        Self { sorted, below }
    }

    /// Moves from a level to the median of its support until it rests. Gives it with its support.
    fn mode_from(&self, mut level: f64) -> (f64, f64) {
        let mut support = 0;
        for _ in 0..STEPS {
            let low = self.below[self.sorted.partition_point(|&l| l < level - REACH)];
            let high = self.below[self.sorted.partition_point(|&l| l <= level + REACH)];
            level = self.sorted[self.below.partition_point(|&n| n <= (low + high) / 2) - 1];
            support = high - low;
        }
        (level, support as f64)
    }

    /// The normal level, and the commonest other level if that is about as common or more.
    pub fn normal(&self) -> (f64, Option<f64>) {
        let mut modes: Vec<_> = self.sorted.iter().map(|&l| self.mode_from(l)).collect();
        modes.sort_by(|a, b| b.1.total_cmp(&a.1));
        let above = |least: f64| modes.iter().filter(move |mode| mode.1 >= least);
        let centred = above(LEAST_SUPPORT * modes[0].1).find(|mode| mode.0.abs() <= CENTRED);
        let nearest = above(AS_COMMON * modes[0].1).min_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
        let &(level, support) = centred.or(nearest).unwrap_or(&modes[0]);
        let rival = above(AS_COMMON * support).find(|mode| (mode.0 - level).abs() > REACH);
        (level, rival.map(|mode| mode.0))
    }
}
