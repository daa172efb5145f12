//! The node's HTTP routes, and which web pages may use them.

use std::sync::{Arc, Mutex, PoisonError};

use axum::{
    Router,
    body::Bytes,
    extract::DefaultBodyLimit,
    http::{HeaderMap, Method, StatusCode, header},
    response::{IntoResponse, Response},
    routing::post,
};

use super::{node::Node, respond};

const MAX_REQUEST_BYTES: usize = 8 << 20;

pub fn router(node: Arc<Mutex<Node>>) -> Router {
    let handler = async move |method: Method, headers: HeaderMap, body: Bytes| {
        answer(&mut node.lock().unwrap_or_else(PoisonError::into_inner), &method, &headers, &body)
    };
    Router::new()
        .route("/", post(handler.clone()).options(handler))
        .layer(DefaultBodyLimit::max(MAX_REQUEST_BYTES))
}

fn answer(node: &mut Node, method: &Method, headers: &HeaderMap, body: &[u8]) -> Response {
    let mut granted = HeaderMap::new();
    if let Some(origin) = headers.get(header::ORIGIN) {
        let name = origin.to_str().unwrap_or_default();
        if node.origins.iter().any(|allowed| allowed == "*" || allowed.eq_ignore_ascii_case(name)) {
            granted.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin.clone());
            granted.insert(header::VARY, header::ORIGIN.into());
            let asked = headers.get(header::ACCESS_CONTROL_REQUEST_HEADERS);
            granted.extend(asked.map(|asked| (header::ACCESS_CONTROL_ALLOW_HEADERS, asked.clone())));
            granted.insert(header::ACCESS_CONTROL_ALLOW_METHODS, header::HeaderValue::from_static("POST"));
        } else if name == "null" || name.starts_with("http") {
            // A browser sends some requests without asking first. A wallet's extension has another kind of origin.
            return (StatusCode::FORBIDDEN, "this page's origin is not allowed: see --allow-origin\n")
                .into_response();
        }
    }
    if method == Method::OPTIONS {
        return (StatusCode::NO_CONTENT, granted).into_response();
    }
    (granted, [(header::CONTENT_TYPE, "application/json")], respond(node, body).to_string()).into_response()
}
