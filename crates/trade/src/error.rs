//! Why a problem has no answer.

/// The result of every fallible function in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a problem has no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input is not valid; the text says which.
    #[error("{0}")]
    Invalid(String),
    /// A limit of size is passed.
    #[error("the problem is too large: it has {count} {what}, and the limit is {limit}")]
    TooLarge {
        /// What there is too much of.
        what: &'static str,
        /// How many there are.
        count: usize,
        /// How many there may be.
        limit: usize,
    },
    /// No trade meets the constraints.
    #[error("the problem is infeasible: {0}")]
    Infeasible(&'static str),
    /// No trade is the best.
    #[error("the problem is unbounded: {0}")]
    Unbounded(String),
    /// The solver stopped short, with this status.
    #[error(
        "the solver did not converge ({0}), so there is no result; check that the inputs are of sensible sizes"
    )]
    NotConverged(String),
    /// The solver was not done within this many seconds.
    #[error("the solver found no answer within its time limit of {0} seconds; give it fewer pools or assets")]
    TimeLimit(f64),
    /// The integer mathematics refuses.
    #[error(transparent)]
    Math(#[from] clp_math::Error),
}

pub(crate) fn ensure(condition: bool, message: impl FnOnce() -> String) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::Invalid(message())) }
}

pub(crate) fn check_size(what: &'static str, count: usize, limit: usize) -> Result<()> {
    if count <= limit { Ok(()) } else { Err(Error::TooLarge { what, count, limit }) }
}

/// Checks that there are `length` values, all finite.
pub(crate) fn check_list(name: &str, values: &[f64], length: usize) -> Result<()> {
    ensure(values.len() == length, || {
        format!("mismatched lengths: `{name}` has {} entries, not {length}", values.len())
    })?;
    ensure(values.iter().all(|value| value.is_finite()), || format!("`{name}` holds NaN or infinity"))
}

/// As [`check_list`], and none may be negative.
pub(crate) fn check_amounts(name: &str, values: &[f64], length: usize) -> Result<()> {
    check_list(name, values, length)?;
    ensure(values.iter().all(|&value| value >= 0.0), || format!("`{name}` holds a negative number"))
}

/// As [`check_list`], and all must be above zero.
pub(crate) fn check_positive(name: &str, values: &[f64], length: usize) -> Result<()> {
    check_list(name, values, length)?;
    ensure(values.iter().all(|&value| value > 0.0), || format!("`{name}` must be above zero"))
}
