//! Prints the V2 pool's interface for `cargo stylus`.

fn main() {
    clp_abi::export::Interface::v2_pool().print_for_cargo_stylus();
}
