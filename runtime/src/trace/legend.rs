//! Writes messages in the notation, with names for their large parts.

use super::{Bindings, Handling, Message, Step};
use crate::model::{AbbreviationId, Action, Channel, Kind, Name, State, Store, Tables, Term, TermId};
use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};

/// A part that has no name of the protocol's gets one if more parts than this would be written out, or fewer if it is
/// written more than once.
const LARGE: u32 = 48;
const LARGE_IF_REPEATED: u32 = 8;
/// Without a legend, what is left of a message after this many characters is cut off.
const LONGEST: usize = 1 << 14;

/// What the runs of a trace call their messages.
#[derive(Default)]
pub(super) struct Naming<'a> {
    /// Each message with the name that the protocol gives it, and the number of a run that has it.
    named: Vec<(Message, &'a str, usize)>,
    stamps: Stamps,
    /// The messages of the trace's lines.
    shown: Vec<Message>,
}

/// The name of the timestamp at one position in a tuple, or in the body of a cipher or a hash. Timestamps that read
/// the same are one message, so only their places tell them apart.
type Stamps = HashMap<(Message, usize), Name>;

impl<'a> Naming<'a> {
    /// Takes in what a run has as a step brings it into a state.
    pub fn note(&mut self, tables: &'a Tables, bindings: &Bindings, state: &State, step: &Step) {
        let value = |term| bindings.evaluate(tables, term);
        let named = |&(name, term): &(AbbreviationId, TermId)| Some((value(term)?, &*tables[name], step.run()));
        self.named.extend(state.names.iter().filter_map(named));
        let mut waiting: Vec<TermId> = match &state.action {
            Action::Send(send) => vec![send.term],
            Action::Receive(receive) => {
                let cached = |store: &Store| if let Store::Cache(term, _) = *store { Some(term) } else { None };
                let cached = receive.stores.iter().filter_map(cached).chain(receive.cache.map(|(term, _)| term));
                cached.chain(receive.opens.iter().map(|&(_, pattern)| pattern)).chain([receive.pattern]).collect()
            }
            _ => return,
        };
        let is_new = !matches!(step.handling, Some(Handling::PassedOn(_)));
        self.shown.extend(waiting.last().filter(|_| is_new).and_then(|&term| value(term)));
        let mut seen = BTreeSet::new();
        while let Some(term) = waiting.pop() {
            let inner = match tables[term] {
                Term::Sealed(_) | Term::Xor(_) | Term::Power(..) => continue,
                ref whole if seen.insert(term) => whole.parts(),
                _ => continue,
            };
            let mut parts =
                if let Term::Pair(..) = tables[term] { vec![term] } else { Vec::from_iter(inner.first().copied()) };
            while let Some(&Term::Pair(first, rest)) = parts.last().map(|&last| &tables[last]) {
                parts.splice(parts.len() - 1.., [first, rest]);
            }
            for (index, &part) in parts.iter().enumerate() {
                let Term::Value(stamp) = tables[part] else { continue };
                if let Some(whole) = (tables[stamp].kind == Kind::Timestamp).then(|| value(term)).flatten() {
                    self.stamps.entry((whole, index)).or_insert(tables[stamp].name.clone());
                }
            }
            waiting.extend(inner);
        }
    }
}

/// Names for messages. It remembers which of them it has used.
pub(super) struct Legend {
    names: RefCell<HashMap<Message, String>>,
    used: RefCell<Vec<(String, Message)>>,
    stamps: Stamps,
    /// How often each part is written, if each named one is written out once.
    counts: HashMap<Message, usize>,
}

impl Legend {
    /// A name that stands for several messages gets the number of the first run that has each.
    pub fn new(Naming { named, stamps, shown }: Naming) -> Self {
        let (mut counts, mut waiting) = (HashMap::new(), Vec::from_iter(&shown));
        while let Some(message) = waiting.pop() {
            let count: &mut usize = counts.entry(message.clone()).or_default();
            *count += 1;
            waiting.extend(if *count == 1 { message.parts() } else { Vec::new() });
        }
        let mut names: HashMap<Message, String> = HashMap::new();
        let compound: Vec<_> = named.iter().filter(|(message, ..)| !message.parts().is_empty()).collect();
        for (message, name, run) in &compound {
            let has_rival = compound.iter().any(|(other, same, _)| same == name && other != message);
            names.entry(message.clone()).or_insert_with(|| {
                if has_rival {
                    format!("{name}#{run}")
                } else {
                    name.to_string()
                }
            });
        }
        Legend { names: names.into(), used: Default::default(), stamps, counts }
    }

