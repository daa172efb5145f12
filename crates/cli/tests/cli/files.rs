use clp_client::input::{pool_file::PoolFile, record::Record};
use clp_oracle::Oracle;

use crate::harness::*;

const STORED: &str = include_str!("v1/pool.toml");

#[test]
fn a_pool_file_reads_the_same_however_it_was_saved() {
    let desk = Desk::new();
    let clean = desk.read(ECLP);
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{clean}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let cased = clean
        .replace("\"eclp\"", "\"E-CLP\"")
        .replace("min_price", "Min_Price")
        .replace("[[tokens]]", "[[TOKENS]]");
    let variants = [
        format!("\u{feff}{clean}").into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        clean.replace('\n', "\r\n").into_bytes(),
        cased
            .replace("af88d065e77c8cC2239327C5EDb3A432268e5831", "af88d065e77c8cc2239327c5edb3a432268e5831")
            .into_bytes(),
        clean
            .replace("\"3500\"", "3500.0")
            .replace("\"500000\"", "500000")
            .replace("\"0.01%\"", "0.0001")
            .into_bytes(),
    ];
    for variant in variants {
        assert_ne!(variant, clean.as_bytes());
        desk.write("variant.toml", variant);
        assert_eq!(
            PoolFile::load(&desk.path("variant.toml")).unwrap(),
            PoolFile::load(&desk.path(ECLP)).unwrap()
        );
    }
}

#[test]
fn unquoted_numbers_keep_all_eighteen_decimals() {
    let file = STORED
        .replace("max_price = \"1/0.98\"", "max_price = 1.000000000000000001")
        .replace("0xDA1", "0x0a1")
        .to_lowercase();
    assert_eq!(PoolFile::parse(&file).unwrap().params.values()[1], U256::from(1_000_000_000_000_000_001_u64));
}

#[test]
fn both_token_orders_give_the_same_pool_and_quotes() {
    let desk = Desk::new();
    let (dai, usdc) = (STORED.find("[[tokens]]").unwrap(), STORED.rfind("[[tokens]]").unwrap());
    let end = STORED.find("[controls]").unwrap();
    let swapped = [&STORED[..dai], &STORED[usdc..end], &STORED[dai..usdc], &STORED[end..]].concat();
    let inverted =
        swapped.replace("\"0.97\"", "\"0.98\"").replace("1/0.98", "1/0.97").replace("0.999", "1/0.999");
    let as_2clp =
        |text: &str| text.replace("\"eclp\"", "\"2clp\"").replace("peak_price", "#").replace("stretch", "#");
    for (first, second) in [(STORED.to_owned(), inverted.clone()), (as_2clp(STORED), as_2clp(&inverted))] {
        desk.write("a.toml", first);
        desk.write("b.toml", second);
        for trade in ["--sell 100 DAI", "--buy 100 DAI", "--sell 0.5 USDC", "--buy 899 USDC"] {
            assert_eq!(
                desk.json(&format!("quote a.toml {trade}")),
                desk.json(&format!("quote b.toml {trade}"))
            );
        }
    }
}

#[test]
fn stored_files_of_version_1_keep_their_meaning() {
    // The oracle prices the file as written, DAI first.
    let desk = Desk::new();
    desk.write("pool.toml", STORED);
    let (one, peak) = (Num::parse("1e18"), Num::parse("0.999"));
    let c = &one / (Num::from(1) + &peak * &peak).sqrt();
    let params =
        [Num::parse("0.97e18"), &one / Num::parse("0.98"), c.clone(), c * peak, Num::parse("250e18")];
    let balances = ["1000.5", "900"].map(Num::parse);
    let out = Oracle::new(&params.map(|value| value.floor()))
        .swap(&balances, true, 0, 1, &Num::parse("99.96"))
        .unwrap();
    assert_eq!(
        uint(&desk.json("quote pool.toml --sell 100 DAI")["amount"]),
        (out * Num::parse("1e6")).floor()
    );

    let controls = PoolFile::parse(STORED).unwrap().controls;
    let roles = [controls.owner, controls.pause_manager, controls.cap_manager].map(Option::unwrap);
    assert_eq!(roles, clp_devnode::ACCOUNTS[1..4]);
    assert_eq!((controls.pause_window, controls.buffer_period), (400 * 86_400, 10 * 86_400));
    let caps = [controls.cap_per_address, controls.cap_total].map(|cap| cap.unwrap().to::<u128>());
    assert_eq!(caps, [5000 * 10_u128.pow(18), 90_000 * 10_u128.pow(18)]);

    desk.write("record.json", include_str!("v1/record.json"));
    Record::load(&desk.path("record.json")).unwrap().save(&desk.path("again.json")).unwrap();
    assert_eq!(desk.read("again.json"), desk.read("record.json"));

    desk.edit("pool.toml", "pool.toml", "version = 1\n", "version = 2\n");
    desk.refuses("inspect pool.toml", "version 1, not 2");
    desk.edit("record.json", "record.json", "\"version\": 1", "\"version\": 2");
    assert!(
        format!("{:#}", Record::load(&desk.path("record.json")).unwrap_err()).contains("version 1, not 2")
    );
}

#[test]
fn a_damaged_pool_file_is_read_or_refused_quickly_and_without_a_panic() {
    let (desk, mut rng) = (Desk::new(), fastrand::Rng::with_seed(7));
    let seeds = [STORED.to_owned(), desk.read(CLP2), desk.read(CLP3), desk.read(ECLP_V3)];
    let long = ["9".repeat(5000), "[".repeat(5000), "a.".repeat(5000), "{a=".repeat(5000), "1/".repeat(500)];
    let short = [
        "0",
        "-",
        "e",
        "e999999999",
        "e-99",
        "/0",
        "/",
        ".",
        ",",
        "%",
        "\"",
        "\n",
        "é",
        "\0",
        "nan",
        "inf",
        "0x",
        "_",
        "=",
    ];
    let mut accepted = 0;
    for _ in 0..20_000 {
        let mut text = seeds[rng.usize(..seeds.len())].clone().into_bytes();
        for _ in 0..rng.u8(1..4) {
            let start = rng.usize(..text.len());
            let end = (start + rng.choice([0, 0, 1, 3, 30]).unwrap()).min(text.len() - 1);
            let insert = if rng.u8(..20) == 0 {
                &long[rng.usize(..long.len())]
            } else {
                short[rng.usize(..short.len())]
            };
            text.splice(start..end, insert.bytes());
        }
        let (text, clock) = (String::from_utf8_lossy(&text), std::time::Instant::now());
        match PoolFile::parse(&text).and_then(|file| Ok(file.state()?.price(0, 1)?)) {
            Ok(_) => accepted += 1,
            Err(error) => assert!(!error.to_string().is_empty()),
        }
        assert!(clock.elapsed().as_secs() < 2, "slow on {text}");
    }
    assert!((500..15_000).contains(&accepted), "{accepted}");
}
