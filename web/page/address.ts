// The design in the page's address, so that a reload or a link keeps it. What follows `#` never reaches a server.

import { NAMES, input } from "./fields.js";

/** The pool file that was opened, which has the settings that no field shows. */
export interface Opened {
  source: string;
  fileName: string;
}

export function writeAddress({ source, fileName }: Opened): void {
  const entries = [...NAMES.map((name) => [name, input(name).value]), ["file", fileName], ["source", source]];
  history.replaceState(null, "", `#${new URLSearchParams(entries.filter(([, value]) => value))}`);
}

/** Fills the fields from the address, if that has a design, and returns its file. */
export function readAddress(): Opened | undefined {
  const entries = new URLSearchParams(location.hash.slice(1));
  if (!entries.has("curve")) return undefined;
  for (const name of NAMES) input(name).value = entries.get(name) ?? "";
  const fileName = entries.get("file") ?? "";
  return { source: entries.get("source") ?? "", fileName: /\.toml$/i.test(fileName) ? fileName : "pool.toml" };
}
