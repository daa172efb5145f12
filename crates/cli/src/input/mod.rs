//! What people and programs hand to `clp`.

pub mod batch;
pub mod number;
pub mod pool_file;
pub mod prices;
pub mod problem;
pub mod record;
pub mod returns;
mod section;
pub mod text;
