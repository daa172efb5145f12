// The backtest's part of the page.

import type { Backtest, MarketOptions } from "stylus-clp/design";
import { Chart } from "./chart.js";
import { fillList, fillTable, find, showProblems } from "./dom.js";
import { long } from "./numbers.js";
import type { Shown } from "./results.js";
import type { Answer, Job } from "./worker.js";

const form = find<HTMLFormElement>("#market");

function readOptions(): MarketOptions {
  const inputs = [...form.querySelectorAll<HTMLInputElement>("input[name]")];
  return Object.fromEntries(
    inputs.map(({ name, type, checked, value }) => [name, type === "checkbox" ? checked : value]),
  );
}

/** Messages name `clp`'s options, and here those are fields. */
function inPageTerms(message: string): string {
  return message.replaceAll(/--([a-z-]+)/g, (option, name: string) => {
    const label = form.querySelector(`label[for="${name.replaceAll("-", "_")}"]`);
    if (label) find<HTMLDetailsElement>("details", form).open = true;
    return label ? `“${label.textContent}”` : option;
  });
}

export class Backtests {
  readonly #history = new Chart(find("#history"), { x: "days", y: "price", isFineY: true });
  readonly #gains = new Chart(find("#gains"), { x: "days", y: "percent against holding" });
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
    const job: Job = { prices: this.#prices, serial: this.#serial, options: readOptions(), poolFiles };
    if (isIdle) this.#worker.postMessage(job, []);
  }

  #show(answer: Answer): void {
    const [backtests, labels] = ["backtests" in answer ? answer.backtests : [], this.#shown.map(({ label }) => label)];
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
    const { points, rows, reading, unit, assumption } = first;
    const days = points.map(([day]) => day);
    find("#reading").textContent =
      `${rows} rows over ${long(Number(days.at(-1)?.toPrecision(4)))} days, with ${reading}. Amounts are in ${unit}. ${assumption}`;
    fillList(
      find("#replay-warnings"),
      [...new Set(results.flatMap((result) => result?.warnings ?? []))].map(inPageTerms),
    );
    this.#history.draw(days, [{ label: "market", colour: "#1b2430", values: points.map(([, price]) => price) }]);
    const gains = (result: Backtest | undefined): number[] =>
      days.map((_, row) => 100 * (result?.points[row]?.[2] ?? NaN));
    this.#gains.draw(
      days,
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
