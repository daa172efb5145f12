//! What programs were written against at commit d9dccf4. That this file compiles is most of the test.

use clp_client::{
    Client,
    input::pool_file::PoolFile,
    programs::KERNEL,
    venue::{
        BalancerV2, Place, Vault,
        Vault::{V2, V3, V4},
        Venue,
    },
};

#[allow(unused_imports, reason = "each path only has to resolve")]
mod paths {
    include!("../data/v2/rust-items.rs");
}

#[test]
fn the_methods_of_types_that_moved_to_another_crate_stay() {
    let place = Place::default();
    assert_eq!([V2, V3, V4].map(|vault| vault.venue(place).kind()), [Vault::V2, Vault::V3, Vault::V4]);
    assert_eq!((V4.program().title, Venue::kind(&BalancerV2(place))), (KERNEL.title, V2));

    let server = clp_devnode::Server::start(0, Default::default()).unwrap();
    let file = PoolFile::load("tests/data/v2/eclp-usdc-usdt.toml".as_ref()).unwrap();
    let foreign = PoolFile { chain_id: Some(1), ..file.clone() };
    let client = Client::connect(&server.url()).unwrap();
    assert_eq!([file, foreign].map(|file| file.require_node(&client).is_ok()), [true, false]);
}
