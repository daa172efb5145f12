//! Builds the contracts that the library deploys and recognises.

mod cargo;
mod contracts;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    contracts::build()?;
    Ok(())
}
