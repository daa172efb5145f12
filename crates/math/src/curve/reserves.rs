//! Scaled balances, with the side of the truth in their type.

use core::{marker::PhantomData, ops::Deref};

use super::MAX_TOKENS;
use crate::{
    Error, Result,
    num::{Bound, Dyadic, Side},
};

/// Balances that each lie on side `S` of the real ones. A two-token curve ignores the last.
///
/// A formula reads them as exact numbers, so it must be monotone in each and ask for the side that it needs.
pub struct Reserves<S>([Dyadic; MAX_TOKENS], PhantomData<S>);

impl<S: Side> Reserves<S> {
    /// Not a constant, which would sit in the data segment and cost gas on every call.
    pub const fn empty() -> Self {
        Self([Dyadic::ZERO; MAX_TOKENS], PhantomData)
    }

    pub fn set(&mut self, index: usize, balance: Bound<S>) -> Result<()> {
        *self.0.get_mut(index).ok_or(Error::TokenIndex)? = balance.pin();
        Ok(())
    }
}

impl<S> Deref for Reserves<S> {
    type Target = [Dyadic; MAX_TOKENS];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}
