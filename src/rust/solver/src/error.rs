//! The ways in which a call can end without a result.

/// Why a call gave no result. A point that merely failed to converge is a result.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The input breaks a precondition.
    #[error("the input is malformed: {0}")]
    Malformed(&'static str),
    /// The system refused an allocation.
    #[error("there is not enough memory: {} MB more are needed", .bytes.div_ceil(1 << 20))]
    OutOfMemory {
        /// Its size.
        bytes: usize,
    },
    /// The monitor was cancelled.
    #[error("the call was cancelled")]
    Cancelled,
}

/// The result of any call.
pub type Result<T> = std::result::Result<T, Error>;

/// Rejects input that breaks a precondition.
pub fn require(condition: bool, fault: &'static str) -> Result<()> {
    condition.then_some(()).ok_or(Error::Malformed(fault))
}
