//! The shape of the source: the client's floors depend one way, and no files import each other in a circle.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::{Path, PathBuf},
};

use syn::{Expr, Item, Token, UseTree, punctuated::Punctuated, visit::Visit};

/// The client's floors, from the bottom. Files beside them stand above all.
const FLOORS: [&[&str]; 5] = [&["node"], &["stylus"], &["venue"], &["live"], &["deploy", "verify"]];

type Name = Vec<String>;

#[derive(Default)]
struct Module {
    file: PathBuf,
    /// What each `use` brings in, by its new name. A glob is under `*`.
    imports: Vec<(String, Name)>,
    defined: BTreeSet<String>,
    /// Every path that its code writes out.
    paths: Vec<Name>,
}

impl Visit<'_> for Module {
    fn visit_path(&mut self, path: &syn::Path) {
        self.paths.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        syn::visit::visit_path(self, path);
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        flatten(&item.tree, Vec::new(), &mut self.imports);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        let arguments = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
        arguments.iter().flatten().for_each(|argument| self.visit_expr(argument));
    }

    fn visit_item_mod(&mut self, _: &syn::ItemMod) {}

    fn visit_visibility(&mut self, _: &syn::Visibility) {}
}

fn flatten(tree: &UseTree, prefix: Name, imports: &mut Vec<(String, Name)>) {
    let with = |ident: &syn::Ident| {
        prefix.iter().cloned().chain((ident != "self").then(|| ident.to_string())).collect::<Name>()
    };
    match tree {
        UseTree::Path(path) => flatten(&path.tree, with(&path.ident), imports),
        UseTree::Name(name) => imports.push((with(&name.ident).pop().unwrap(), with(&name.ident))),
        UseTree::Rename(name) => imports.push((name.rename.to_string(), with(&name.ident))),
        UseTree::Glob(_) => imports.push(("*".to_owned(), prefix)),
        UseTree::Group(group) => group.items.iter().for_each(|tree| flatten(tree, prefix.clone(), imports)),
    }
}

struct Crate(BTreeMap<Name, Module>);

impl Crate {
    fn read(name: &str) -> Self {
        let (mut all, source) =
            (Self(BTreeMap::new()), Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name).join("src"));
        all.add_file(Vec::new(), &source, Path::new("lib.rs"), Path::new(""));
        all
    }

    fn add_file(&mut self, name: Name, source: &Path, file: &Path, folder: &Path) {
        let items = syn::parse_file(&fs::read_to_string(source.join(file)).unwrap()).unwrap().items;
        self.add(name, source, file, folder, &items);
    }

    fn add(&mut self, name: Name, source: &Path, file: &Path, folder: &Path, items: &[Item]) {
        let mut module = Module { file: file.to_owned(), ..Module::default() };
        for item in items {
            module.visit_item(item);
            let ident = match item {
                Item::Const(item) => &item.ident,
                Item::Enum(item) => &item.ident,
                Item::Fn(item) => &item.sig.ident,
                Item::Static(item) => &item.ident,
                Item::Struct(item) => &item.ident,
                Item::Trait(item) => &item.ident,
                Item::Type(item) => &item.ident,
                Item::Mod(item) if item.ident != "tests" => {
                    let (child, own) = (
                        [name.clone(), vec![item.ident.to_string()]].concat(),
                        folder.join(item.ident.to_string()),
                    );
                    match &item.content {
                        Some((_, items)) => self.add(child, source, file, folder, items),
                        None if source.join(&own).is_dir() => {
                            self.add_file(child, source, &own.join("mod.rs"), &own)
                        }
                        None => self.add_file(child, source, &own.with_extension("rs"), &own),
                    }
                    continue;
                }
                _ => continue,
            };
            module.defined.insert(ident.to_string());
        }
        self.0.insert(name, module);
    }

    /// The module that defines the item that `path` names in module `from`, through any re-exports.
    fn resolve(&self, from: &[String], path: &[String], depth: usize) -> Option<Name> {
        let (first, rest) = path.split_first()?;
        let (module, child) = (&self.0[from], [from, std::slice::from_ref(first)].concat());
        match first.as_str() {
            "crate" => self.resolve(&[], rest, depth),
            "super" => self.resolve(&from[..from.len() - 1], rest, depth),
            _ if self.0.contains_key(&child) => self.resolve(&child, rest, depth),
            _ if module.defined.contains(first) || first == "*" => Some(from.to_vec()),
            _ if depth > 5 => None,
            _ => module.imports.iter().find_map(|(name, target)| match name.as_str() {
                "*" if target[0] != *first => self.resolve(from, &[target, path].concat(), depth + 1),
                name if name == first => self.resolve(from, &[target, rest].concat(), depth + 1),
                _ => None,
            }),
        }
    }

    /// Each file, and the other files whose items it uses.
    fn edges(&self) -> BTreeSet<(&Path, &Path)> {
        let mut edges = BTreeSet::new();
        for (name, module) in &self.0 {
            let paths = module
                .imports
                .iter()
                .map(|import| &import.1)
                .chain(module.paths.iter().filter(|path| path.len() > 1));
            let globs = module.imports.iter().filter(|import| import.0 == "*");
            let whole: Vec<Name> =
                globs.map(|glob| [glob.1.clone(), vec!["*".to_owned()]].concat()).collect();
            let targets = paths.chain(&whole).filter_map(|path| self.resolve(name, path, 0));
            edges.extend(targets.map(|target| (module.file.as_path(), self.0[&target].file.as_path())));
        }
        edges.retain(|(from, to)| from != to);
        edges
    }
}

#[test]
fn no_floor_of_the_client_imports_a_higher_one() {
    let client = Crate::read("client");
    let floor = |file: &Path| FLOORS.iter().position(|names| names.iter().any(|name| file.starts_with(name)));
    let height = |file: &Path| floor(file).unwrap_or(FLOORS.len());
    let edges = client.edges();
    assert!(
        edges.contains(&(Path::new("venue/v2.rs"), Path::new("node/tx.rs"))),
        "re-exports are not followed"
    );
    assert_eq!(
        Vec::from_iter(edges.iter().filter(|(from, to)| height(from) < height(to))),
        Vec::<&(_, _)>::new()
    );
}

#[test]
fn only_a_module_and_its_own_parts_import_each_other() {
    for name in ["client", "cli", "devnode", "pool", "prices"] {
        let source = Crate::read(name);
        let is_own_module = |part: &Path, module: &Path| {
            module.ends_with("mod.rs") && part.starts_with(module.parent().unwrap())
        };
        let mut edges = source.edges();
        edges.retain(|(from, to)| !is_own_module(from, to));
        // What is left once no more ends can be cut off lies on a circle.
        loop {
            let (users, used): (BTreeSet<&Path>, BTreeSet<&Path>) = edges.iter().copied().unzip();
            let count = edges.len();
            edges.retain(|(from, to)| used.contains(from) && users.contains(to));
            if edges.len() == count {
                break;
            }
        }
        assert!(edges.is_empty(), "crates/{name} has a circle: {edges:#?}");
    }
}
