//! Parses the clauses that follow a security property.

use super::ast::Clauses;
use super::cursor::Cursor;
use crate::diagnostics::{fail, Result};

/// Whether a clause begins here, and not a term of the same name.
pub fn starts(cursor: &Cursor) -> bool {
    cursor.is_word(0, "at") && cursor.is_literal(1)
}

pub fn clauses(cursor: &mut Cursor, is_security_goal: bool) -> Result<Clauses> {
    let mut clauses = Clauses::default();
    while cursor.is_word(0, "at") {
        let word = cursor.name("")?;
        if !is_security_goal {
            return fail(word.span, format!("`{}` follows only a property that begins with a role", word.text));
        }
        if clauses.at.replace(cursor.count("a message number")?).is_some() {
            return fail(word.span, "`at` is given twice: write a goal for each message");
        }
    }
    Ok(clauses)
}
