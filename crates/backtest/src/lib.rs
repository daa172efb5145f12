//! Replays a price history on a pool, and searches for the pool that suits one. It reads no file and no network.
//!
//! Floats choose each arbitrage. In [`backtest`], the pool's own arithmetic then prices it.

mod exact;
#[cfg(feature = "fit")]
mod fit;
mod history;
mod replay;
mod shape;

pub use exact::{Pool, Quote, backtest};
#[cfg(feature = "fit")]
pub use fit::{Aim, CANDIDATES, Candidate, Search};
pub use history::History;
pub use replay::{Assumptions, Outcome, Step, Trade};
pub use shape::Shape;
