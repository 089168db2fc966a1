//! Key exchanges: known ones, and small random ones under random leaks.

use crate::consumer::project;
use crate::random::Random;
use crate::text::{in_source, valid};
use fastrand::Rng;
use protoclock::Compiled;

const GOALS: usize = 3;

/// The protocols of `fixtures/exchange`, in order of name.
pub fn known() -> Vec<Compiled> {
    let folder = std::fs::read_dir(project().join("tests/fixtures/exchange")).expect("the fixtures");
    let mut files = Vec::from_iter(folder.map(|entry| entry.expect("a file").path()));
    files.sort();
    files.iter().flat_map(|file| in_source(&std::fs::read_to_string(file).expect("a readable file"))).collect()
}

/// The exchange for a seed. It has three goals, and can be exported to Tamarin.
pub fn random(seed: u64) -> Random {
    let mut rng = Rng::with_seed(seed);
    let is_fit = |text: &str| protoclock::compile(text).is_ok_and(|compiled| compiled.model().to_tamarin().is_ok());
    loop {
        let mut writer = Writer::new(rng.fork());
        let mut text = writer.protocol();
        if !is_fit(&text) {
            continue;
        }
        let mut kept = 0;
        for _ in 0..10 * GOALS {
            let longer = format!("{text}goal g{kept}: {};\n", writer.goal());
            if is_fit(&longer) {
                (text, kept) = (longer, kept + 1);
            }
            if kept == GOALS {
                return Random { compiled: valid(&text), text };
            }
        }
    }
}

/// One way to a shared secret.
struct Ingredient {
    /// Its chance, in per cent.
    chance: u8,
    /// What `A` and `B` send for it.
    sent: [&'static [&'static str]; 2],
    secret: &'static str,
}

const fn way(chance: u8, a: &'static [&str], b: &'static [&str], secret: &'static str) -> Ingredient {
    Ingredient { chance, sent: [a, b], secret }
}

const INGREDIENTS: [Ingredient; 15] = [
    way(45, &["g^x"], &["g^y"], "g^x^y"),
    way(18, &["g^x"], &[], "pk(B)^x"),
    way(18, &[], &["g^y"], "pk(A)^y"),
    way(12, &[], &[], "pk(A)^sk(B)"),
    way(20, &["pk(E)"], &["{Ke}pk(E)"], "Ke"),
    way(12, &["{Ka}pk(B)"], &[], "Ka"),
    way(10, &[], &["{Kb}pk(A)"], "Kb"),
    way(3, &["g^x"], &["{Ke}pk(x)"], "Ke"),
    way(15, &["Na"], &["Nb"], "psk(A, B), Na, Nb"),
    way(8, &[], &[], "psk(A, B)"),
    way(4, &["Na"], &[], "shared(A, B), Na"),
    way(4, &["pk(A)^x"], &["g^y"], "pk(A)^x^y"),
    way(4, &["g^x"], &["pk(B)^y"], "pk(B)^x^y"),
    way(4, &["pk(A)^x"], &[], "pk(A)^x^sk(B)"),
    way(3, &["g^x", "g^x^z"], &["g^x^y"], "g^x^y^z"),
];

const DECLARATIONS: [(&str, &[&str]); 7] = [
    ("exponent", &["x", "y", "z"]),
    ("keypair", &["E", "F"]),
    ("key", &["Ka", "Kb", "Ke"]),
    ("nonce", &["Na", "Nb"]),
    ("text", &["M"]),
    ("function", &["kdf", "mac"]),
    ("const", &["c1", "c2", "c3"]),
];

fn mentions(text: &str, name: &str) -> bool {
    text.split(|c: char| !c.is_alphanumeric()).any(|word| word == name)
}

/// It does not track what each role knows. The compiler rejects what cannot be.
struct Writer {
    rng: Rng,
    /// The key's definition and the messages.
    body: String,
    messages: usize,
    /// The fields sent so far.
    transcript: Vec<&'static str>,
}

impl Writer {
    fn new(rng: Rng) -> Self {
        Writer { rng, body: String::new(), messages: 0, transcript: Vec::new() }
    }

