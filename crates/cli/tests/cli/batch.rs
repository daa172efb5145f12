use std::io::{BufRead, BufReader, Write};

use clp_oracle::{assert_keeps_promise, json_lines, swap_vectors};

use crate::harness::*;

fn answers(command: &str) -> Vec<(Value, Value)> {
    let lines = swap_vectors();
    let input: String = lines.iter().map(|line| format!("{line}\n")).collect();
    let answers = json_lines(&Desk::new().pipe(command, input.as_bytes()));
    assert_eq!(answers.len(), lines.len());
    lines.into_iter().zip(answers).collect()
}

#[test]
fn batch_quotes_keep_the_promise() {
    for (line, answer) in answers("quote --batch") {
        assert_eq!(answer["error"].is_string(), answer["amount"].is_null());
        assert_keeps_promise(&line, answer.get("amount").map(uint));
    }
}

#[test]
fn batch_inspections_are_within_two_wei_and_1e_20() {
    for (line, answer) in answers("inspect --batch") {
        for field in ["invariant", "price"] {
            let (got, exact) = (num(&answer[field]), num(&line[field]));
            assert!(
                (got - &exact).abs() <= Num::from(2) + exact * Num::parse("1e-20"),
                "{answer} for {line}"
            );
        }
        assert!(num(&answer["invariant"]) <= num(&line["invariant"]) + Num::parse("1e-6"));
    }
}

#[test]
fn a_bad_line_names_its_cause_and_the_batch_goes_on() {
    let good = swap_vectors().remove(0);
    let with = |key: &str, value: Value| {
        let mut line = good.clone();
        line[key] = value;
        line.to_string().into_bytes()
    };
    let bad = [
        (b"{".to_vec(), "EOF"),
        (vec![0xff, 0xfe], "JSON"),
        (vec![b'1'; 1 << 20], "64 KiB"),
        (with("curve", json!("4clp")), "unknown curve"),
        (with("amount", json!("-1")), "amount"),
        (with("amount", json!("9".repeat(100))), "amount"),
        (with("token_out", json!(7)), "token"),
        (with("decimals", json!([19, 6])), "decimals"),
        (with("swap_fee", json!("1000000000000000000")), "fee"),
        (with("vault", json!(4)), "vault"),
    ];
    let mut input: Vec<u8> = bad.iter().flat_map(|(line, _)| [&line[..], b"\r\n"].concat()).collect();
    input.extend(good.to_string().bytes());
    let answers = json_lines(&Desk::new().pipe("quote --batch", &input));
    for ((_, cause), answer) in bad.iter().zip(&answers) {
        assert!(answer["error"].as_str().unwrap().contains(cause), "{answer} lacks {cause}");
    }
    assert_keeps_promise(&good, Some(uint(&answers[bad.len()]["amount"])));
}

#[test]
fn each_answer_comes_before_the_next_line_is_sent() {
    let desk = Desk::new();
    let mut child = desk.command("quote --batch").spawn().unwrap();
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for line in &swap_vectors()[..3] {
        writeln!(input, "{line}").unwrap();
        assert_keeps_promise(line, json_lines(&output.next().unwrap().unwrap())[0].get("amount").map(uint));
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
#[cfg(target_os = "linux")]
fn a_million_lines_take_no_more_memory_than_ten_thousand() {
    let desk = Desk::new();
    let mut child = desk.command("quote --batch").spawn().unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    let answers = std::thread::spawn(|| output.lines().count());
    let thousand: String = swap_vectors()[..1000].iter().map(|line| format!("{line}\n")).collect();
    let mut peak_kb_after = |thousands: usize| -> u64 {
        (0..thousands).for_each(|_| input.write_all(thousand.as_bytes()).unwrap());
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap()
    };
    let (early, late) = (peak_kb_after(10), peak_kb_after(990));
    drop(input);
    assert!(child.wait().unwrap().success());
    assert_eq!(answers.join().unwrap(), 1_000_000);
    println!("peak memory: {early} KB, then {late} KB");
    assert!(late <= early + 1024);
}
