//! Borrows the fields of R lists, with no copy.

use extendr_api::prelude::*;
use fusedpath_solver::{memory, require, Edge, Error, Result};
use ndarray::{Array, ArrayView2, Dimension, ShapeBuilder};

use crate::borrow::elements;

const WRONG_FIELD: Error = Error::Malformed("a field is missing or has the wrong type");

/// A named R list, whose elements live as long as this does.
pub struct Fields(Vec<(&'static str, Robj)>);

impl Fields {
    pub fn new(list: &Robj) -> Result<Self> {
        Ok(Self(list.as_list().ok_or(WRONG_FIELD)?.iter().collect()))
    }

    /// The field, unless it is absent or `NULL`.
    pub fn optional(&self, name: &str) -> Option<&Robj> {
        let field = self.0.iter().find(|(key, _)| *key == name);
        field
            .map(|(_, value)| value)
            .filter(|value| !value.is_null())
    }

    fn read<'a, T>(&'a self, name: &str, view: impl Fn(&'a Robj) -> Option<T>) -> Result<T> {
        self.optional(name).and_then(view).ok_or(WRONG_FIELD)
    }

    pub fn lists(&self, name: &str) -> Result<Vec<Self>> {
        let lists = self.read(name, |value| value.as_list())?;
        lists.values().map(|list| Self::new(&list)).collect()
    }

    pub fn reals(&self, name: &str) -> Result<&[f64]> {
        elements(self.read(name, Some)?)
    }

    pub fn integers(&self, name: &str) -> Result<&[i32]> {
        elements(self.read(name, Some)?)
    }

    /// A matrix with so many `rows`, stored by columns.
    pub fn matrix(&self, name: &str, rows: usize) -> Result<ArrayView2<'_, f64>> {
        let values = self.reals(name)?;
        require(
            rows > 0 && values.len() % rows == 0,
            "a matrix has no rows, or a part of a column",
        )?;
        ArrayView2::from_shape((rows, values.len() / rows).f(), values).map_err(|_| WRONG_FIELD)
    }

    /// The pairs in the fields `lambda1` and `lambda2`.
    pub fn lambdas(&self) -> Result<Vec<(f64, f64)>> {
        let (lambda1, lambda2) = (self.reals("lambda1")?, self.reals("lambda2")?);
        require(lambda1.len() == lambda2.len(), "a point lacks a lambda")?;
        Ok(lambda1
            .iter()
            .copied()
            .zip(lambda2.iter().copied())
            .collect())
    }

    pub fn real(&self, name: &str) -> Result<f64> {
        match (self.reals(name), self.integers(name)) {
            (Ok(&[real]), _) if !real.is_nan() => Ok(real),
            (_, Ok(&[integer])) if !integer.is_na() => Ok(integer.into()),
            _ => Err(WRONG_FIELD),
        }
    }

    /// A non-negative number, with `Inf` as the largest.
    pub fn count(&self, name: &str) -> Result<usize> {
        Ok(self.real(name)? as usize)
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        self.read(name, |value| value.as_bool())
    }

    pub fn text(&self, name: &str) -> Result<&str> {
        self.read(name, |value| value.as_str())
    }

    /// The edges in the fields `from`, `to` (counted from 1) and `weight`.
    pub fn edges(&self) -> Result<impl Iterator<Item = Edge> + Clone + Send + '_> {
        let (from, to) = (self.integers("from")?, self.integers("to")?);
        let weights = self.reals("weight")?;
        let aligned = from.len() == to.len() && from.len() == weights.len();
        require(aligned, "the graph's fields differ in length")?;
        let ends = from.iter().zip(to);
        Ok(ends.zip(weights).map(|((&from, &to), &weight)| Edge {
            from: from_one(from),
            to: from_one(to),
            weight,
        }))
    }
}

/// The elements of an array that is stored by columns, as the solver's are.
pub fn reals_to_r(array: Array<f64, impl Dimension>) -> Result<Robj> {
    // If R itself ran out of memory, it would jump across Rust.
    memory::ensure(array.len() * size_of::<f64>())?;
    Ok(array.into_raw_vec_and_offset().0.into())
}

/// An R index as a Rust one. `NA` and indices below 1 land out of any range.
pub fn from_one(index: i32) -> usize {
    (index as usize).wrapping_sub(1)
}
