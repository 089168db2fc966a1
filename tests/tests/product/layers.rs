//! The top-level modules of the runtime's crates import one another in no circle, and never through a crate's root.

use proc_macro2::{TokenStream, TokenTree};
use protoclock_tests::consumer::project;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The crates that have layers. The search and the replay have none: the modules of each are parts of one state.
const LAYERED: [&str; 4] = ["runtime", "runtime/base", "runtime/scenario", "runtime/zone"];

/// The first name of each path that starts at the crate's root, in a file `depth` modules below it.
fn names_in_root(tokens: TokenStream, depth: usize, names: &mut BTreeSet<String>) {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let is = |at: usize, text: &str| tokens.get(at).is_some_and(|token| token.to_string() == text);
    for (at, token) in tokens.iter().enumerate() {
        let steps = match token {
            TokenTree::Group(group) => {
                let is_module = at >= 2 && matches!(&tokens[at - 2], TokenTree::Ident(word) if word == "mod");
                names_in_root(group.stream(), depth + usize::from(is_module), names);
                continue;
            }
            TokenTree::Ident(word) if word == "crate" && is(at + 1, ":") => 1,
            TokenTree::Ident(_) if (0..depth).all(|step| is(at + 3 * step, "super") && is(at + 3 * step + 1, ":")) => {
                depth
            }
            _ => continue,
        };
        match &tokens[at + 3 * steps] {
            TokenTree::Group(list) => {
                let list: Vec<_> = list.stream().into_iter().map(|token| token.to_string()).collect();
                names.extend(list.split(|token| token == ",").filter_map(|path| path.first().cloned()));
            }
            name => drop(names.insert(name.to_string())),
        }
    }
}

fn names_under(path: &Path, depth: usize, names: &mut BTreeSet<String>) {
    if path.is_dir() {
        for entry in path.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            names_under(&entry, depth + usize::from(!entry.ends_with("mod.rs")), names);
        }
    } else if path.extension().is_some_and(|ending| ending == "rs") {
        names_in_root(std::fs::read_to_string(path).unwrap().parse().unwrap(), depth, names);
    }
}

/// What each top-level module names in the root, besides itself.
fn imports(folder: &str) -> BTreeMap<String, BTreeSet<String>> {
    let mut imports = BTreeMap::<_, BTreeSet<_>>::new();
    for path in project().join(folder).join("src").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let module = path.file_stem().unwrap().to_str().unwrap().to_owned();
        if module != "lib" {
            let names = imports.entry(module.clone()).or_default();
            names_under(&path, 1, names);
            names.remove(&module);
        }
    }
    assert!(imports.values().any(|names| !names.is_empty()), "the imports of {folder} are not read");
    imports
}

#[test]
fn no_import_goes_through_the_root() {
    for imports in ["runtime/attack", "runtime/replay"].into_iter().chain(LAYERED).map(imports) {
        for (module, names) in &imports {
            let strays: Vec<_> = names.iter().filter(|&name| !imports.contains_key(name)).collect();
            assert!(strays.is_empty(), "`{module}` imports {strays:?} through the crate's root");
        }
    }
}

#[test]
fn no_imports_form_a_circle() {
    for mut left in LAYERED.map(imports) {
        // A module that imports none of those left, or that none of them imports, is on no circle.
        while let Some(module) = left.keys().find(|&module| {
            !left[module].iter().any(|name| left.contains_key(name))
                || !left.values().any(|names| names.contains(module))
        }) {
            left.remove(&module.clone());
        }
        assert!(left.is_empty(), "there is a circle among {left:#?}");
    }
}
