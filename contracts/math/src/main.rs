//! Prints the math contract's interface for `cargo stylus`.

fn main() {
    clp_abi::export::Interface::math().print_for_cargo_stylus();
}
