//! The files and numbers that people write.

pub mod controls;
pub mod curve;
pub mod number;
pub mod pool_file;
pub mod record;
pub mod section;
pub mod text;

#[doc(hidden)]
pub use curve as prices;
