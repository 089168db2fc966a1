//! Handshake patterns: their notation, and the rules of validity of sections 7.3 and 9.3.

use std::fmt;
use std::str::FromStr;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Party {
    Initiator,
    Responder,
}

impl Party {
    pub(crate) fn other(self) -> Self {
        self.pick(Party::Responder, Party::Initiator)
    }

    pub(crate) fn pick<T>(self, initiator: T, responder: T) -> T {
        match self {
            Party::Initiator => initiator,
            Party::Responder => responder,
        }
    }

    fn name(self) -> &'static str {
        self.pick("the initiator", "the responder")
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Key {
    Ephemeral,
    Static,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Token {
    Public(Key),
    /// The initiator's key, then the responder's.
    Dh(Key, Key),
    Psk,
}

const TOKENS: [(&str, Token); 7] = [
    ("e", Token::Public(Key::Ephemeral)),
    ("s", Token::Public(Key::Static)),
    ("ee", Token::Dh(Key::Ephemeral, Key::Ephemeral)),
    ("es", Token::Dh(Key::Ephemeral, Key::Static)),
    ("se", Token::Dh(Key::Static, Key::Ephemeral)),
    ("ss", Token::Dh(Key::Static, Key::Static)),
    ("psk", Token::Psk),
];

impl fmt::Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(TOKENS.iter().find(|(_, token)| token == self).map_or("", |(word, _)| word))
    }
}

/// A message. A transport message has no tokens.
#[derive(Clone, PartialEq, Eq, Debug)]
pub(crate) struct Message {
    pub(crate) sender: Party,
    pub(crate) tokens: Vec<Token>,
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tokens: Vec<_> = self.tokens.iter().map(|token| format!(" {token}")).collect();
        write!(f, "{}{}", self.sender.pick("->", "<-"), tokens.join(","))
    }
}

/// A valid handshake pattern.
///
/// It is parsed from a name, such as `XX` or `IKpsk2`, or from the specification's notation on any number of lines,
/// such as `<- s ... -> e, es <- e, ee`.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Pattern {
    pub(crate) name: String,
    /// The parties whose static keys are known beforehand, the initiator first.
    pub(crate) known: Vec<Party>,
    pub(crate) handshake: Vec<Message>,
}

impl FromStr for Pattern {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let pattern = match text.split_once(':') {
            Some((name, tokens)) => Pattern::from_tokens(name.trim(), tokens),
            None if text.contains("->") || text.contains("<-") => Pattern::from_tokens("pattern", text),
            None => crate::named::find(text.trim()),
        }?;
        pattern.validate().map(|()| pattern)
    }
}

fn messages(text: &str) -> Result<Vec<Message>, String> {
    let (spaced, mut messages) = (text.replace("->", " -> ").replace("<-", " <- "), Vec::new());
    for word in spaced.split(|it: char| it.is_whitespace() || it == ',' || it == ';').filter(|word| !word.is_empty()) {
        match (word, TOKENS.iter().find(|(known, _)| *known == word)) {
            ("->", _) => messages.push(Message { sender: Party::Initiator, tokens: Vec::new() }),
            ("<-", _) => messages.push(Message { sender: Party::Responder, tokens: Vec::new() }),
            ("...", _) => return Err("`...` stands once, after the pre-messages".to_owned()),
            (_, None) => return Err(format!("`{word}` is no token; the tokens are e, s, ee, es, se, ss and psk")),
            (_, Some(&(_, token))) => {
                messages.last_mut().ok_or(format!("`{word}` needs `->` or `<-` before it"))?.tokens.push(token)
            }
        }
    }
    Ok(messages)
}