    pub fn write(&self, message: &Message, units: bool) -> String {
        let mut writer = Writer { legend: Some(self), units, text: String::new() };
        writer.part(message, false);
        writer.text
    }

    /// Each name that has been used, with what it stands for. None comes before one that it needs.
    pub fn definitions(&self, units: bool) -> Vec<(String, String)> {
        let mut lines = Vec::new();
        let nth = |index: usize| self.used.borrow().get(index).cloned();
        while let Some((name, message)) = nth(lines.len()) {
            let mut writer = Writer { legend: Some(self), units, text: String::new() };
            writer.whole(&message);
            lines.push((message.size().depth, name, writer.text));
        }
        lines.sort_by_key(|(depth, ..)| *depth);
        lines.into_iter().map(|(_, name, text)| (name, text)).collect()
    }

    fn name(&self, message: &Message) -> Option<String> {
        let (mut names, mut used) = (self.names.borrow_mut(), self.used.borrow_mut());
        let most = if self.counts.get(message).is_some_and(|&count| count > 1) { LARGE_IF_REPEATED } else { LARGE };
        // Parts are counted by the protocol's names alone, so that it does not matter which is written first.
        let is_large = || {
            let (mut waiting, mut parts) = (vec![message], 0);
            while let Some(part) = waiting.pop().filter(|_| parts <= most) {
                parts += 1;
                waiting.extend(if names.get(part).is_some_and(|it| !it.starts_with('%')) {
                    Vec::new()
                } else {
                    part.parts()
                });
            }
            parts > most
        };
        let may_be_named = !matches!(message, Message::Tuple(_) | Message::Channel(..)) && message.size().parts > most;
        if may_be_named && !names.contains_key(message) && is_large() {
            let is_made_up = |name: &&String| name.starts_with('%');
            let name = format!("%{}", names.values().filter(is_made_up).count() + 1);
            names.insert(message.clone(), name);
        }
        let name = names.get(message)?;
        if used.iter().all(|(known, _)| known != name) {
            used.push((name.clone(), message.clone()));
        }
        Some(name.clone())
    }
}

impl Message {
    /// The message in the notation. `Na#2` is the `Na` that run 2 made, and `@5` is a clock reading.
    pub fn written(&self, units: bool) -> String {
        let mut writer = Writer { legend: None, units, text: String::new() };
        writer.whole(self);
        writer.text
    }
}

struct Writer<'a> {
    legend: Option<&'a Legend>,
    units: bool,
    text: String,
}

