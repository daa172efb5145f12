//! The JSON lines of `clp quote --batch` and `clp inspect --batch`.

use std::{
    borrow::Cow,
    collections::HashMap,
    fmt,
    io::{BufRead, BufReader, BufWriter, Read, Write},
};

use crate::{
    Address, U256,
    asset::Asset,
    input::text,
    state::{PoolState, parse_curve, token_price},
    venue::VenueKind,
};
use anyhow::{Context, Result, anyhow, bail, ensure};
use clp_math::{AnyCurve, CurveKind, ONE, Params, Rounding, Swap, SwapKind, Token, v2};
use serde::{
    Deserialize, Deserializer,
    de::{MapAccess, Visitor},
};
use serde_json::{Value, json, value::RawValue};

use super::keys::refuse_near_misses;

const MAX_LINE_BYTES: u64 = 64 << 10;

/// Deriving an E-CLP takes as long as a hundred quotes, so this many curves are remembered.
const REMEMBERED_CURVES: usize = 1024;

const KEYS: [&str; 13] = [
    "curve",
    "params",
    "balances",
    "token_in",
    "token_out",
    "amount",
    "kind",
    "decimals",
    "rates",
    "has_rate_provider",
    "swap_fee",
    "uniswap_fees",
    "vault",
];

/// An object's fields, each still as text, so that an error can name its field.
struct Fields<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Visitor<'a> for Fields<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a JSON object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some(field) = map.next_entry()? {
            self.0.push(field);
        }
        Ok(self)
    }
}

impl<'a> Fields<'a> {
    fn parse(bytes: &'a [u8]) -> Result<Self> {
        ensure!(!bytes.trim_ascii().is_empty(), "the line is blank: each line must be a JSON object");
        ensure!(bytes.trim_ascii_start().starts_with(b"{"), "the line is not a JSON object");
        let mut json = serde_json::Deserializer::from_slice(bytes);
        let fields = json.deserialize_map(Self(Vec::new())).and_then(|fields| json.end().map(|()| fields));
        let fields = fields.context("the line is not valid JSON")?;
        refuse_near_misses(&fields.0.iter().map(|field| field.0.as_str()).collect::<Vec<_>>(), &KEYS)?;
        Ok(fields)
    }

    /// The field `key`, which is to be of the `form` that the error names.
    fn optional<T: Deserialize<'a>>(&self, key: &str, form: &str) -> Result<Option<T>> {
        let mut found = self.0.iter().filter(|field| field.0 == key);
        let Some((_, raw)) = found.next() else { return Ok(None) };
        ensure!(found.next().is_none(), "`{key}` is given twice");
        serde_json::from_str(raw.get()).map_err(|_| anyhow!("`{key}` must be {form}"))
    }

    fn required<T: Deserialize<'a>>(&self, key: &str, form: &str) -> Result<T> {
        self.optional(key, form)?.with_context(|| format!("`{key}` is missing"))
    }
}

struct Line<'a> {
    curve: Cow<'a, str>,
    params: HashMap<Cow<'a, str>, &'a RawValue>,
    balances: Vec<&'a RawValue>,
    token_in: usize,
    token_out: usize,
    amount: Option<&'a RawValue>,
    kind: Option<Cow<'a, str>>,
    decimals: Option<Vec<u8>>,
    rates: Option<Vec<&'a RawValue>>,
    has_rate_provider: Option<Vec<bool>>,
    swap_fee: Option<&'a RawValue>,
    uniswap_fees: Option<Vec<Vec<u16>>>,
    vault: Option<u8>,
}

/// A line's pool, and the rest of the line.
pub struct Query<'a> {
    line: Line<'a>,
    params: Params,
    curve: AnyCurve,
    tokens: Vec<Token>,
    balances: Vec<U256>,
}

/// A decimal string, or a JSON integer.
fn integer(field: &str, raw: &RawValue) -> Result<U256> {
    let digits = raw.get().trim_matches('"');
    ensure!(
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()),
        "`{field}` must be a whole number in decimal digits"
    );
    U256::from_str_radix(digits, 10).map_err(|_| anyhow!("`{field}` does not fit 256 bits"))
}

/// The curves that have been derived.
pub type Curves = HashMap<Vec<U256>, clp_math::Result<AnyCurve>>;

impl<'a> Query<'a> {
    /// Reads a line.
    pub fn parse(bytes: &'a [u8], curves: &mut Curves) -> Result<Self> {
        ensure!(bytes.len() as u64 <= MAX_LINE_BYTES, too_long());
        let line = Line::read(&Fields::parse(bytes)?)?;
        let kind = parse_curve(&line.curve)?;
        let param = |name: &&str| {
            integer(name, line.params.get(*name).with_context(|| format!("`params` has no `{name}`"))?)
        };
        let values = kind.param_names().iter().map(param).collect::<Result<Vec<_>>>()?;
        if curves.len() >= REMEMBERED_CURVES {
            curves.clear();
        }
        let params = Params::from_values(kind, &values)?;
        let curve = (*curves.entry(values).or_insert_with(|| params.build()))?;
        let balances = line.balances.iter().map(|raw| integer("balances", raw)).collect::<Result<_>>()?;
        Ok(Self { tokens: line.tokens(kind)?, line, params, curve, balances })
    }

    /// The line's pool. Its tokens have no names.
    pub fn state(&self) -> Result<PoolState> {
        Ok(PoolState {
            name: String::new(),
            vault: self.line.vault()?,
            params: self.params,
            curve: self.curve,
            assets: self.tokens.iter().map(|token| Asset::new(Address::ZERO, "", token.decimals())).collect(),
            tokens: self.tokens.clone(),
            balances: self.balances.clone(),
            swap_fee: self.line.swap_fee()?,
            order: (0..self.tokens.len()).collect(),
        })
    }

