//! Chooses the best multi-asset trade against constant-function market makers, by convex optimisation.
//!
//! It follows Angeris, Agrawal, Evans, Chitra and Boyd, *Constant Function Market Makers: Multi-Asset
//! Trades via Convex Optimization* ("CFMM paper"), and extends it to several pools and to the
//! concentrated curves. Clarabel does the solving. Amounts are floats, in whole tokens; [`route`] turns a
//! solution into integer swaps.
//!
//! ```
//! use clp_trade::{Objective, Pool, Problem, TradingFunction};
//!
//! let pool = Pool::new(TradingFunction::geometric_mean(&[1.0, 1.0])?, vec![100.0, 100.0], 0.0)?;
//! let objective = Objective::Linear { prices: vec![4.0, 1.0] };
//! let solution = Problem { pools: vec![(pool, vec![0, 1])], holdings: None, objective }.solve()?;
//! assert!((solution.utility - 100.0).abs() < 1e-6);
//! # Ok::<(), clp_trade::Error>(())
//! ```

mod concentrated;
mod cones;
mod error;
mod formulate;
mod function;
mod liquidity;
mod objective;
mod pool;
mod problem;
pub mod route;
mod search;
mod step;
mod trim;

pub use concentrated::Concentrated;
pub use error::{Error, Result};
pub use function::TradingFunction;
pub use liquidity::share_weights_after;
pub use objective::Objective;
pub use pool::Pool;
pub use problem::{Problem, Solution, Trade};

/// The limits of size. A problem past one is refused before anything is solved.
pub mod limits {
    /// Pools in a problem.
    pub const POOLS: usize = 5000;
    /// Assets in a problem.
    pub const ASSETS: usize = 2000;
    /// Assets in a pool.
    pub const POOL_ASSETS: usize = 64;
    /// Assets of all pools, added up.
    pub const RESERVES: usize = 20_000;
    /// Assets of a covariance matrix.
    pub const COVARIANCE_ASSETS: usize = 500;
    /// Samples of returns.
    pub const SAMPLES: usize = 20_000;
    /// Samples times assets.
    pub const RETURNS: usize = 1_000_000;
    /// Seconds that the solver may take over one problem.
    pub const SECONDS: u64 = 60;
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |largest, value| value.abs().max(largest))
}
