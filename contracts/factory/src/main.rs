//! Prints the factory's interface for `cargo stylus`.

fn main() {
    clp_abi::export::Interface::factory().print_for_cargo_stylus();
}
