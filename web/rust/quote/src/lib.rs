//! The quoting module of the JavaScript package. Objects cross as JSON, and integers as decimal text. `web/src`
//! gives them their types.

mod live;
mod node;
mod pool;

use std::cell::RefCell;

use anyhow::Result;
use clp_pool::batch::{Curves, Query, printed};
use wasm_bindgen::prelude::*;

thread_local! {
    static CURVES: RefCell<Curves> = RefCell::default();
}

fn parse(line: &str) -> Result<Query<'_>> {
    CURVES.with_borrow_mut(|curves| Query::parse(line.as_bytes(), curves))
}

fn thrown(error: impl Into<anyhow::Error>) -> JsError {
    JsError::new(&format!("{:#}", error.into()))
}

/// What `clp quote --batch` prints for a line.
#[wasm_bindgen]
pub fn quote(line: &str) -> String {
    printed(parse(line).and_then(|query| query.quote())).to_string()
}

/// What `clp inspect --batch` prints for a line.
#[wasm_bindgen]
pub fn inspect(line: &str) -> String {
    printed(parse(line).and_then(|query| query.inspect())).to_string()
}
