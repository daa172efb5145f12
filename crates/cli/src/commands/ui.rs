//! `clp ui`.

use std::net::Ipv4Addr;

use anyhow::{Context, Result, ensure};
use axum::{Router, http::header, routing::get};
use clap::Args;
use tokio::net::TcpListener;

use crate::output::say;

macro_rules! built {
    ($name:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/", $name))
    };
}

/// Each file's path, type and contents. Nothing is read from the disk.
static FILES: [(&str, &str, &[u8]); 6] = [
    ("/", "text/html; charset=utf-8", built!("index.html")),
    ("/style.css", "text/css; charset=utf-8", built!("style.css")),
    ("/main.js", "text/javascript; charset=utf-8", built!("main.js")),
    ("/worker.js", "text/javascript; charset=utf-8", built!("worker.js")),
    ("/design_bg.wasm", "application/wasm", built!("design_bg.wasm")),
    ("/uplot-license.txt", "text/plain; charset=utf-8", built!("uplot-license.txt")),
];

/// The page has a policy of its own, but that neither binds its worker nor forbids frames.
const POLICY: &str = "default-src 'self' data: 'wasm-unsafe-eval'; frame-ancestors 'none'";

/// Serve the designer page on 127.0.0.1
#[derive(Args)]
#[command(after_help = "Example:\n  clp ui --port 8080")]
pub struct Ui {
    /// The port; 0 picks a free one
    #[arg(long, default_value_t = 8548)]
    port: u16,
}

impl Ui {
    pub fn run(self) -> Result<()> {
        ensure!(
            !FILES[0].2.is_empty(),
            "this clp has no designer page, because npm was missing or failed during its build: install Node.js, and build clp again"
        );
        let router = FILES.iter().fold(Router::new(), |router, &(path, kind, contents)| {
            let headers = [
                (header::CONTENT_TYPE, kind),
                (header::CONTENT_SECURITY_POLICY, POLICY),
                (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
                (header::CACHE_CONTROL, "no-cache"),
            ];
            router.route(path, get(async move || (headers, contents)))
        });
        tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
            let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, self.port)).await;
            let listener = listener
                .with_context(|| format!("cannot listen on port {}; give another --port", self.port))?;
            // Serving matters more than a reader of this line.
            _ = say(format!("Listening on http://{}", listener.local_addr()?));
            Ok(axum::serve(listener, router).await?)
        })
    }
}
