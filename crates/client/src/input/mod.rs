//! The files and numbers that people write.

pub mod controls;
pub mod keystore;
pub mod number;
pub mod pool_file;
pub mod prices;
pub mod record;
mod section;
pub mod text;
