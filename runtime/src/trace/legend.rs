//! Writes messages in the notation, with names for their large parts.

use super::Message;
use crate::model::Channel;
use std::cell::RefCell;
use std::collections::HashMap;

/// A part that has no name of the protocol's gets one if it is larger than this.
const LARGE: u32 = 48;
/// Without a legend, what is left of a message after this many characters is cut off.
const LONGEST: usize = 1 << 14;

/// Names for messages. It remembers which of them it has used.
#[derive(Default)]
pub(crate) struct Legend {
    names: RefCell<HashMap<Message, String>>,
    used: RefCell<Vec<(String, Message)>>,
}

impl Legend {
    /// Each message with the name that the protocol gives it, and the number of the first run that has it.
    /// A name that stands for several messages gets that number.
    pub fn new(named: &[(Message, &str, usize)]) -> Self {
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
        Legend { names: names.into(), used: Default::default() }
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
        if !matches!(message, Message::Tuple(_) | Message::Channel(..))
            && message.size().parts > LARGE
            && !names.contains_key(message)
        {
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

    fn list(&mut self, parts: &[Message]) {
        for (index, part) in parts.iter().enumerate() {
            self.put(&[if index > 0 { ", " } else { "" }]);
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
            (Some((label, message)), _) => {
                self.part(&message, false);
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
            Message::Tuple(parts) => self.list(parts),
            Message::Encrypt(body, key) => {
                self.around("{", body, "}");
                self.part(key, true);
            }
            Message::EncryptFor(body, owner) => self.around("{", body, &format!("}}pk({owner})")),
            Message::Sign(body, owner) => self.around("{", body, &format!("}}sk({owner})")),
            Message::EncryptTo(body, public) | Message::SignWith(body, public) => {
                self.around("{", body, "}");
                self.key_pair(if matches!(message, Message::EncryptTo(..)) { "pk(" } else { "sk(" }, public);
            }
            Message::Apply(function, argument) => self.around(&format!("{function}("), argument, ")"),
            Message::Xor(summands) if summands.is_empty() => self.put(&["0"]),
            Message::Xor(summands) => {
                self.put(&["xor("]);
                self.list(summands);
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
