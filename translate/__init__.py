"""Translates the swap path of `clp-math` from Rust to Coq and to Yul, and refuses what it does not understand."""
