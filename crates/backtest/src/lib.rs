//! Replays a price history on a pool, and searches for the pool that suits one. It opens no file and no network.
//!
//! Floats choose each arbitrage. In [`backtest`], the pool's own arithmetic then prices it.

mod exact;
#[cfg(feature = "fit")]
mod fit;
mod replay;
#[doc(hidden)]
pub mod report;
mod shape;
mod start;

pub use clp_prices::History;
pub use exact::{Pool, Quote, backtest};
#[cfg(feature = "fit")]
pub use fit::{Aim, CANDIDATES, Candidate, Search, study};
pub use replay::{Assumptions, Outcome, Step, Trade};
pub use shape::Shape;
pub use start::Start;
