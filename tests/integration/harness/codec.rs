//! JSON values to and from ethers' ABI tokens. Integers come back as `json!` of a `U256`.

use alloy_primitives::{Address, Bytes, U256};
use ethers::{
    abi::{self, Abi, Function, ParamType, RawLog, Token},
    types::Log,
};
use serde_json::{Value, json};

pub fn uint(value: &Value) -> U256 {
    serde_json::from_value(value.clone()).unwrap_or_else(|_| panic!("{value} is not an integer"))
}

pub fn uints(value: &Value) -> Vec<U256> {
    value.as_array().unwrap().iter().map(uint).collect()
}

pub fn address(value: &Value) -> Address {
    serde_json::from_value(value.clone()).unwrap()
}

fn to_token(kind: &ParamType, value: &Value) -> Token {
    let bytes = || serde_json::from_value::<Bytes>(value.clone()).unwrap().to_vec();
    let word = || ethers::types::U256(uint(value).into_limbs());
    let items =
        |kind: &ParamType| value.as_array().unwrap().iter().map(|item| to_token(kind, item)).collect();
    match kind {
        ParamType::Address => Token::Address(address(value).0.0.into()),
        ParamType::Bool => Token::Bool(value.as_bool().unwrap()),
        ParamType::String => Token::String(value.as_str().unwrap().to_owned()),
        ParamType::Bytes => Token::Bytes(bytes()),
        ParamType::FixedBytes(_) => Token::FixedBytes(bytes()),
        ParamType::Uint(_) => Token::Uint(word()),
        ParamType::Int(_) => Token::Int(word()),
        ParamType::Array(kind) => Token::Array(items(kind)),
        ParamType::FixedArray(kind, _) => Token::FixedArray(items(kind)),
        ParamType::Tuple(kinds) => {
            Token::Tuple(kinds.iter().enumerate().map(|(i, kind)| to_token(kind, &value[i])).collect())
        }
    }
}

fn to_json(token: Token) -> Value {
    match token {
        Token::Address(address) => json!(Address::from(address.0)),
        Token::Bool(flag) => json!(flag),
        Token::String(text) => json!(text),
        Token::Bytes(bytes) | Token::FixedBytes(bytes) => json!(Bytes::from(bytes)),
        Token::Uint(word) | Token::Int(word) => json!(U256::from_limbs(word.0)),
        Token::Array(items) | Token::FixedArray(items) | Token::Tuple(items) => {
            items.into_iter().map(to_json).collect()
        }
    }
}

pub fn encode_call(function: &Function, args: &Value) -> Vec<u8> {
    let tokens: Vec<Token> =
        function.inputs.iter().enumerate().map(|(i, input)| to_token(&input.kind, &args[i])).collect();
    function.encode_input(&tokens).unwrap()
}

/// One result as itself, and several as a list. The encoding must be the canonical one.
pub fn decode_answer(function: &Function, answer: &[u8]) -> Value {
    let mut tokens = function.decode_output(answer).unwrap();
    assert_eq!(abi::encode(&tokens), answer, "{} is not encoded as Solidity would", function.name);
    to_json(if tokens.len() == 1 { tokens.remove(0) } else { Token::Tuple(tokens) })
}

pub fn decode_event(abi: &Abi, log: &Log) -> Value {
    let event = abi.events().find(|event| event.signature() == log.topics[0]).expect("the ABI has the event");
    let values = event
        .parse_log(RawLog::from(log.clone()))
        .unwrap()
        .params
        .into_iter()
        .map(|param| to_json(param.value));
    std::iter::once(json!(event.name)).chain(values).collect()
}

/// The reason of `Error(string)`, the name of an error of the V3 pool, or else the data in hex.
pub fn reason_string(data: &[u8]) -> String {
    if let Some(encoded) = data.strip_prefix(&[0x08, 0xc3, 0x79, 0xa0]) {
        return abi::decode(&[ParamType::String], encoded).unwrap().remove(0).to_string();
    }
    let text = clp_client::node::Reverted(data.to_vec().into()).to_string().replace("reverted: ", "");
    text.split('(').next().unwrap().to_owned()
}

/// Join or exit user data: a kind and an amount, or a kind and a list.
pub fn user_data(kind: u64, rest: Value) -> Bytes {
    let word = ParamType::Uint(256);
    let rest_kind = if rest.is_array() { ParamType::Array(word.clone().into()) } else { word.clone() };
    abi::encode(&[to_token(&word, &json!(kind)), to_token(&rest_kind, &rest)]).into()
}