impl Writer<'_> {
    fn put(&mut self, pieces: &[&str]) {
        pieces.iter().for_each(|piece| self.text.push_str(piece));
    }

    /// By its name if it has one. A tuple is `grouped` where a comma would end it.
    fn part(&mut self, message: &Message, grouped: bool) {
        if self.legend.is_none() && self.text.len() > LONGEST {
            return self.put(&["…"]);
        }
        match self.legend.and_then(|legend| legend.name(message)) {
            Some(name) => self.put(&[&name]),
            None if grouped && matches!(message, Message::Tuple(_)) => self.around("(", message, ")"),
            None => self.whole(message),
        }
    }

    fn around(&mut self, open: &str, message: &Message, close: &str) {
        self.put(&[open]);
        self.part(message, false);
        self.put(&[close]);
    }

    /// The name of the timestamp that is to be written next, as a part of a message.
    fn stamp(&mut self, whole: &Message, index: usize, part: &Message) {
        let stamps = self.legend.filter(|_| matches!(part, Message::Time(_))).map(|legend| &legend.stamps);
        self.put(&[stamps.and_then(|stamps| stamps.get(&(whole.clone(), index))).map_or("", |name| name)]);
    }

    fn body(&mut self, open: &str, whole: &Message, body: &Message, close: &str) {
        self.put(&[open]);
        match body {
            Message::Tuple(parts) if self.legend.is_some_and(|it| !it.names.borrow().contains_key(body)) => {
                self.list(whole, parts)
            }
            _ => {
                self.stamp(whole, 0, body);
                self.part(body, false);
            }
        }
        self.put(&[close]);
    }

    fn list(&mut self, whole: &Message, parts: &[Message]) {
        for (index, part) in parts.iter().enumerate() {
            self.put(&[if index > 0 { ", " } else { "" }]);
            self.stamp(whole, index, part);
            self.part(part, true);
        }
    }

    /// `pk(E)` or `sk(E)` for the public key `g^E`. Any other element is written out.
    fn key_pair(&mut self, half: &str, public: &Message) {
        match public.factors() {
            (Message::Generator, exponents) if matches!(exponents[..], [(_, 1)]) => {
                self.around(half, &exponents[0].0, ")")
            }
            _ => {
                self.put(&[half, "log "]);
                self.around("", public, ")");
            }
        }
    }

    /// The message, and after it the connection's id or the starred arrow.
    fn channel(&mut self, channel: Channel, body: &Message, key: &Message) {
        match (body.split().filter(|_| channel.is_connection), key) {
            (Some((label, _)), _) => {
                for (index, part) in body.parts().into_iter().enumerate().skip(1) {
                    self.put(&[if index > 1 { ", " } else { "" }]);
                    self.stamp(body, index, part);
                    self.part(part, true);
                }
                self.around(" [over ", &label.split().map_or(label.clone(), |(id, _)| id), "]");
            }
            (None, Message::Secret(_, ends)) => {
                let (from, arrow) = match (&ends[..], channel.is_confidential) {
                    ([from, _], true) => (&**from, " *->* "),
                    ([from, _], false) => (&**from, " *-> "),
                    _ => ("", "->* "),
                };
                self.part(body, false);
                self.put(&[" [", from, arrow, ends.last().map_or("", |to| to), "]"]);
            }
            _ => self.part(body, false),
        }
    }

    fn whole(&mut self, message: &Message) {
        match message {
            Message::Agent(name) | Message::Const(name) | Message::Forged(name, ..) => self.put(&[name]),
            Message::Fresh(name, run) => self.put(&[name, "#", &run.number().to_string()]),
            Message::Time(time) => self.put(&["@", &time.written(self.units).replace(' ', "")]),
            Message::PublicKey(owner) => self.put(&["pk(", owner, ")"]),
            Message::PrivateKey(owner) => self.put(&["sk(", owner, ")"]),
            Message::LongTermKey(a, b) => self.put(&["k(", a, ", ", b, ")"]),
            Message::SharedKey(a, b) => self.put(&["shared(", a, ", ", b, ")"]),
            Message::Secret(name, owners) => self.put(&[name, "(", &owners.join(", "), ")"]),
            Message::Tuple(parts) => self.list(message, parts),
            Message::Encrypt(body, key) => {
                self.body("{", message, body, "}");
                self.part(key, true);
            }
            Message::EncryptFor(body, owner) => self.body("{", message, body, &format!("}}pk({owner})")),
            Message::Sign(body, owner) => self.body("{", message, body, &format!("}}sk({owner})")),
            Message::EncryptTo(body, public) | Message::SignWith(body, public) => {
                self.body("{", message, body, "}");
                self.key_pair(if matches!(message, Message::EncryptTo(..)) { "pk(" } else { "sk(" }, public);
            }
            Message::Apply(function, argument) => self.body(&format!("{function}("), message, argument, ")"),
            Message::Xor(summands) if summands.is_empty() => self.put(&["0"]),
            Message::Xor(summands) => {
                self.put(&["xor("]);
                self.list(message, summands);
                self.put(&[")"]);
            }
            Message::Count(number) => self.put(&[&number.to_string()]),
            Message::Channel(channel, body, key) => self.channel(*channel, body, key),
            Message::Generator => self.put(&["g"]),
            Message::Identity => self.put(&["1"]),
            Message::Power(base, exponents) => {
                self.part(base, true);
                for (key, count) in exponents.iter() {
                    // A saved file may say anything, and no search repeats a key this often.
                    for _ in 0..count.unsigned_abs().min(64) {
                        let needs_brackets = *count < 0 || !key.parts().is_empty();
                        let open = if *count < 0 {
                            "^(1/"
                        } else if needs_brackets {
                            "^("
                        } else {
                            "^"
                        };
                        self.around(open, key, if needs_brackets { ")" } else { "" });
                    }
                }
            }
            Message::Shared(index) => self.put(&["%", &index.to_string()]),
        }
    }
}
