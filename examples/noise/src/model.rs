//! Writes a pattern in protoclock's notation, token by token as section 5.3 processes it.

use crate::pattern::{Key, Message, Party, Pattern, Token};

fn role(party: Party) -> &'static str {
    party.pick("A", "B")
}

fn public(party: Party, key: Key) -> &'static str {
    match key {
        Key::Ephemeral => party.pick("g^x", "g^y"),
        Key::Static => party.pick("pk(A)", "pk(B)"),
    }
}

/// The specification's `SymmetricState`. Each new hash and chaining key is an abbreviation.
struct State {
    hash: String,
    chain: String,
    has_key: bool,
    lets: Vec<(String, String)>,
}

impl State {
    fn define(&mut self, letter: char, term: String) -> String {
        let name = format!("{letter}{}", self.lets.iter().filter(|(name, _)| name.starts_with(letter)).count() + 1);
        self.lets.push((name.clone(), term));
        name
    }

    fn mix_hash(&mut self, data: &str) {
        self.hash = self.define('H', format!("h({}, {data})", self.hash));
    }

    fn mix_key(&mut self, input: &str) {
        (self.chain, self.has_key) = (self.define('C', format!("kdf({}, {input})", self.chain)), true);
    }

    fn encrypt_and_hash(&mut self, plain: &str) -> String {
        let field =
            if self.has_key { format!("{{{plain}}}h({}, {})", self.chain, self.hash) } else { plain.to_owned() };
        self.mix_hash(&field);
        field
    }

    /// The fields of a handshake message. `psks` are all of the pattern's, and `unused` those yet to be mixed in.
    fn write(&mut self, message: &Message, payload: &str, psks: &[String], unused: &mut &[String]) -> String {
        let mut fields = Vec::new();
        for &token in &message.tokens {
            match token {
                Token::Public(Key::Ephemeral) => {
                    let share = public(message.sender, Key::Ephemeral);
                    self.mix_hash(share);
                    if !psks.is_empty() {
                        self.mix_key(share);
                    }
                    fields.push(share.to_owned());
                }
                Token::Public(Key::Static) => fields.push(self.encrypt_and_hash(public(message.sender, Key::Static))),
                Token::Dh(initiator, responder) => {
                    let exponent = if responder == Key::Static { "sk(B)" } else { "y" };
                    self.mix_key(&format!("{}^{exponent}", public(Party::Initiator, initiator)));
                }
                Token::Psk => {
                    self.mix_key(unused.split_off_first().expect("a key for each token"));
                    self.mix_hash(&format!("kdf({}, to_hash)", self.chain));
                }
            }
        }
        fields.push(self.encrypt_and_hash(payload));
        fields.join(", ")
    }
}

/// The six questions that decide a payload's levels. A pre-shared key leaks with the static key of either party.
fn goals(number: usize, sender: Party, psks: &[String]) -> [String; 6] {
    let (from, to) = (role(sender), role(sender.other()));
    let psks: String = psks.iter().map(|psk| format!(", {psk}")).collect();
    let origin = format!("{to} gets P{number} from {from} at {number}");
    let secret = format!("{from} keeps P{number} secret at {number}");
    [
        ("origin", origin.clone()),
        ("kci", format!("{origin} even if sk({to}){psks} leak")),
        ("secret", secret.clone()),
        ("passive", format!("{secret} against eavesdropping even if sk(A), sk(B){psks} leak")),
        ("forward", format!("{secret} even if sk(A), sk(B){psks} leak afterwards")),
        ("strong", format!("{secret} even if sk({from}){psks} leak and sk({to}) leaks afterwards")),
    ]
    .map(|(name, property)| format!("goal p{number}_{name}: {property};"))
}

fn mentions(lines: &[String], name: &str) -> bool {
    lines.iter().flat_map(|line| line.split(|it: char| !it.is_alphanumeric() && it != '_')).any(|word| word == name)
}

impl Pattern {
    fn psks(&self) -> Vec<String> {
        match self.handshake.iter().flat_map(|message| &message.tokens).filter(|&&token| token == Token::Psk).count() {
            1 => vec!["psk(A, B)".to_owned()],
            count => (1..=count).map(|number| format!("psk_{number}(A, B)")).collect(),
        }
    }

    /// The protocol, as [`protoclock::compile`] takes it. `A` initiates, with the ephemeral key `x`, and `B` has `y`.
    pub fn source(&self) -> String {
        let mut state = State { hash: "name".to_owned(), chain: "name".to_owned(), has_key: false, lets: Vec::new() };
        self.known.iter().for_each(|&party| state.mix_hash(public(party, Key::Static)));
        let (psks, messages) = (self.psks(), self.messages());
        let (mut unused, mut lines) = (&psks[..], Vec::new());
        for (message, number) in messages.iter().zip(1..) {
            let fields = if message.tokens.is_empty() {
                format!("{{P{number}}}kdf({}, {})", state.chain, message.sender.pick("from_a", "from_b"))
            } else {
                state.write(message, &format!("P{number}"), &psks, &mut unused)
            };
            lines.push(format!("{number}. {} -> {}: {fields};", role(message.sender), role(message.sender.other())));
        }
        for (name, term) in state.lets.iter().rev() {
            if mentions(&lines, name) {
                lines.insert(0, format!("let {name} = {term};"));
            }
        }
        let used = |names: &[&str]| names.iter().filter(|name| mentions(&lines, name)).map(|&it| it.into()).collect();
        let declared: [(&str, Vec<String>); 7] = [
            ("roles", used(&["A", "B"])),
            ("distinct", used(&["A", "B"])),
            ("exponent", used(&["x", "y"])),
            ("secret", psks.clone()),
            ("text", (1..=messages.len()).map(|number| format!("P{number}")).collect()),
            ("function", used(&["h", "kdf"])),
            ("const", used(&["name", "to_hash", "from_a", "from_b"])),
        ];
        let declared = declared.into_iter().filter(|(_, names)| !names.is_empty());
        let declarations = declared.map(|(word, names)| format!("{word} {};", names.join(", ")));
        let goals = messages.iter().zip(1..).flat_map(|(message, number)| goals(number, message.sender, &psks));
        declarations.chain(lines).chain(goals).map(|line| line + "\n").collect()
    }
}
