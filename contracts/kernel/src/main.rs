//! Prints the kernel's interface for `cargo stylus`.

fn main() {
    clp_abi::export::Interface::kernel().print_for_cargo_stylus();
}