impl Pattern {
    pub(crate) fn from_tokens(name: &str, text: &str) -> Result<Self, String> {
        let (before, handshake) = text.split_once("...").unwrap_or(("", text));
        let (before, handshake) = (messages(before)?, messages(handshake)?);
        if let Some(message) = before.iter().find(|message| message.tokens != [Token::Public(Key::Static)]) {
            return Err(format!(
                "the pre-message `{message}` must be a single `s`; fallback patterns are not modelled"
            ));
        }
        let mut known: Vec<_> = before.iter().map(|message| message.sender).collect();
        known.sort_by_key(|party| party.pick(0, 1));
        match known.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => Err(format!("{} has two pre-messages", pair[0].name())),
            None => Ok(Pattern { name: name.to_owned(), known, handshake }),
        }
    }

    /// Its name, or `pattern` if it was given none.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The handshake, then a transport message from each party that may send one.
    pub(crate) fn messages(&self) -> Vec<Message> {
        let senders = match &self.handshake[..] {
            [_, .., last] => vec![last.sender.other(), last.sender],
            _ => vec![Party::Initiator],
        };
        let transport = senders.into_iter().map(|sender| Message { sender, tokens: Vec::new() });
        self.handshake.iter().cloned().chain(transport).collect()
    }

    fn validate(&self) -> Result<(), String> {
        if self.handshake.is_empty() {
            return Err("a pattern needs at least one message, such as `-> e`".to_owned());
        }
        let mut done = Done(self.known.iter().map(|&party| (party, Token::Public(Key::Static))).collect());
        for (index, message) in self.messages().iter().enumerate() {
            let checked = match index < self.handshake.len() {
                true if message.sender != [Party::Initiator, Party::Responder][index % 2] => {
                    Err("the parties take turns, starting with `->`".to_owned())
                }
                true if message.tokens.is_empty() => {
                    Err("it has no tokens; leave out transport messages, which are added".to_owned())
                }
                _ => done.send(message),
            };
            checked.map_err(|why| format!("message {} (`{message}`): {why}", index + 1))?;
        }
        Ok(())
    }
}

/// The tokens so far, each with its sender.
struct Done(Vec<(Party, Token)>);

impl Done {
    fn has(&self, token: Token) -> bool {
        self.0.iter().any(|&(_, done)| done == token)
    }

    fn has_sent(&self, party: Party, key: Key) -> bool {
        self.0.contains(&(party, Token::Public(key)))
    }

    fn send(&mut self, &Message { sender, ref tokens }: &Message) -> Result<(), String> {
        for &token in tokens {
            match token {
                Token::Public(key) if self.has_sent(sender, key) => {
                    return Err(format!("{} has sent `{token}` already", sender.name()))
                }
                Token::Public(Key::Static) => self.may_encrypt(sender)?,
                Token::Dh(..) if self.has(token) => return Err(format!("`{token}` is there twice")),
                Token::Dh(first, second) => {
                    let needed = [(Party::Initiator, first), (Party::Responder, second)];
                    if let Some((party, key)) = needed.into_iter().find(|&(party, key)| !self.has_sent(party, key)) {
                        return Err(format!("`{token}` needs `{}` from {} first", Token::Public(key), party.name()));
                    }
                }
                Token::Public(Key::Ephemeral) | Token::Psk => {}
            }
            self.0.push((sender, token));
        }
        self.may_encrypt(sender)
    }

    /// A party's cipher keys must depend on its own ephemeral key, or two handshakes could share one.
    fn may_encrypt(&self, sender: Party) -> Result<(), String> {
        for remote in [Key::Ephemeral, Key::Static] {
            let with = |own| sender.pick(Token::Dh(own, remote), Token::Dh(remote, own));
            let (fixed, fresh) = (with(Key::Static), with(Key::Ephemeral));
            if self.has(fixed) && !self.has(fresh) {
                return Err(format!("after `{fixed}`, {} must not encrypt without `{fresh}`", sender.name()));
            }
        }
        if self.has(Token::Psk) && !self.has_sent(sender, Key::Ephemeral) {
            return Err(format!("after `psk`, {} must not encrypt before it has sent `e`", sender.name()));
        }
        Ok(())
    }
}
