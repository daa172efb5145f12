// The designer: it turns the form into a design at each change, and shows it beside those that were kept.

import { Design, type Form, FormError, init, knownTokens, openPoolFile } from "stylus-clp/design";
import { type Opened, readAddress, writeAddress } from "./address.js";
import { Backtests } from "./backtest.js";
import { MOST_LINES } from "./chart.js";
import { find, make, messageOf, onFile, showProblems } from "./dom.js";
import { arrange, buildTokens, input, readForm, writeForm } from "./fields.js";
import { Guide } from "./guide.js";
import { Results, type Shown } from "./results.js";
import { Handles, centre, connectSliders, placeKnobs, readShape } from "./sliders.js";

/** The package refuses a larger pool file, so no more of one is read. */
const MOST_READ_BYTES = 1 << 20;

await init(new URL("design_bg.wasm", import.meta.url));

const guide = new Guide();
const results = new Results(new Handles((isHeld) => reshape({}, isHeld)), reshape);
const backtests = new Backtests();
let opened: Opened = { source: "", fileName: "pool.toml" };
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
  const demands = guide.problems(form);
  if (Object.keys(demands).length > 0) problems = { ...problems, ...demands };
  arrange(form);
  guide.explain(form);
  if (!isMoving) writeAddress(opened);
  placeKnobs(!isMoving);
  showProblems(find("#design"), problems ?? {});
  find("#outdated").hidden = !problems;
  find<HTMLButtonElement>("#save").disabled = Boolean(problems);
  find<HTMLButtonElement>("#pin").disabled = Boolean(problems) || kept.length + 1 >= MOST_LINES;
  if (!current) return;
  results.draw([current, ...kept], isMoving);
  backtests.useDesigns([current, ...kept]);
}

/** The shape has been changed by hand, or is to take these values. */
function reshape(values: Record<string, string>, isMoving = false): void {
  for (const [name, value] of Object.entries(values)) input(name).value = value;
  guide.stopFollowing();
  update(isMoving);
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
  guide.accept();
  update();
}

/** Shows the address's design, and returns whether it has one. */
function followAddress(): boolean {
  const file = readAddress();
  if (!file) return false;
  try {
    edit({ ...readForm(), source: file.source }, file.fileName);
  } catch (error) {
    edit(readForm(), file.fileName);
    showProblems(find("header"), { source: `the link’s pool file is left out: ${messageOf(error)}` });
  }
  return true;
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
find("#design").addEventListener("input", (event) => {
  guide.changed((event.target as HTMLElement).closest<HTMLElement>("[data-field]")?.dataset.field ?? "");
  update(isSlider(event));
});
for (const button of document.querySelectorAll<HTMLElement>("[data-preset]")) {
  button.addEventListener("click", () => {
    guide.usePreset(button.dataset.preset ?? "");
    update();
  });
}
addEventListener("hashchange", followAddress);
find("#design").addEventListener("change", (event) => isSlider(event) && update());
find("#save").addEventListener("click", save);
find("#pin").addEventListener("click", keep);
find("#centre").addEventListener("click", () => {
  centre(readShape());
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

if (!followAddress()) {
  const tokens = knownTokens().slice(0, 3);
  writeForm({ venue: "balancer-v2", tokens, price: "1", second_price: "1", budget: "500000" });
  guide.usePreset("pegged");
  reshape({});
}
