//! Builds the contracts that the library deploys and recognises.

#[cfg(feature = "chain")]
mod cargo;
#[cfg(feature = "chain")]
mod contracts;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    #[cfg(feature = "chain")]
    contracts::build()?;
    Ok(())
}
