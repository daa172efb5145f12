//! Price files, as people have them.

use std::{io::Write, process::Command, time::Instant};

use flate2::{Compression, write::GzEncoder};
use zip::{ZipWriter, write::SimpleFileOptions};

use crate::{
    backtest::{lines, walk},
    harness::*,
};

const PRICES: [f64; 4] = [1012.4, 987.15, 996.8, 1031.65];
const HOUR: f64 = 3600.0;
const DAY: f64 = 86_400.0;

fn written(time: u64, form: &str) -> String {
    let (day, hour) = (15 + (time - 1_700_006_400) / 86_400, time % 86_400 / 3600);
    form.replace("DD", &day.to_string()).replace("HH", &format!("{hour:02}"))
}

fn desk() -> Desk {
    let desk = Desk::new();
    desk.add("reports/prices");
    desk
}

/// The seconds from each row to the next, the prices, and the warnings.
#[track_caller]
fn read(desk: &Desk, file: &str) -> (Vec<f64>, Vec<f64>, String) {
    let warnings =
        desk.warning(&format!("backtest pool.toml --start market --csv steps.csv --prices {file}"));
    let column = |index: usize| -> Vec<f64> {
        desk.read("steps.csv")
            .lines()
            .skip(1)
            .map(|row| row.split(',').nth(index).unwrap().parse().unwrap())
            .collect()
    };
    (column(1).windows(2).map(|pair| pair[1] - pair[0]).collect(), column(2), warnings)
}

fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn the_reported_files_are_read_rightly_or_refused_with_their_cause() {
    let desk = desk();
    let hourly = [
        "hour-am-pm.csv",
        "date-and-time.csv",
        "clock-change.csv",
        "prices.csv.gz",
        "prices.xlsx",
        "candles.json",
    ];
    let daily = ["thousands-quoted.csv", "currency-sign.csv", "three-headers.csv"];
    for (file, step) in hourly.map(|file| (file, HOUR)).into_iter().chain(daily.map(|file| (file, DAY))) {
        assert_eq!(read(&desk, file), (vec![step; 3], PRICES.to_vec(), String::new()), "{file}");
    }
    assert_eq!(read(&desk, "three-headers.csv --column Close").1, PRICES);
    assert_eq!(read(&desk, "short-header.csv").1, PRICES);
    assert_eq!(read(&desk, "dollar-price.csv").1, [1888.65, 1800.1, 1920.0]);
    let (steps, prices, _) = read(&desk, "date-serial.csv");
    assert_eq!((steps, prices[0], prices[19]), (vec![DAY; 19], 1888.65, 1835.8));
    let (_, prices, warning) = read(&desk, "thousands-tab.tsv");
    assert!(prices == [1012.0, 987.0, 996.0, 1031.0] && warning.contains("--decimal comma"));
    desk.refuses("backtest pool.toml --prices thousands-unquoted.csv", "thousands separator");
}

