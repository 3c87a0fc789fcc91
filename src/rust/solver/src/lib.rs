//! The exact fused lasso on any weighted graph.
//!
//! Minimises `loss(X b) + λ1 Σ w_k |b_k| + λ2 Σ w_kl |b_k − b_l|`, after Höfling, Binder and
//! Schumacher (2010). `docs/architecture.md` describes the modules and how they depend on each
//! other.

pub mod concordance;
pub mod design;
pub mod error;
pub mod graph;
pub mod linalg;
pub mod loss;
pub mod memory;
pub mod method;
pub mod path;
pub mod penalty;
pub mod problem;
pub mod refit;
pub mod signal;
pub mod work;

pub use error::{Error, Result};
