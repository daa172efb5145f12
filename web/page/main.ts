// The designer: it turns the form into a design at each change, and shows it beside those that were kept.

import { Design, type Form, FormError, init, knownTokens, openPoolFile } from "stylus-clp/design";
import { Backtests } from "./backtest.js";
import { COLOURS } from "./chart.js";
import { find, make, messageOf, onFile, showProblems } from "./dom.js";
import { arrange, buildTokens, readForm, writeForm } from "./fields.js";
import { Results, type Shown } from "./results.js";
import { Handles, centreRange, connectSliders, placeKnobs } from "./sliders.js";

/** The package refuses a larger pool file, so no more of one is read. */
const MOST_READ_BYTES = 1 << 20;

await init(new URL("design_bg.wasm", import.meta.url));

const results = new Results(new Handles((isHeld) => update(isHeld)));
const backtests = new Backtests();
let opened = { source: "", fileName: "pool.toml" };
let current: Shown | undefined;
let kept: Shown[] = [];
let keptCount = 0;

/** `isMoving` says that a slider or a handle is held, so that no scale may change under it. */
function update(isMoving = false): void {
  const form = { ...readForm(), source: opened.source };
  let problems: Record<string, string> | undefined;
  try {
    const design = new Design(form);
    current?.design.free();
    current = { label: "This design", form, design };
  } catch (error) {
    problems = error instanceof FormError ? error.problems : { curve: messageOf(error) };
  }
  arrange(form);
  placeKnobs(!isMoving);
  showProblems(find("#design"), problems ?? {});
  find("#outdated").hidden = !problems;
  find<HTMLButtonElement>("#save").disabled = Boolean(problems);
  find<HTMLButtonElement>("#pin").disabled = Boolean(problems) || kept.length + 1 >= COLOURS.length;
  if (!current) return;
  results.draw([current, ...kept], isMoving);
  backtests.useDesigns([current, ...kept]);
}

function useSource(source: string, fileName: string): void {
  const settings = source ? openPoolFile(new TextEncoder().encode(source)).kept : [];
  opened = { source, fileName };
  find("#kept").hidden = settings.length === 0;
  find("#kept span").textContent = `The file’s other settings are kept: ${settings.join(", ")}.`;
}

function edit(form: Form, fileName: string): void {
  useSource(form.source ?? "", fileName);
  writeForm(form);
  update();
}

async function open(file: File): Promise<void> {
  try {
    edit(openPoolFile(new Uint8Array(await file.slice(0, MOST_READ_BYTES).arrayBuffer())).form, file.name);
    showProblems(find("header"), {});
  } catch (error) {
    showProblems(find("header"), { source: `${file.name}: ${messageOf(error)}` });
  }
}

function save(): void {
  const href = URL.createObjectURL(new Blob([current?.design.summary.file ?? ""], { type: "application/toml" }));
  make("a", { href, download: opened.fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function keep(): void {
  if (!current) return;
  const [{ form }, { fileName }] = [current, opened];
  const remove = (): void => {
    kept = kept.filter((other) => other !== shown);
    update();
  };
  const actions = { edit: () => edit(form, fileName), remove };
  const shown: Shown = { label: `Design ${++keptCount}`, form, design: new Design(form), actions };
  kept.push(shown);
  update();
}

function isSlider(event: Event): boolean {
  return (event.target as HTMLInputElement).type === "range";
}

buildTokens();
connectSliders();
find("#design").addEventListener("input", (event) => update(isSlider(event)));
find("#design").addEventListener("change", (event) => isSlider(event) && update());
find("#save").addEventListener("click", save);
find("#pin").addEventListener("click", keep);
find("#centre").addEventListener("click", () => {
  centreRange();
  update();
});
find("#forget").addEventListener("click", () => {
  useSource("", opened.fileName);
  update();
});
onFile(find("#open"), open);
onFile(find("#prices"), (file) => backtests.usePrices(file));
// A file that is dropped anywhere must not replace the page, and the design with it.
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  for (const file of event.dataTransfer?.files ?? []) {
    if (/\.toml$/i.test(file.name)) void open(file);
    else backtests.usePrices(file);
  }
});

edit(
  {
    curve: "eclp",
    venue: "balancer-v2",
    tokens: knownTokens().slice(0, 3),
    price: "1",
    second_price: "1",
    budget: "500000",
    min_price: "0.998",
    max_price: "1.002",
    peak_price: "1",
    stretch: "2000",
    fee: "0.01%",
  },
  opened.fileName,
);