#[test]
fn other_files_of_those_kinds_give_the_same_rows() {
    let desk = desk();
    let table = |header: &str, row: &dyn Fn(usize, f64) -> String| {
        header.to_owned()
            + &PRICES.iter().enumerate().map(|(hour, &price)| row(hour, price) + "\n").collect::<String>()
    };
    let grouped = |price: f64, thousands: &str, mark: &str| {
        format!("{price:.2}").replace('.', mark).replace("10", &format!("1{thousands}0"))
    };
    let epoch = |hour: usize| 1_744_624_800 + 3600 * hour;
    let list = |item: &dyn Fn(usize, f64) -> String| table("", item).trim().replace('\n', ",");
    let plain = table("time,close\n", &|hour, price| format!("{},{price}", epoch(hour)));
    let texts = [
        table("\"Datum\",\"Zuletzt\",\"Hoch\",\"Vol.\"\n", &|hour, price| {
            format!("\"14.04.2025 1{hour}:00\",\"{}\",\"1.100,00\",\"12,5K\"", grouped(price, ".", ","))
        }),
        table("Date;Prix\n", &|hour, price| {
            format!("14/04/2025 1{hour}:00;{} €", grouped(price, "\u{202f}", ","))
        }),
        table("Date\tPrice (USD)\tOpen\n", &|hour, price| {
            format!("Apr 14, 2025 {}:00 PM\tUS$ {}\t5", hour + 1, grouped(price, "'", "."))
        }),
        table("\"Date\",\"Open\",\"Close\"\n", &|hour, price| {
            format!("\"{}\",\"2025-04-14 1{hour}:00\",900,{price}", hour + 1)
        }),
        table("Ticker,A,A\nPrice,Open,Close\nDatetime,,\n", &|hour, price| {
            format!("2025-04-14 1{hour}:00:00-04:00,900,{price}")
        }),
        table("<DATE>,<TIME>,<OPEN>,<CLOSE>\n", &|hour, price| format!("20250414,1{hour}:00,900,{price}")),
        table("", &|hour, price| format!("{:.8},{price}", 45_761.0 + hour as f64 / 24.0)),
        table("time,close\n", &|hour, price| {
            format!("2025-10-26 0{}:00 Europe/Berlin,{price}", [1, 2, 2, 3][hour])
        }),
        table("time,close\n", &|hour, price| {
            format!(
                "2025-11-02 {},{price}",
                ["12:00 AM EDT", "1:00 AM EDT", "1:00 AM EST", "2:00 AM EST"][hour]
            )
        }),
        table("time,close\n", &|hour, price| format!("\"Mon, 14 Apr 2025 1{hour}:00:00 GMT+0200\",{price}")),
        table("", &|hour, price| format!("{{\"t\":{},\"o\":900,\"c\":{price}}}", epoch(hour))),
        format!(
            "{{\"result\":{{\"A\":[{}],\"last\":1}}}}",
            list(&|hour, price| format!(
                "[{},\"1000\",\"1100\",\"900\",\"{price}\",\"1\",\"2\",3]",
                epoch(hour)
            ))
        ),
        format!("[{}]", list(&|hour, price| format!("[{}000,1000,{price},1100,900,5]", epoch(hour)))),
        format!(
            "{{\"data\":[{{\"quotes\":[{}]}}]}}",
            list(&|hour, price| format!(
                "{{\"time\":\"2025-04-14T1{hour}:00:00Z\",\"quote\":{{\"USD\":{{\"open\":1,\"close\":{price}}}}}}}"
            ))
        ),
    ];
    let packed = [
        zipped(&[("folder/prices.csv", plain.as_bytes()), ("__MACOSX/._prices.csv", b"x")]),
        gzipped(texts[12].as_bytes()),
        plain.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for (index, file) in texts.iter().map(|text| text.as_bytes().to_vec()).chain(packed).enumerate() {
        desk.write("file", &file);
        let (steps, prices, _) = read(&desk, "file");
        assert_eq!((steps, prices), (vec![HOUR; 3], PRICES.to_vec()), "file {index}");
    }
    desk.write(
        "file",
        table("time,close\n", &|hour, price| format!("2025-10-26 0{}:00,{price}", [1, 2, 2, 3][hour])),
    );
    desk.refuses("backtest pool.toml --prices file", "--zone");
    assert_eq!(read(&desk, "file --zone Europe/Berlin").0, [HOUR; 3]);
}

#[test]
fn what_can_be_read_in_two_ways_or_not_at_all_is_named() {
    let desk = desk();
    let pair = "[[1744624800000,1000],[1744628400000,1001]]";
    let refused: [(Vec<u8>, &str); 12] = [
        ("t,p\n2025-01-01 10:00 XYZT,1000\n".into(), "XYZT\" is not a time in a known form or zone"),
        ("t,p\n2025-01-01,\"1,012\"\n2025-01-02,\"1,031\"\n".into(), "--decimal point"),
        ("t;p\n2025-01-01;1012,5\n2025-01-02;1031.5\n".into(), "both decimal points and commas"),
        ("2025-01-01,987.15\n2025-01-02,1,031.65\n2025-01-03,990\n".into(), "several columns"),
        ("Date,Price\n2025-01-01,1,012.40\n2025-01-02,1,031.65\n".into(), "thousands separator"),
        ("Date,Price\n2025-01-01,987,4\n2025-01-02,990,65\n".into(), "decimal comma"),
        ("Date,Price,Open\n2025-01-01,ca. 1000,990\n2025-01-02,ca. 1001,991\n".into(), "column Price"),
        (format!("{{\"a\":{pair},\"b\":{pair}}}").into(), "several lists"),
        (zipped(&[("a.csv", b"1"), ("b.csv", b"2")]), "2 files"),
        (b"PAR1\x15\x04".into(), "Parquet"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1".into(), ".xls"),
        ("<!DOCTYPE html><html>".into(), "HTML"),
    ];
    for (file, cause) in refused {
        desk.write("file", file);
        desk.refuses("backtest pool.toml --prices file", cause);
    }
    let warned = [
        ("t;p\n2025-01-01;1.012\n2025-01-02;1.031\n".to_owned(), "--scale 1000", "--decimal comma"),
        ("t,p\n2025-01-01,1012.5\n2025-01-02,1031.5,late\n".to_owned(), "--column p", "more cells"),
        (format!("{{\"prices\":{pair},\"total_volumes\":{pair}}}"), "", "prices is read"),
    ];
    for (file, options, cause) in warned {
        desk.write("file", file);
        assert!(read(&desk, &format!("file {options}")).2.contains(cause), "{cause}");
    }
    desk.write("file", "t,p\n2025-01-01,\"1,012\"\n2025-01-02,\"1,031\"\n");
    assert_eq!(read(&desk, "file --decimal point"), (vec![DAY], vec![1012.0, 1031.0], String::new()));
}

#[test]
fn a_small_archive_that_unpacks_past_the_limit_is_refused_quickly_in_little_memory() {
    let (desk, megabyte) = (desk(), "1744624800,1000\n".repeat(1 << 16));
    desk.write("bomb.gz", gzipped(megabyte.as_bytes()).repeat(1100));
    desk.write(
        "bomb.json.gz",
        [gzipped(b"[[1,2],"), gzipped("[1,2],  ".repeat(1 << 17).as_bytes()).repeat(600)].concat(),
    );
    desk.write(
        "bomb.xlsx",
        zipped(&[("xl/workbook.xml", b""), ("xl/sharedStrings.xml", &vec![b' '; 257 << 20])]),
    );
    desk.write("line.gz", [gzipped(megabyte.as_bytes()), gzipped(&[b'1'; 1 << 20]).repeat(900)].concat());
    for (file, limit) in
        [("bomb.gz", "1 GiB"), ("bomb.json.gz", "256 MiB"), ("bomb.xlsx", "256 MiB"), ("line.gz", "256 KiB")]
    {
        let (clock, script) =
            (Instant::now(), format!("ulimit -v 400000; exec \"$0\" backtest pool.toml --prices {file}"));
        let output = Command::new("bash")
            .args(["-c", &script, env!("CARGO_BIN_EXE_clp")])
            .current_dir(desk.path(""))
            .output()
            .unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && message.contains(&format!("limit of {limit}")),
            "{file}: {message}"
        );
        assert!(clock.elapsed().as_secs() < 15, "{file}");
    }
}

#[test]
fn every_form_of_a_price_file_gives_the_same_result() {
    let (desk, rows) = (Desk::new(), walk(200));
    let newest_first: Vec<_> = rows.iter().rev().copied().collect();
    let forms = [
        lines(&rows, |time, price| format!("{time},{price}")),
        "snapped_at,price,market_cap,total_volume\n".to_owned()
            + &lines(&rows, |time, price| {
                format!("{},{price},2500000000,1700000000.5", written(time, "2023-11-DD HH:00:00 UTC"))
            }),
        "Date,Open,High,Low,Close,Adj Close,Volume\r\n".to_owned()
            + &lines(&newest_first, |time, price| {
                format!(
                    "{},1,2,0.5,{price},1,9\r\n{},,,,,,\r",
                    written(time, "2023-11-DD HH:00:00+00:00"),
                    written(time, "2023-11-DD HH:30:00+00:00")
                )
            }),
        lines(&rows, |time, price| {
            format!(
                "{},1,2,0.5,{price},7,{},8,9,1,2,0",
                time * if time % 86_400 == 0 { 1000 } else { 1_000_000 },
                time * 1000 + 59_999
            )
        }),
        "\u{feff}Kurse; täglich\n\nZeit;Kurs\n".to_owned()
            + &lines(&rows, |time, price| {
                format!(
                    "{};{}\n;",
                    written(time, "DD.11.2023 HH:00"),
                    format!("{price:.7}").replace('.', ",")
                )
            }),
        "# a comment\nwhen\tUSDC\n".to_owned()
            + &lines(&rows, |time, price| format!("{}\t{price}", written(time, "11/DD/2023 HH:00"))),
    ];
    let results = forms.map(|form| {
        desk.write("prices.csv", form);
        desk.json(&format!("backtest {ECLP} {CLP2} --prices prices.csv"))["pools"].clone()
    });
    assert!(
        results[0][1]["fees"].as_f64().unwrap() > 0.0 && results.iter().all(|result| *result == results[0]),
        "{results:?}"
    );
}

#[test]
fn a_bad_price_file_is_refused_with_its_cause_and_line() {
    let desk = Desk::new();
    let cases = [
        (
            "t,p\r\n2024-01-01,1\r\n2024-01-02,1\r\n2024-01-02,1\r\n2024-01-03,1\r\n",
            "line 4 repeats the time of line 3",
        ),
        ("2024-01-01,1\n2024-01-02,0\n", "line 2: the price is 0"),
        ("2024-01-01,1\n2024-01-02,-1\n", "line 2: the price is -1"),
        ("2024-01-01,1\n2024-01-02,1x\n", "line 2, column 2"),
        ("2024-01-01,1\n2024-02-30,1\n", "line 2: \"2024-02-30\" is not a time"),
        ("t,p\n01/02/2024,1\n01/03/2024,1\n", "line 2: the dates are ambiguous"),
        ("t,p\n2024-01-01,1\n", "line 2 is the only row"),
        ("t,a,b\n2024-01-01,1,1\n2024-01-02,1,1\n", "a, b. Name one with --column"),
        ("2024-01-01,100000000\n2024-01-02,100000000\n", "Check --scale"),
        ("", "no line has both"),
    ];
    desk.write("prices.csv", "t,p\n2024-01-01,1\n2024-01-03,1\n\n2024-01-02,1\n2024-01-04,1\n");
    assert!(
        desk.warning(&format!("backtest {ECLP} --prices prices.csv"))
            .contains("line 5 is out of order with line 3")
    );
    for (text, cause) in cases {
        desk.write("prices.csv", text);
        desk.refuses(&format!("backtest {ECLP} --prices prices.csv"), cause);
    }
    desk.write("prices.csv", "2024-01-01,0.0003\n2024-01-02,0.0003\n2024-01-03,0.0009\n2024-01-04,\n2024-03-01,0.0003\n2024-03-02,0.0003\n");
    let command = "backtest eclp-eth-usdc-uniswap.toml --prices prices.csv";
    desk.refuses(command, "try --invert");
    let warnings = desk.warning(&format!("{command} --invert --csv steps.csv --plot steps.svg"));
    assert!(
        ["outliers; the first is at line 3", "left out; the first is line 4", "ends at line 5"]
            .iter()
            .all(|warning| warnings.contains(warning)),
        "{warnings}"
    );
    assert!(
        desk.read("steps.csv").lines().count() == 6
            && desk.read("steps.svg").contains("Value against holding")
    );
    std::fs::File::create(desk.path("prices.csv")).unwrap().set_len((1 << 30) + 1).unwrap();
    desk.refuses(command, "limit of 1 GiB");
}
