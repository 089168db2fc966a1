//! Parses the clauses that follow a security property.

use super::ast::{Clauses, Leak, Term};
use super::cursor::Cursor;
use super::term::term;
use super::time::time;
use crate::diagnostics::{fail, Result};

const OPENERS: [&str; 3] = ["at", "against", "even"];

/// Whether a clause begins here, and not a term of the same name.
pub fn starts(cursor: &Cursor) -> bool {
    (cursor.is_word(0, "at") && cursor.is_literal(1))
        || (cursor.is_word(0, "against") && cursor.is_word(1, "eavesdropping"))
        || (cursor.is_word(0, "even") && cursor.is_word(1, "if"))
}

pub fn clauses(cursor: &mut Cursor, is_security_goal: bool) -> Result<Clauses> {
    let mut clauses = Clauses::default();
    while OPENERS.iter().any(|word| cursor.is_word(0, word)) {
        let word = cursor.name("")?;
        if !is_security_goal {
            return fail(word.span, format!("`{}` follows only a property that begins with a role", word.text));
        }
        let is_repeated = match word.text.as_str() {
            "at" => clauses.at.replace(cursor.count("a message number")?).is_some(),
            "against" => cursor.words("eavesdropping").map(|()| clauses.passive.replace(word.span).is_some())?,
            _ => cursor.words("if").and_then(|()| concessions(cursor, &mut clauses)).map(|()| false)?,
        };
        if is_repeated {
            return fail(word.span, format!("`{}` is given twice: keep one", word.text));
        }
    }
    Ok(clauses)
}

/// What follows `even if`.
fn concessions(cursor: &mut Cursor, clauses: &mut Clauses) -> Result<()> {
    loop {
        let subjects = cursor.list(term)?;
        if cursor.is_word(0, "and") {
            return fail(cursor.span(), "join what leaks together with commas: `even if sk(A), sk(B) leak`");
        }
        match cursor.keyword(&["leaks", "leak", "is", "are"])?.text.as_str() {
            "is" | "are" => {
                cursor.words("dishonest")?;
                for subject in subjects {
                    let Term::Name(role) = subject else { return fail(subject.span(), "only a role can be dishonest") };
                    clauses.dishonest.push(role);
                }
            }
            _ => clauses.leaks.push(leak(cursor, subjects)?),
        }
        if !cursor.eat_word("and") {
            return Ok(());
        }
    }
}

fn leak(cursor: &mut Cursor, secrets: Vec<Term>) -> Result<Leak> {
    let is_over = cursor.is_empty() || cursor.is_punct(0, ";") || cursor.is_word(0, "and") || starts(cursor);
    if is_over {
        return Ok(Leak { secrets, afterwards: None });
    }
    let is_bare = cursor.is_word(0, "afterwards") && !cursor.is_word(1, "afterwards");
    let is_slip = ["after", "later", "afterward"].iter().any(|word| cursor.is_word(0, word));
    if is_slip && !cursor.is_word(1, "afterwards") {
        return fail(cursor.span(), "write `leaks afterwards`, or `leaks 5 afterwards` for a time after the run's end");
    }
    let delay = if is_bare { None } else { Some(time(cursor)?) };
    cursor.words("afterwards").map(|()| Leak { secrets, afterwards: Some(delay) })
}
