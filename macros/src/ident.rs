//! Turns the user's names into Rust identifiers.

use proc_macro2::{Ident, Span};

/// Words that even `r#` cannot make into identifiers.
const UNUSABLE: [&str; 5] = ["_", "self", "Self", "super", "crate"];

/// The other words that some edition of Rust reserves.
const RESERVED: &str = "abstract as async await become box break const continue do dyn else enum extern false final fn \
    for gen if impl in let loop macro match mod move mut override priv pub ref return static struct trait true try type \
    typeof unsafe unsized use virtual where while yield";

/// A name that Rust reserves gets `r#`, or a trailing `_` where that does not help.
pub fn ident(name: &str, span: Span) -> Ident {
    // Names that already end in `_` get one more too, so that no two collide.
    let stem = name.trim_end_matches('_');
    if stem.is_empty() || UNUSABLE.contains(&stem) {
        Ident::new(&format!("{name}_"), span)
    } else if RESERVED.split(' ').any(|word| word == name) {
        Ident::new_raw(name, span)
    } else {
        Ident::new(name, span)
    }
}