    fn chance(&mut self, per_cent: u8) -> bool {
        self.rng.u8(..100) < per_cent
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn some<T: Clone>(&mut self, items: &[T], per_cent: u8) -> Vec<T> {
        items.iter().filter(|_| self.chance(per_cent)).cloned().collect()
    }

    fn protocol(&mut self) -> String {
        let most = self.pick(&[1, 1, 2, 2, 2, 3]);
        let chosen = loop {
            let chosen = Vec::from_iter(INGREDIENTS.iter().filter(|ingredient| self.chance(ingredient.chance)));
            if (1..=most).contains(&chosen.len()) {
                break chosen;
            }
        };
        let mut fields = [Vec::new(), Vec::new(), Vec::new()];
        for (side, sent) in chosen.iter().flat_map(|ingredient| ingredient.sent.iter().enumerate()) {
            let new = Vec::from_iter(sent.iter().filter(|field| !fields[side].contains(*field)));
            fields[side].extend(new);
        }
        let mut inputs = Vec::from_iter(chosen.iter().map(|ingredient| ingredient.secret));
        inputs.extend(self.some(&["A, B"], 35));
        inputs.extend(self.some(&fields.concat(), 20));
        self.body = match inputs[..] {
            [only] if !only.contains(',') && self.chance(25) => format!("let Key = {only};\n"),
            _ => format!("let Key = kdf({});\n", inputs.join(", ")),
        };
        let count = self.rng.usize(2..=3);
        for (index, fields) in fields.iter().enumerate().take(count) {
            let [from, to] = if index == 1 { ["B", "A"] } else { ["A", "B"] };
            let content = self.content(from, to, fields);
            self.message(from, to, &content);
        }
        if self.chance(8) {
            let content = self.pick(&["{Key}k(B, C)", "{Key}pk(C)", "{A, kdf(Key)}shared(B, C)"]);
            self.message("B", "C", content);
        }
        self.declarations() + &self.body
    }

    fn message(&mut self, from: &str, to: &str, content: &str) {
        self.messages += 1;
        self.body += &format!("{}. {from} -> {to}: {content};\n", self.messages);
    }

    /// A message's fields, perhaps hidden or signed, and what vouches for them.
    fn content(&mut self, from: &str, to: &str, fields: &[&'static str]) -> String {
        self.transcript.extend(fields);
        let mut parts = Vec::from_iter(fields.iter().map(|&field| field.to_owned()));
        if !parts.is_empty() && self.chance(15) {
            let key = self.pick(&[format!("sk({from})"), format!("pk({to})"), "psk(A, B)".to_owned()]);
            parts = vec![format!("{{{}}}{key}", parts.join(", "))];
        }
        let is_first = self.messages == 0;
        if parts.is_empty() || self.chance(if is_first { 25 } else { 75 }) {
            let mut covered = self.some(&[["c1", "c2", "c3"][self.messages]], 60);
            covered.extend(self.some(&[from, to], 45));
            covered.extend(self.some(&self.transcript.clone(), 75));
            let covered = if covered.is_empty() { from.to_owned() } else { covered.join(", ") };
            parts.push(match self.rng.u8(..if is_first { 10 } else { 20 }) {
                0..=5 => format!("{{{covered}}}sk({from})"),
                6 => format!("{{pk(F), {to}}}sk({from}), {{{covered}}}sk(F)"),
                7 => format!("mac(psk(A, B), {covered})"),
                8 => format!("mac(pk(A)^sk(B), {covered})"),
                9..=14 => format!("mac(Key, {covered})"),
                15..=16 => format!("{{{{{covered}}}sk({from})}}Key"),
                17 => format!("{{{covered}}}sk({from}), mac(Key, {from})"),
                _ => format!("{{M, {from}}}Key"),
            });
        }
        parts.join(", ")
    }

    fn declarations(&mut self) -> String {
        let has_third = mentions(&self.body, "C");
        let mut text = format!("roles A, B{};\n", if has_third { ", C" } else { "" });
        let options = [
            ("distinct A, B;\n", self.chance(60)),
            ("trusted C;\n", has_third && self.chance(30)),
            ("intruder untyped;\n", self.chance(8)),
            ("intruder small_subgroups;\n", mentions(&self.body, "g") && self.chance(6)),
            ("secret psk(A, B);\n", mentions(&self.body, "psk")),
        ];
        text.extend(options.into_iter().filter_map(|(line, is_on)| is_on.then_some(line)));
        for (kind, names) in DECLARATIONS {
            let used = Vec::from_iter(names.iter().copied().filter(|name| mentions(&self.body, name)));
            text.extend((!used.is_empty()).then(|| format!("{kind} {};\n", used.join(", "))));
        }
        text
    }

    fn goal(&mut self) -> String {
        let [own, other] = self.pick(&[["A", "B"], ["B", "A"]]);
        let value = if self.chance(85) { "Key" } else { self.pick(&["M", "g^x", "g^y", "Ka", "Ke", "Na"]) };
        let mut goal = match self.rng.u8(..40) {
            0 => return "executable".to_owned(),
            1..=2 => format!("{own} sees {other} alive"),
            3..=4 => format!("{own} weakly agrees with {other}"),
            5..=8 => format!("{own} gets {value} from {other}"),
            9..=14 => format!("{own} agrees with {other} on {value}"),
            15..=18 => format!("{own} injectively agrees with {other} on {value}"),
            _ => format!("{own} keeps {value} secret"),
        };
        if self.chance(12) {
            goal += &format!(" at {}", self.rng.usize(1..=self.messages));
        }
        if self.chance(18) {
            goal += " against eavesdropping";
        }
        let mut secrets = vec!["sk(A)", "sk(B)"];
        secrets.extend(["psk(A, B)", "shared(A, B)", "k(B, C)"].iter().filter(|secret| self.body.contains(**secret)));
        secrets.extend(["x", "y", "z", "E", "F", "Ka", "Ke"].iter().filter(|value| mentions(&self.body, value)));
        let mut clauses = Vec::new();
        for secret in self.some(&secrets, 28) {
            clauses.push(format!("{secret} leaks{}", self.pick(&["", " afterwards"])));
        }
        if mentions(&self.body, "C") && self.chance(40) {
            clauses.push("C is dishonest".to_owned());
        }
        if !clauses.is_empty() {
            goal += &format!(" even if {}", clauses.join(" and "));
        }
        goal
    }
}
