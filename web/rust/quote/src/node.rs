//! A node that JavaScript asks. A read runs on the answers so far, and notes each request that has none. JavaScript
//! sends those, and the read runs again.

use std::{cell::RefCell, collections::HashMap};

use alloy_primitives::{Address, Bytes, U256};
use alloy_sol_types::SolCall;
use anyhow::{Context, Result, bail, ensure};
use clp_pool::{
    refusal,
    storage::{Fields, Words, slots},
};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

/// Whether a JSON-RPC error is that of a call which ran and failed.
#[wasm_bindgen(js_name = isFailedCall)]
pub fn is_failed_call(code: i32, message: &str) -> bool {
    refusal::is_failed_call(code.into(), message)
}

/// Whether a JSON-RPC error says that the node lacks the block's state.
#[wasm_bindgen(js_name = isMissingState)]
pub fn is_missing_state(code: i32, message: &str) -> bool {
    refusal::is_missing_state(code.into(), message)
}

pub struct Node {
    /// By request, which is the JSON of a method and its parameters but for the block. A call that failed has none.
    answers: HashMap<String, Option<String>>,
    unanswered: RefCell<Vec<String>>,
}

impl Node {
    /// The result of `read`, or else the requests that it needs.
    pub fn run(answers: &str, read: impl FnOnce(&Self) -> Result<Value>) -> Result<Value> {
        let node = Self { answers: serde_json::from_str(answers)?, unanswered: RefCell::default() };
        let (result, requests) = (read(&node), node.unanswered.take());
        Ok(if requests.is_empty() { json!({ "result": result? }) } else { json!({ "requests": requests }) })
    }

    fn ask(&self, request: Value) -> Result<Option<&str>> {
        let request = request.to_string();
        let Some(answer) = self.answers.get(&request) else {
            self.unanswered.borrow_mut().push(request);
            bail!("not asked yet");
        };
        Ok(answer.as_deref())
    }

    fn bytes(&self, request: Value) -> Result<Option<Bytes>> {
        self.ask(request)?.map(|hex| hex.parse().ok().context("the node's answer is not hex")).transpose()
    }

    pub fn code(&self, account: Address) -> Result<Bytes> {
        Ok(self.bytes(json!(["eth_getCode", account.to_string()]))?.unwrap_or_default())
    }

    pub fn words(&self, account: Address, fields: Fields) -> Result<Words> {
        let word = |slot: usize| -> Result<U256> {
            let hex = self.ask(json!(["eth_getStorageAt", account.to_string(), format!("{slot:#x}")]))?;
            hex.and_then(|hex| hex.parse().ok()).context("the node's answer is not a word")
        };
        // All are asked before any is waited for.
        let words: Vec<_> = slots(fields).map(word).collect();
        Ok(Words::from_answers(fields, words.into_iter().map(|word| word.map(Ok)).collect::<Result<_>>()?)?)
    }

    /// What a contract answers, unless it reverts or answers something else.
    pub fn try_view<C: SolCall>(&self, to: Address, call: C) -> Result<Option<C::Return>> {
        let data = Bytes::from(call.abi_encode()).to_string();
        let answer = self.bytes(json!(["eth_call", { "to": to.to_string(), "data": data }]))?;
        ensure!(
            answer.as_ref().is_none_or(|answer| answer.len() <= 1 << 16),
            "{to} answers with over 64 KiB"
        );
        Ok(answer.and_then(|answer| C::abi_decode_returns(&answer).ok()))
    }

    pub fn view<C: SolCall>(&self, to: Address, call: C) -> Result<C::Return> {
        self.try_view(to, call)?.with_context(|| format!("{to} does not answer {}", C::SIGNATURE))
    }
}
