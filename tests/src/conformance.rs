//! The files under `tests/conformance`.

use crate::text::in_source;
use protoclock::Compiled;
use std::path::Path;

/// The goals whose files say `assert`, but which have a real attack. `docs/comparison.md` shows why.
pub const KNOWN_ATTACKS: [(&str, &str); 2] = [("otway_rees", "a_agrees_s"), ("otway_rees", "b_agrees_s")];

/// The text of each file in a folder, in order of name.
pub fn sources(folder: &str) -> Vec<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("conformance").join(folder);
    let mut paths: Vec<_> = folder.read_dir().expect("the folder").map(|entry| entry.expect("a file").path()).collect();
    paths.sort();
    paths.iter().map(|path| std::fs::read_to_string(path).expect("text")).collect()
}

/// Every protocol in a folder.
pub fn protocols(folder: &str) -> Vec<Compiled> {
    sources(folder).iter().flat_map(|source| in_source(source)).collect()
}
