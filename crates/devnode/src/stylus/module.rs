//! Activation: which modules Stylus accepts, what they cost, and their metered form.

use wasm_encoder::{
    CodeSection, ConstExpr, ExportKind, ExportSection, GlobalSection, GlobalType, RawSection, ValType,
    reencode::{Reencode, RoundtripReencoder},
};
use wasmparser::{ExternalKind, FuncType, FunctionBody, Parser, Payload, TypeRef, Validator, WasmFeatures};

use super::{PAGE_LIMIT, Refusal, ensure, imports, meter::Meter};

/// The size-dependent costs of a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Costs {
    /// The gas that an uncached entry adds.
    pub init_cost: u64,
    /// The gas that every entry pays.
    pub cached_init_cost: u64,
    /// The initial memory pages.
    pub footprint: u64,
    /// The estimated bytes of machine code, which set the data fee.
    pub asm_estimate: u64,
    /// The part of the activation's gas that depends on the module.
    pub variable_activation_gas: u64,
}

/// The costs of a module, or why Stylus refuses it.
pub fn inspect_module(wasm: &[u8]) -> Result<Costs, String> {
    instrument(wasm, false).map(|(_, costs)| costs).map_err(|refusal| refusal.to_string())
}

/// What activation needs to know of a module.
#[derive(Default)]
struct Layout<'a> {
    types: Vec<FuncType>,
    function_types: Vec<u32>,
    imports: Vec<&'a str>,
    bodies: Vec<FunctionBody<'a>>,
    globals: u32,
    pages: u64,
    growable: bool,
    data_bytes: u64,
    data_payload_bytes: u64,
    element_bytes: u64,
    has_entrypoint: bool,
    has_memory: bool,
}

impl<'a> Layout<'a> {
    fn read(wasm: &'a [u8]) -> Result<Self, Refusal> {
        let features = WasmFeatures::WASM1 | WasmFeatures::SIGN_EXTENSION | WasmFeatures::BULK_MEMORY;
        Validator::new_with_features(features).validate_all(wasm)?;
        let mut layout = Self::default();
        for payload in parser(features).parse_all(wasm) {
            layout.add(payload?)?;
        }
        ensure(layout.has_entrypoint, "no export user_entrypoint of type (i32) -> i32")?;
        ensure(layout.has_memory, "no exported memory")?;
        ensure(layout.pages <= PAGE_LIMIT, "too many memory pages")?;
        ensure(layout.bodies.len() <= 4096 && layout.imports.len() <= 513, "too many functions or imports")?;
        ensure(layout.globals <= 32768 && layout.element_bytes <= 4096, "too many globals or elements")?;
        Ok(layout)
    }

    fn add(&mut self, payload: Payload<'a>) -> Result<(), Refusal> {
        match payload {
            Payload::TypeSection(types) => {
                self.types = types.into_iter_err_on_gc_types().collect::<Result<_, _>>()?
            }
            Payload::ImportSection(imports) => {
                for import in imports {
                    let import = import?;
                    let TypeRef::Func(ty) = import.ty else {
                        return Err("only functions can be imported".into());
                    };
                    let known = import.module == "vm_hooks"
                        && imports::has_signature(import.name, &self.types[ty as usize]);
                    ensure(known, &format!("no host call {}.{} of this type", import.module, import.name))?;
                    self.function_types.push(ty);
                    self.imports.push(import.name);
                }
            }
            Payload::FunctionSection(functions) => {
                self.function_types.extend(functions.into_iter().collect::<Result<Vec<_>, _>>()?);
            }
            Payload::TableSection(tables) => {
                for table in tables {
                    ensure(table?.ty.initial <= 4096, "too many table entries")?;
                }
            }
            Payload::MemorySection(memories) => {
                for memory in memories {
                    let memory = memory?;
                    (self.pages, self.growable) = (memory.initial, memory.maximum != Some(memory.initial));
                }
            }
            Payload::GlobalSection(globals) => self.globals = globals.count(),
            Payload::ExportSection(exports) => {
                ensure(exports.count() <= 1024, "too many exports")?;
                for export in exports {
                    self.add_export(&export?)?;
                }
            }
            Payload::ElementSection(elements) => {
                ensure(elements.count() <= 128, "too many element segments")?;
                for element in elements {
                    self.element_bytes += element?.range.len() as u64;
                }
            }
            Payload::DataSection(segments) => {
                ensure(segments.count() <= 128, "too many data segments")?;
                for segment in segments {
                    let segment = segment?;
                    self.data_bytes += segment.range.len() as u64;
                    self.data_payload_bytes += segment.data.len() as u64;
                }
            }
            Payload::CodeSectionEntry(body) => self.bodies.push(body),
            Payload::StartSection { .. } => return Err("a start function is not allowed".into()),
            Payload::DataCountSection { .. } => return Err("a data-count section is not allowed".into()),
            _ => {}
        }
        Ok(())
    }

