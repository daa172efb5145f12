// What the page does so that a design is not saved at a price that nobody gave.

import { type Form, type TokenForm, knownTokens } from "stylus-clp/design";
import { find } from "./dom.js";
import { input, numberIn, readForm, writeToken } from "./fields.js";
import { typed } from "./numbers.js";
import { type Shape, centre, readShape } from "./sliders.js";

const ABOUT_CURVES: Record<string, string> = {
  eclp: "An E-CLP trades within a range, and gathers its money round a peak that you choose.",
  "2clp": "A 2-CLP spreads its money evenly over a range.",
  "3clp": "A 3-CLP holds three tokens of about equal price, evenly between the lowest price and its inverse.",
  ccmm: "A circle is an E-CLP with its peak at one and no stretch.",
};

interface Preset {
  symbols: [string, string];
  /** For a price of one. */
  fields: Record<string, string>;
  /** Whether its own tokens' price is one, so that it need not be asked for. */
  isAtPar: boolean;
}

const PRESETS: Record<string, Preset> = {
  pegged: {
    symbols: ["USDC", "USDT"],
    fields: { min_price: "0.998", max_price: "1.002", stretch: "2000", fee: "0.01%", budget: "500000" },
    isAtPar: true,
  },
  staked: {
    symbols: ["wstETH", "WETH"],
    fields: { min_price: "0.997", max_price: "1.003", stretch: "1900", fee: "0.01%", budget: "100" },
    isAtPar: true,
  },
  volatile: {
    symbols: ["WETH", "USDC"],
    fields: { min_price: "0.625", max_price: "1.6", stretch: "8", fee: "0.3%", budget: "500000" },
    isAtPar: false,
  },
};
const PRICE_FIELDS = ["price", "second_price"];
const SHAPE_FIELDS = ["min_price", "max_price", "peak_price", "stretch"];

function usedTokens({ curve, tokens }: Form): TokenForm[] {
  return tokens.slice(0, curve === "3clp" ? 3 : 2);
}

/** Which tokens the form has. */
function identity(): string {
  return JSON.stringify(
    readForm().tokens.map(({ address, symbol }) => (address?.trim() || symbol || "").toLowerCase()),
  );
}

/** What turns a price after rates into the market's. It is NaN while a rate is being typed. */
function rateOf(form: Form): number | undefined {
  const [first, last] = [0, usedTokens(form).length - 1].map((index) =>
    form.tokens[index]?.rate?.trim() ? numberIn(`tokens.${index}.rate`) : undefined,
  );
  return first === undefined && last === undefined ? undefined : (first ?? 1) / (last ?? 1);
}

export class Guide {
  #tokens = "";
  /** The prices of earlier tokens, in case those come back. */
  #parked: { tokens: string; prices: string[] } | undefined;
  /** The shape that is centred on each price that is typed, until the shape itself is changed. */
  #following: Shape | undefined;
  /** Whether a preset needs the first token's rate. */
  #wantsRate = false;

  /** Takes the form's prices to be those of its tokens. */
  accept(): void {
    [this.#tokens, this.#parked, this.#wantsRate] = [identity(), undefined, false];
    this.#following = input("price").value ? undefined : readShape();
  }

  /** The shape has been set by hand. */
  stopFollowing(): void {
    this.#following = undefined;
  }

  /** Carries a change of one field over to those that depend on it. */
  changed(name: string): void {
    if (identity() !== this.#tokens) this.#askForPrice();
    const rate = rateOf(readForm());
    if (name === "market_price" && rate) {
      const price = numberIn("market_price") / rate;
      input("price").value = Number.isFinite(price) ? typed(price, 10) : input("market_price").value;
    }
    if (SHAPE_FIELDS.includes(name)) this.stopFollowing();
    if (this.#following && ["price", "market_price"].includes(name)) centre(this.#following);
  }

  #askForPrice(): void {
    const [before, prices] = [this.#tokens, PRICE_FIELDS.map((name) => input(name).value)];
    this.#tokens = identity();
    const restored = this.#parked?.tokens === this.#tokens && !prices[0] ? this.#parked.prices : undefined;
    if (prices[0]) this.#parked = { tokens: before, prices };
    PRICE_FIELDS.forEach((name, index) => (input(name).value = restored?.[index] ?? ""));
    this.#following = restored ? undefined : (this.#following ?? readShape());
    this.#wantsRate = false;
  }

  /** Writes a preset's shape and fee, and also its tokens unless others have been chosen. */
  usePreset(name: string): void {
    const preset = PRESETS[name];
    if (!preset) return;
    const [known, { tokens }] = [knownTokens(), readForm()];
    const named = (symbol: string): TokenForm => known.find((token) => token.symbol === symbol) ?? {};
    const has = ({ symbols }: Preset): boolean =>
      symbols.every((symbol, index) => named(symbol).address === tokens[index]?.address);
    const takesTokens = Object.values(PRESETS).some(has) && !has(preset);
    const { budget = "", ...fields } = preset.fields;
    for (const [field, value] of Object.entries({ ...fields, curve: "eclp", peak_price: "1" }))
      input(field).value = value;
    if (takesTokens) {
      preset.symbols.forEach((symbol, index) => writeToken(index, named(symbol)));
      [input("price").value, input("second_price").value, input("budget").value] = [
        preset.isAtPar ? "1" : "",
        "",
        budget,
      ];
    }
    this.accept();
    [this.#following, this.#wantsRate] = [readShape(), name === "staked"];
    if (input("price").value !== "1") centre(readShape());
  }

  /** What the page demands beyond a valid pool file, by field. */
  problems(form: Form): Record<string, string> {
    const [tokens, problems] = [usedTokens(form), {} as Record<string, string>];
    tokens.forEach(({ rate, rate_provider: provider }, index) => {
      if (rate?.trim() && /^(0x0*)?$/i.test(provider?.trim() ?? "")) {
        problems[`tokens.${index}.rate_provider`] =
          "a rate needs its provider: the contract whose getRate() the pool asks";
      }
    });
    if (this.#wantsRate && !tokens[0]?.rate?.trim()) {
      problems["tokens.0.rate"] = "give the rate: what one of this token is redeemed for, as its provider answers now";
    }
    if (!form.price?.trim()) {
      const [first, last] = [tokens[0]?.symbol || "the first token", tokens.at(-1)?.symbol || "the last"];
      problems.price = `this needs a value: what does one ${first} cost in ${last} today?`;
    }
    return problems;
  }

  /** Writes the sentences and the market's price that follow from the form. */
  explain(form: Form): void {
    const [tokens, rate] = [usedTokens(form), rateOf(form)];
    const [first, last] = [tokens[0]?.symbol ?? "", tokens.at(-1)?.symbol ?? ""];
    find("#about-curve").textContent = ABOUT_CURVES[form.curve ?? ""] ?? "";
    find('[data-field="market_price"]').hidden = rate === undefined;
    find('label[for="price"]').textContent = rate === undefined ? "Price now" : "Price after rates";
    const rated =
      rate === undefined
        ? ""
        : " The range and the peak are after rates: the market’s price divided by the rate, so that they follow it.";
    find("#units").textContent = `Prices are of ${first} in ${last}, and the budget is in ${last}.${rated}`;
    const market = numberIn("price") * (rate ?? NaN);
    if (document.activeElement !== input("market_price"))
      input("market_price").value = market > 0 ? typed(market, 10) : "";
  }
}
