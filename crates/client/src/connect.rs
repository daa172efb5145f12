//! Opening a client that knows how nodes treat activations.

use std::time::Duration;

use crate::{Client, Result, node::PATIENCE, stylus::activation};

impl Client {
    /// Connects to a node, to read.
    pub fn connect(url: &str) -> Result<Self> {
        Self::connect_with(url, PATIENCE)
    }

    /// Connects to a node. Each read is tried for `patience`, and each transaction waited for as long.
    pub fn connect_with(url: &str, patience: Duration) -> Result<Self> {
        Self::open(url, patience, activation::UNSIMULATED)
    }
}
