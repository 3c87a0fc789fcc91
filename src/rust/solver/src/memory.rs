//! Allocation that fails with an error, where Rust's own would abort the host process.

use ndarray::Array2;

use crate::{Error, Result};

/// Room left for the small allocations that are not checked one by one.
const HEADROOM: usize = 16 << 20;

/// Checks that `bytes` could be allocated now, ahead of a step that needs at most that many.
pub fn ensure(bytes: usize) -> Result<()> {
    let mut probe = Vec::<u8>::new();
    let reserved = probe.try_reserve_exact(bytes.saturating_add(HEADROOM));
    // Otherwise the optimiser removes the unused allocation, and its failure with it.
    std::hint::black_box(&probe);
    reserved.map_err(|_| Error::OutOfMemory { bytes })
}

/// Makes room for `more` elements.
pub fn reserve<T>(vector: &mut Vec<T>, more: usize) -> Result<()> {
    vector.try_reserve(more).map_err(|_| Error::OutOfMemory {
        bytes: more.saturating_mul(size_of::<T>()),
    })
}

/// The fallible `vec![value; len]`.
pub fn filled<T: Clone>(value: T, len: usize) -> Result<Vec<T>> {
    let mut vector = Vec::new();
    reserve(&mut vector, len)?;
    vector.resize(len, value);
    Ok(vector)
}

/// The fallible `Array2::zeros`.
pub(crate) fn zeros(rows: usize, columns: usize) -> Result<Array2<f64>> {
    ensure(
        rows.saturating_mul(columns)
            .saturating_mul(size_of::<f64>()),
    )?;
    Ok(Array2::zeros((rows, columns)))
}
