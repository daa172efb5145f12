"""Translates the swap path of `clp-math` from Rust to Coq, and refuses what it does not understand."""
