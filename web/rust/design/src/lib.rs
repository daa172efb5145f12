//! The designing module of the JavaScript package. Objects cross as JSON, and `web/src/design.ts` gives them their
//! types.

mod backtest;
mod design;
mod form;
mod open;

use std::{collections::BTreeMap, fmt::Display};

use wasm_bindgen::JsError;

fn thrown(error: impl Into<anyhow::Error>) -> JsError {
    JsError::new(&format!("{:#}", error.into()))
}

/// What is wrong, by the name of its field. It is thrown as JSON.
#[derive(Default)]
struct Problems(BTreeMap<String, String>);

impl Problems {
    fn of(field: &str, error: impl Display) -> Self {
        let mut problems = Self::default();
        problems.check::<()>(field, Err(error));
        problems
    }

    fn check<T>(&mut self, field: &str, result: Result<T, impl Display>) -> Option<T> {
        result.map_err(|error| self.0.entry(field.to_owned()).or_insert(format!("{error:#}"))).ok()
    }

    /// The value of a field that may be left empty.
    fn optional<T, E: Display>(
        &mut self,
        field: &str,
        text: &str,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Option<T> {
        Some(text.trim()).filter(|text| !text.is_empty()).and_then(|text| self.check(field, parse(text)))
    }

    fn required<T, E: Display>(
        &mut self,
        field: &str,
        text: &str,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Option<T> {
        if text.trim().is_empty() {
            self.check(field, Err("this needs a value"))
        } else {
            self.optional(field, text, parse)
        }
    }

    fn finish(self) -> Result<(), Self> {
        if self.0.is_empty() { Ok(()) } else { Err(self) }
    }
}

impl From<Problems> for wasm_bindgen::JsValue {
    fn from(problems: Problems) -> Self {
        serde_json::json!(problems.0).to_string().into()
    }
}