    fn add_export(&mut self, export: &wasmparser::Export) -> Result<(), Refusal> {
        let reserved = export.name.starts_with("stylus") || self.imports.contains(&export.name);
        ensure(!reserved && export.name.len() <= 512, "an export's name is reserved or too long")?;
        match (export.name, export.kind) {
            ("memory", ExternalKind::Memory) => self.has_memory = true,
            ("user_entrypoint", ExternalKind::Func) => {
                let ty = &self.types[self.function_types[export.index as usize] as usize];
                self.has_entrypoint =
                    *ty == FuncType::new([wasmparser::ValType::I32], [wasmparser::ValType::I32]);
            }
            _ => {}
        }
        Ok(())
    }

    fn costs(&self, module_bytes: u64, operators: u64) -> Costs {
        let defined = self.function_types[self.imports.len()..].iter().map(|&ty| &self.types[ty as usize]);
        let t: u64 = defined.map(|ty| (ty.params().len() + ty.results().len()) as u64).sum();
        let (w, f, g, p) = (module_bytes, self.bodies.len() as u64, u64::from(self.globals) + 4, self.pages);
        let d = self.data_bytes + self.element_bytes;
        let segments = self.data_payload_bytes * 17376 / 100_000 + self.element_bytes * 17376 / 100_000;
        let code = w * 31733 / 100_000 + f * 17263 / 100_000 + operators * 535 / 1000;
        Costs {
            init_cost: f * 8252 / 1000 + t * 1059 / 1000 + w * 1286 / 10000,
            cached_init_cost: [f * 13420, t * 89, w * 122, g * 162_800, d * 75244]
                .map(|term| term / 100_000)
                .iter()
                .sum::<u64>()
                + 5 * p,
            footprint: p,
            asm_estimate: 512_000 + f * 996_829 / 1000 + t * 11416 / 1000 + w * 62628 / 10000,
            variable_activation_gas: 28 * (code + segments + 2217 * p),
        }
    }
}

fn parser(features: WasmFeatures) -> Parser {
    let mut parser = Parser::new(0);
    parser.set_features(features);
    parser
}

/// The metered module and its costs. It exports the globals `stylus_ink`, `stylus_stop` and
/// `stylus_stack`, and with `profile` a counter `stylus_ink_N` for each function index `N`.
pub fn instrument(wasm: &[u8], profile: bool) -> Result<(Vec<u8>, Costs), Refusal> {
    let layout = Layout::read(wasm)?;
    let pay_for_grow = layout.imports.iter().position(|&name| name == "pay_for_memory_grow");
    ensure(
        pay_for_grow.is_some() || !layout.growable,
        "growable memory needs the pay_for_memory_grow import",
    )?;
    let meter = Meter {
        wasm,
        types: &layout.types,
        function_types: &layout.function_types,
        first_global: layout.globals,
        pay_for_grow: pay_for_grow.filter(|_| layout.growable).map(|index| index as u32),
    };

    let fixed =
        [("ink", ValType::I64), ("stop", ValType::I32), ("stack", ValType::I32), ("scratch", ValType::I32)];
    let mut added: Vec<(String, ValType)> = fixed.map(|(name, ty)| (format!("stylus_{name}"), ty)).into();
    let (mut code, mut operators) = (CodeSection::new(), 0);
    for (index, body) in (layout.imports.len()..).zip(&layout.bodies) {
        let counter = profile.then(|| layout.globals + added.len() as u32);
        added.extend(profile.then(|| (format!("stylus_ink_{index}"), ValType::I64)));
        let (function, count) = meter.rewrite(body, counter)?;
        code.function(&function);
        operators += count;
    }
    let costs = layout.costs(wasm.len() as u64, operators);
    ensure(costs.init_cost.max(costs.cached_init_cost) <= 65535, "the module is too costly to start")?;

    let (mut module, mut globals) = (wasm_encoder::Module::new(), GlobalSection::new());
    for payload in Parser::new(0).parse_all(wasm) {
        match payload? {
            Payload::GlobalSection(own) => RoundtripReencoder.parse_global_section(&mut globals, own)?,
            // The export section always exists, and follows the globals.
            Payload::ExportSection(own) => {
                let mut exports = ExportSection::new();
                RoundtripReencoder.parse_export_section(&mut exports, own)?;
                for (index, (name, val_type)) in (layout.globals..).zip(&added) {
                    let zero = if *val_type == ValType::I64 {
                        ConstExpr::i64_const(0)
                    } else {
                        ConstExpr::i32_const(0)
                    };
                    globals.global(GlobalType { val_type: *val_type, mutable: true, shared: false }, &zero);
                    exports.export(name, ExportKind::Global, index);
                }
                module.section(&globals).section(&exports);
            }
            Payload::CodeSectionStart { .. } => _ = module.section(&code),
            Payload::CustomSection(_) => {}
            other => {
                if let Some((id, range)) = other.as_section() {
                    module.section(&RawSection { id, data: &wasm[range] });
                }
            }
        }
    }
    Ok((module.finish(), costs))
}
