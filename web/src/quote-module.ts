import * as bindings from "./generated/quote.js";
import { Loader } from "./loader.js";

export const loader: Loader<typeof bindings> = new Loader(bindings);
