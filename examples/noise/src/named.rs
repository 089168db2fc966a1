//! The patterns that the specification names, and its `psk` modifiers.

use crate::pattern::{Pattern, Token};

/// Sections 7.4, 7.5 and 18.1.
const PATTERNS: [(&str, &str); 38] = [
    ("N", "<- s ... -> e, es"),
    ("K", "-> s <- s ... -> e, es, ss"),
    ("X", "<- s ... -> e, es, s, ss"),
    ("NN", "-> e <- e, ee"),
    ("NK", "<- s ... -> e, es <- e, ee"),
    ("NX", "-> e <- e, ee, s, es"),
    ("XN", "-> e <- e, ee -> s, se"),
    ("XK", "<- s ... -> e, es <- e, ee -> s, se"),
    ("XX", "-> e <- e, ee, s, es -> s, se"),
    ("KN", "-> s ... -> e <- e, ee, se"),
    ("KK", "-> s <- s ... -> e, es, ss <- e, ee, se"),
    ("KX", "-> s ... -> e <- e, ee, se, s, es"),
    ("IN", "-> e, s <- e, ee, se"),
    ("IK", "<- s ... -> e, es, s, ss <- e, ee, se"),
    ("IX", "-> e, s <- e, ee, se, s, es"),
    ("NK1", "<- s ... -> e <- e, ee, es"),
    ("NX1", "-> e <- e, ee, s -> es"),
    ("X1N", "-> e <- e, ee -> s <- se"),
    ("X1K", "<- s ... -> e, es <- e, ee -> s <- se"),
    ("XK1", "<- s ... -> e <- e, ee, es -> s, se"),
    ("X1K1", "<- s ... -> e <- e, ee, es -> s <- se"),
    ("X1X", "-> e <- e, ee, s, es -> s <- se"),
    ("XX1", "-> e <- e, ee, s -> es, s, se"),
    ("X1X1", "-> e <- e, ee, s -> es, s <- se"),
    ("K1N", "-> s ... -> e <- e, ee -> se"),
    ("K1K", "-> s <- s ... -> e, es <- e, ee -> se"),
    ("KK1", "-> s <- s ... -> e <- e, ee, se, es"),
    ("K1K1", "-> s <- s ... -> e <- e, ee, es -> se"),
    ("K1X", "-> s ... -> e <- e, ee, s, es -> se"),
    ("KX1", "-> s ... -> e <- e, ee, se, s -> es"),
    ("K1X1", "-> s ... -> e <- e, ee, s -> se, es"),
    ("I1N", "-> e, s <- e, ee -> se"),
    ("I1K", "<- s ... -> e, es, s <- e, ee -> se"),
    ("IK1", "<- s ... -> e, s <- e, ee, se, es"),
    ("I1K1", "<- s ... -> e, s <- e, ee, es -> se"),
    ("I1X", "-> e, s <- e, ee, s, es -> se"),
    ("IX1", "-> e, s <- e, ee, se, s -> es"),
    ("I1X1", "-> e, s <- e, ee, s -> se, es"),
];

/// The names of the one-way, the fundamental and the deferred patterns.
pub fn names() -> impl Iterator<Item = &'static str> {
    PATTERNS.into_iter().map(|(name, _)| name)
}

/// The pattern of a name such as `XX` or `NNpsk0+psk2`.
pub(crate) fn find(name: &str) -> Result<Pattern, String> {
    let (base, modifiers) = name.split_at(name.find(char::is_lowercase).unwrap_or(name.len()));
    let Some((_, tokens)) = PATTERNS.iter().find(|(known, _)| *known == base) else {
        return Err(format!("no pattern is named `{name}`; the names are {}", names().collect::<Vec<_>>().join(" ")));
    };
    let (mut pattern, mut seen) = (Pattern::from_tokens(name, tokens)?, Vec::new());
    let last = pattern.handshake.len();
    for modifier in modifiers.split('+').filter(|_| !modifiers.is_empty()) {
        let place = (0..=last).find(|place| modifier == format!("psk{place}"));
        match place.ok_or(format!("`{modifier}` is no modifier of {base}, which takes psk0 to psk{last}"))? {
            place if seen.contains(&place) => return Err(format!("`{modifier}` is there twice")),
            0 => pattern.handshake[0].tokens.insert(0, Token::Psk),
            place => pattern.handshake[place - 1].tokens.push(Token::Psk),
        }
        seen.extend(place);
    }
    Ok(pattern)
}
