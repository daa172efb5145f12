//! Prints the V3 pool's interface for `cargo stylus`.

fn main() {
    clp_abi::export::Interface::v3_pool().print_for_cargo_stylus();
}
