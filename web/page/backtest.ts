// The backtest's part of the page.

import type { Backtest, MarketOptions } from "stylus-clp/design";
import { Chart } from "./chart.js";
import { fillList, fillTable, find, showProblems } from "./dom.js";
import { type Span, date, shown as figure } from "./numbers.js";
import type { Shown } from "./results.js";
import type { Answer, Job } from "./worker.js";

const form = find<HTMLFormElement>("#market");

function readOptions(): MarketOptions {
  const inputs = [...form.querySelectorAll<HTMLInputElement>("[name]")];
  return Object.fromEntries(
    inputs.map(({ name, type, checked, value }) => [name, type === "checkbox" ? checked : value]),
  );
}

/** Offers a file's columns in each list of them. */
function offerColumns(names: string[]): void {
  for (const list of form.querySelectorAll<HTMLSelectElement>(".columns")) {
    const offered = [...list.options].slice(1).map((option) => option.value);
    if (JSON.stringify(offered) === JSON.stringify(names)) continue;
    list.length = 1;
    list.append(...names.map((name) => new Option(name, name)));
  }
}

/** The prices, and as much of the band as does not flatten them. */
function spanOf({ points, band }: Backtest): Span {
  const prices = points.map(([, price]) => price);
  const [low, high] = [Math.min(...prices), Math.max(...prices)];
  const reach = Math.max(high - low, 1e-4 * high);
  const edges = band.flat().map((edge) => Math.min(Math.max(edge, low - reach), high + reach));
  return [Math.max(Math.min(low, ...edges) - reach / 10, 0), Math.max(high, ...edges) + reach / 10];
}

/** Messages name `clp`'s options, and here those are fields. */
function inPageTerms(message: string): string {
  return message.replaceAll(/--([a-z-]+)(?: (market|point|comma)\b)?/g, (option, name: string, value?: string) => {
    const label = form.querySelector(`label[for="${name.replaceAll("-", "_")}"]`);
    if (label) find<HTMLDetailsElement>("details", form).open = true;
    const choice = value && form.querySelector(`option[value="${value}"]`)?.textContent;
    return label ? `“${label.textContent}${choice ? `: ${choice}` : ""}”` : option;
  });
}

export class Backtests {
  readonly #history = new Chart(find("#history"), { x: "date, in UTC", y: "price", isTime: true, hasBand: true });
  readonly #gains = new Chart(find("#gains"), { x: "date, in UTC", y: "percent against holding", isTime: true });
  readonly #worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  #prices: File | undefined;
  #serial = 0;
  #shown: Shown[] = [];
  #state: "idle" | "running" | "outdated" = "idle";

  constructor() {
    form.addEventListener("input", ({ target }) => target !== find("#prices") && this.#run());
    this.#worker.addEventListener("message", ({ data }: MessageEvent<Answer>) => {
      const isOutdated = this.#state === "outdated";
      this.#state = "idle";
      if (isOutdated) this.#run();
      else this.#show(data);
    });
  }

  usePrices(file: File): void {
    [this.#prices, this.#serial] = [file, this.#serial + 1];
    offerColumns([]);
    find("#drop").textContent = `${file.name}. Drop or choose another file to replace it.`;
    this.#run();
  }

  useDesigns(shown: Shown[]): void {
    this.#shown = shown;
    this.#run();
  }

  /** One job runs at a time, and only the latest waits. */
  #run(): void {
    if (!this.#prices) return;
    const isIdle = this.#state === "idle";
    this.#state = isIdle ? "running" : "outdated";
    find("#replay").ariaBusy = find("#drop").ariaBusy = "true";
    const poolFiles = this.#shown.map(({ design }) => design.summary.file);
    const start = find<HTMLSelectElement>("#start").value;
    const startsAtMarket = start ? start === "market" : poolFiles.length > 1;
    const job: Job = { prices: this.#prices, serial: this.#serial, options: readOptions(), poolFiles, startsAtMarket };
    if (isIdle) this.#worker.postMessage(job, []);
  }

  #show(answer: Answer): void {
    const [backtests, labels] = ["backtests" in answer ? answer.backtests : [], this.#shown.map(({ label }) => label)];
    offerColumns(answer.columns);
    const failures = backtests.flatMap((result, index) =>
      typeof result === "string" ? [`${labels[index]}: ${result}`] : [],
    );
    const problems =
      "problems" in answer ? answer.problems : failures.length > 0 ? { prices: failures.join(". ") } : {};
    showProblems(form, Object.fromEntries(Object.entries(problems).map(([field, text]) => [field, inPageTerms(text)])));
    const results = backtests.map((result) => (typeof result === "string" ? undefined : result));
    const first = results.find((result) => result !== undefined);
    find("#replay").ariaBusy = find("#drop").ariaBusy = "false";
    find("#replay").hidden = !first;
    if (first) this.#draw(first, results, labels);
  }

  #draw(first: Backtest, results: (Backtest | undefined)[], labels: string[]): void {
    const { points, band, rows, reading, unit, start, assumption } = first;
    const times = points.map(([day]) => first.first_time + 86_400 * day);
    const [from, to] = [times[0], times.at(-1)].map((time) => date(time ?? 0, false));
    find("#reading").textContent =
      `${figure(rows)} rows from ${from} to ${to}, with ${reading}. Amounts are in ${unit}. ${start} ${assumption}`;
    fillList(
      find("#replay-warnings"),
      [...new Set(results.flatMap((result) => result?.warnings ?? []))].map(inPageTerms),
    );
    const colour = `series-${results.indexOf(first)}`;
    const lines = [
      { label: "highest price", colour, values: band.map(([, high]) => high) },
      { label: "lowest price", colour, values: band.map(([low]) => low) },
      { label: "market", colour: "ink", values: points.map(([, price]) => price) },
    ];
    this.#history.draw(times, lines, false, spanOf(first));
    const gains = (result: Backtest | undefined): number[] =>
      times.map((_, row) => 100 * (result?.points[row]?.[2] ?? NaN));
    this.#gains.draw(
      times,
      results.map((result, index) => ({ label: labels[index] ?? "", values: gains(result) })),
    );
    const columns = [...results.map((result) => result?.pool), first.constant_product];
    const table = first.pool.figures.map(([label], row) => [
      label,
      ...columns.map((result) => result?.figures[row]?.[1] ?? ""),
    ]);
    fillTable(find("#figures"), [...labels, "constant product"], table);
  }
}
