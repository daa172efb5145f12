//! The files and numbers that people write.

pub mod controls;
#[cfg(feature = "chain")]
pub mod keystore;
pub mod number;
pub mod pool_file;
pub mod prices;
#[cfg(feature = "chain")]
pub mod record;
pub mod section;
pub mod text;
