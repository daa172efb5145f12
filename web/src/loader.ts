/** Where a WASM module comes from, if not from beside the package's own files. */
export type ModuleSource = string | URL | Response | BufferSource | WebAssembly.Module;

interface Bindings {
  default(options?: { module_or_path: ModuleSource }): Promise<unknown>;
  initSync(options: { module: BufferSource }): unknown;
}

/** A WASM module's bindings, which are handed out only once it is loaded. */
export class Loader<T extends Bindings> {
  readonly #bindings: T;
  #isLoaded = false;
  #loading: Promise<unknown> | undefined;

  constructor(bindings: T) {
    this.#bindings = bindings;
  }

  async load(source?: ModuleSource): Promise<void> {
    // A second instance would take the place of the first, whose objects may be in use.
    this.#loading ??= this.#bindings.default(source === undefined ? undefined : { module_or_path: source });
    try {
      await this.#loading;
      this.#isLoaded = true;
    } finally {
      this.#loading = undefined;
    }
  }

  loadNow(bytes: BufferSource): void {
    this.#bindings.initSync({ module: bytes });
    this.#isLoaded = true;
  }

  get wasm(): T {
    if (!this.#isLoaded) throw new Error("stylus-clp is not loaded: outside Node, `await init()` first");
    return this.#bindings;
  }
}
