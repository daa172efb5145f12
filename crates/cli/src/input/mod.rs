//! What people and programs hand to `clp`.

pub mod batch;
pub mod number;
pub mod pool_file;
mod prices;
pub mod record;
mod section;
pub mod text;