    /// The answer of `clp quote --batch`.
    pub fn quote(&self) -> Result<Value> {
        let line = &self.line;
        let kind = match line.kind.as_deref() {
            Some("exact_in") => SwapKind::ExactIn,
            Some("exact_out") => SwapKind::ExactOut,
            _ => bail!("`kind` must be exact_in or exact_out"),
        };
        let vault = line.vault()?;
        let amount = integer("amount", line.amount.context("`amount` is missing")?)?;
        let fee = line.swap_fee()?;
        let swap = Swap { kind, token_in: line.token_in, token_out: line.token_out, amount };
        Ok(
            json!({ "amount": vault.quote(&self.curve, &self.tokens, &self.balances, fee, &swap)?.to_string() }),
        )
    }

    /// The answer of `clp inspect --batch`.
    pub fn inspect(&self) -> Result<Value> {
        let invariant = v2::invariant(&self.curve, &self.tokens, &self.balances, Rounding::Down)?;
        let price =
            token_price(&self.curve, &self.tokens, &self.balances, self.line.token_in, self.line.token_out)?;
        Ok(json!({ "invariant": invariant.to_string(), "price": price.to_string() }))
    }
}

impl<'a> Line<'a> {
    fn read(fields: &Fields<'a>) -> Result<Self> {
        let (index, integers) = ("a token's index, as a JSON number", "a list of whole numbers");
        Ok(Self {
            curve: fields.required("curve", "eclp, 2clp or 3clp, as a string")?,
            params: fields.required("params", "an object of the curve's parameters")?,
            balances: fields.required("balances", integers)?,
            token_in: fields.required("token_in", index)?,
            token_out: fields.required("token_out", index)?,
            amount: fields.optional("amount", "a whole number")?,
            kind: fields.optional("kind", "exact_in or exact_out")?,
            decimals: fields.optional("decimals", "a list of JSON numbers from 0 to 18")?,
            rates: fields.optional("rates", integers)?,
            has_rate_provider: fields.optional("has_rate_provider", "a list of true or false")?,
            swap_fee: fields.optional("swap_fee", "a whole number")?,
            uniswap_fees: fields.optional("uniswap_fees", "a list of JSON numbers for each token")?,
            vault: fields.optional("vault", "2 or 3, as a JSON number")?,
        })
    }

    fn vault(&self) -> Result<VenueKind> {
        match self.vault {
            None | Some(2) => Ok(VenueKind::V2),
            Some(3) => Ok(VenueKind::V3),
            _ => bail!("`vault` must be 2 or 3"),
        }
    }

    fn swap_fee(&self) -> Result<U256> {
        self.swap_fee.map_or(Ok(U256::ZERO), |raw| integer("swap_fee", raw))
    }

    fn tokens(&self, kind: CurveKind) -> Result<Vec<Token>> {
        let count = kind.token_count();
        let lengths = [
            ("balances", Some(self.balances.len())),
            ("decimals", self.decimals.as_ref().map(Vec::len)),
            ("rates", self.rates.as_ref().map(Vec::len)),
            ("has_rate_provider", self.has_rate_provider.as_ref().map(Vec::len)),
        ];
        let fees = self.uniswap_fees.as_ref();
        ensure!(
            fees.is_none_or(|rows| rows.len() == count && rows.iter().all(|row| row.len() == count)),
            "`uniswap_fees` must have {count} lists of {count} numbers"
        );
        ensure!(fees.is_none() || self.vault != Some(3), "a V3 pool has no `uniswap_fees`");
        for (field, length) in lengths {
            ensure!(
                length.is_none_or(|length| length == count),
                "`{field}` must have {count} entries, one for each token"
            );
        }
        let token = |index: usize| {
            let rate = self.rates.as_ref().map_or(Ok(ONE), |rates| integer("rates", rates[index]))?;
            let rated = rate != ONE || self.has_rate_provider.as_ref().is_some_and(|flags| flags[index]);
            let decimals = self.decimals.as_ref().map_or(18, |decimals| decimals[index]);
            let fee = |bought: usize| fees.and_then(|rows| rows[index].get(bought).copied()).unwrap_or(0);
            let token = Token::new(decimals, rated.then_some(rate))?;
            token.with_uniswap_fees(std::array::from_fn(fee)).context("`uniswap_fees` are at most 1000")
        };
        (0..count).map(token).collect()
    }
}

fn too_long() -> anyhow::Error {
    anyhow!("the line is longer than the limit of {} KiB", MAX_LINE_BYTES >> 10)
}

/// What is printed for an answer, or for an error.
pub fn printed(answer: Result<Value>) -> Value {
    answer.unwrap_or_else(|error| json!({ "error": format!("{error:#}") }))
}

/// Answers each line of `input` with a line of `output`, in constant memory. A bad line gets an error
/// and does not stop the rest.
pub fn stream(input: impl Read, output: impl Write, answer: impl Fn(&Query) -> Result<Value>) -> Result<()> {
    let (mut input, mut output) =
        (BufReader::with_capacity(1 << 16, text::decoded(input)), BufWriter::new(output));
    let (mut line, mut curves) = (Vec::new(), Curves::new());
    loop {
        // The other side may be waiting for an answer before it sends more.
        if !input.buffer().contains(&b'\n') {
            output.flush()?;
        }
        line.clear();
        if input.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut line)? == 0 {
            return Ok(());
        }
        let result = if line.len() as u64 == MAX_LINE_BYTES && !line.ends_with(b"\n") {
            input.skip_until(b'\n')?;
            Err(too_long())
        } else {
            Query::parse(&line, &mut curves).and_then(|query| answer(&query))
        };
        writeln!(output, "{}", printed(result))?;
    }
}
