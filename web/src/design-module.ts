import * as bindings from "./generated/design.js";
import { Loader } from "./loader.js";

export const loader: Loader<typeof bindings> = new Loader(bindings);
