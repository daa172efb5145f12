//! What a node's JSON-RPC error means.

/// What nodes say of a block whose state they do not have yet, or no longer.
const MISSING_STATE: [&str; 9] = [
    "header not found",
    "unknown block",
    "block not found",
    "missing trie node",
    "historical state",
    "state is not available",
    "block number",
    "future block",
    "keeps only the state",
];

/// What nodes say of a call that ran and failed without revert data.
const FAILED_CALLS: [&str; 12] = [
    "revert",
    "programnotactivated",
    "programexpired",
    "programneedsupgrade",
    "program not activated",
    "execution halted",
    "evm error",
    "out of gas",
    "invalid opcode",
    "invalid jump",
    "write protection",
    "gas required exceeds",
];

/// Whether a message has one of the phrases, in any letter case.
pub fn says(message: &str, phrases: &[&str]) -> bool {
    let message = message.to_lowercase();
    phrases.iter().any(|phrase| message.contains(phrase))
}

/// Whether a call ran and failed, which is a fact about the chain.
pub fn is_failed_call(code: i64, message: &str) -> bool {
    code == 3 || says(message, &FAILED_CALLS)
}

/// Whether the node lacks the state of the block that was asked for.
pub fn is_missing_state(code: i64, message: &str) -> bool {
    !is_failed_call(code, message) && says(message, &MISSING_STATE)
}
