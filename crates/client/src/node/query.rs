//! Reads, and how several go into one request.

use alloy::{
    primitives::{Address, Bytes, U64, U256},
    sol_types::SolCall,
};
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Value, json};

use super::Tx;
use crate::{ErrorKind, Result};

/// A JSON-RPC request that is safe to repeat.
#[derive(Clone, Debug)]
pub struct Request {
    pub(super) method: &'static str,
    params: Vec<Value>,
    /// The place among the parameters of the block to read at.
    block_index: Option<usize>,
    /// Whether a reply has the form of an answer. One that has not is asked for again.
    pub(super) is_well_formed: fn(&Value) -> bool,
}

impl Request {
    pub(super) fn names_block(&self) -> bool {
        self.block_index.is_some()
    }

    pub(super) fn at(&self, block: u64) -> (&'static str, Value) {
        let mut params = self.params.clone();
        if let Some(index) = self.block_index {
            params.insert(index, json!(U64::from(block)));
        }
        (self.method, params.into())
    }
}

/// One thing to read from the chain.
pub struct Read<T> {
    request: Request,
    decode: Box<dyn FnOnce(Value) -> Result<T>>,
}

impl<T: DeserializeOwned + 'static> Read<T> {
    /// Any request that is safe to repeat. The block to read at goes at `block_index` of the parameters.
    pub fn new(method: &'static str, params: Vec<Value>, block_index: Option<usize>) -> Self {
        let request =
            Request { method, params, block_index, is_well_formed: |value| T::deserialize(value).is_ok() };
        Self {
            request,
            decode: Box::new(|value| serde_json::from_value(value).map_err(crate::Error::invalid)),
        }
    }
}

impl<T: 'static> Read<T> {
    /// The same read, with its answer converted.
    pub fn map<U>(self, convert: impl FnOnce(T) -> Result<U> + 'static) -> Read<U> {
        Read { request: self.request, decode: Box::new(move |value| convert((self.decode)(value)?)) }
    }
}

/// What `tx` would return if `from` sent it, with geth's state overrides unless they are null.
pub fn call(from: Address, tx: &Tx, overrides: Value) -> Read<Bytes> {
    let params = [tx.describe(from), overrides].into_iter().filter(|param| !param.is_null());
    Read::new("eth_call", params.collect(), Some(1))
}

/// What a function would return to `from`.
pub fn view_from<C: SolCall + 'static>(from: Address, to: Address, function: C) -> Read<C::Return> {
    call(from, &Tx::call(to, &function), Value::Null).map(move |answer| decode::<C>(to, &answer))
}

/// What a function returns to anyone.
pub fn view<C: SolCall + 'static>(to: Address, function: C) -> Read<C::Return> {
    view_from(Address::ZERO, to, function)
}

pub(crate) fn decode<C: SolCall>(contract: Address, answer: &[u8]) -> Result<C::Return> {
    C::abi_decode_returns(answer)
        .map_err(|_| ErrorKind::Unanswered { contract, function: C::SIGNATURE }.into())
}

/// An account's code.
pub fn code(address: Address) -> Read<Bytes> {
    Read::new("eth_getCode", vec![json!(address)], Some(1))
}

/// A word of an account's storage.
pub fn storage(address: Address, slot: U256) -> Read<U256> {
    Read::new("eth_getStorageAt", vec![json!(address), json!(slot)], Some(2))
}

/// Several words of an account's storage.
pub(crate) fn slots(address: Address, slots: impl Iterator<Item = usize>) -> Vec<Read<U256>> {
    slots.map(|slot| storage(address, U256::from(slot))).collect()
}

/// What an account holds of the chain's gas token.
pub fn balance(address: Address) -> Read<U256> {
    Read::new("eth_getBalance", vec![json!(address)], Some(1))
}

/// How many of an account's transactions are mined.
pub fn nonce(address: Address) -> Read<u64> {
    integer("eth_getTransactionCount", vec![json!(address)], Some(1))
}

/// The price of gas.
pub fn gas_price() -> Read<U256> {
    Read::new("eth_gasPrice", Vec::new(), None)
}

/// The block's time.
pub fn block_time() -> Read<u64> {
    #[derive(Deserialize)]
    struct Header {
        timestamp: U64,
    }
    Read::new("eth_getBlockByNumber", vec![json!(false)], Some(0))
        .map(|header: Header| Ok(header.timestamp.to()))
}

pub(super) fn integer(method: &'static str, params: Vec<Value>, block_index: Option<usize>) -> Read<u64> {
    Read::new(method, params, block_index).map(|value: U64| Ok(value.to()))
}

/// A [`Read`], or a tuple, list or option of queries. Each read gives a result of its own.
pub trait Query {
    /// The results, in the query's shape.
    type Output;

    /// Lists the requests.
    fn ask(&self, requests: &mut Vec<Request>);

    /// Takes the answers to those requests, in their order.
    fn take(self, answers: &mut dyn Iterator<Item = Result<Value>>) -> Self::Output;
}

impl<T> Query for Read<T> {
    type Output = Result<T>;

    fn ask(&self, requests: &mut Vec<Request>) {
        requests.push(self.request.clone());
    }

    fn take(self, answers: &mut dyn Iterator<Item = Result<Value>>) -> Result<T> {
        answers.next().unwrap_or(Ok(Value::Null)).and_then(self.decode)
    }
}

impl<Q: Query> Query for Vec<Q> {
    type Output = Vec<Q::Output>;

    fn ask(&self, requests: &mut Vec<Request>) {
        self.iter().for_each(|query| query.ask(requests));
    }

    fn take(self, answers: &mut dyn Iterator<Item = Result<Value>>) -> Self::Output {
        self.into_iter().map(|query| query.take(answers)).collect()
    }
}

impl<Q: Query> Query for Option<Q> {
    type Output = Option<Q::Output>;

    fn ask(&self, requests: &mut Vec<Request>) {
        self.iter().for_each(|query| query.ask(requests));
    }

    fn take(self, answers: &mut dyn Iterator<Item = Result<Value>>) -> Self::Output {
        self.map(|query| query.take(answers))
    }
}

macro_rules! tuples {
    ($last:ident) => {};
    ($first:ident $($rest:ident)+) => {
        #[allow(non_snake_case, reason = "each member is named after its type")]
        impl<$first: Query, $($rest: Query),+> Query for ($first, $($rest),+) {
            type Output = ($first::Output, $($rest::Output),+);

            fn ask(&self, requests: &mut Vec<Request>) {
                let ($first, $($rest),+) = self;
                $first.ask(requests);
                $($rest.ask(requests);)+
            }

            fn take(self, answers: &mut dyn Iterator<Item = Result<Value>>) -> Self::Output {
                let ($first, $($rest),+) = self;
                ($first.take(answers), $($rest.take(answers)),+)
            }
        }
        tuples!($($rest)+);
    };
}

tuples!(A B C D E F G H I J K L);
