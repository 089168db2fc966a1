//! Random small protocols, as text.

use crate::text::valid;
use fastrand::Rng;
use protoclock::Compiled;

/// What a random protocol may use. Each feature that is on appears in some of them.
#[derive(Clone, Copy, Default, Debug)]
pub struct Features {
    /// A third role, and a fourth message.
    pub large: bool,
    /// `intruder untyped`.
    pub untyped: bool,
    /// Timestamps, lifetimes, timeouts and timed goals.
    pub timed: bool,
    /// Delays, costs, work, skew, leaks, caches, and the intruder that is `remote` or `pays`.
    pub full_time: bool,
    /// A parameter `P`, in place of some times.
    pub param: bool,
    /// `repeat`.
    pub repeat: bool,
    /// Choices, tests and branches on a timeout.
    pub branches: bool,
    /// Choices and tests of values, which need no time.
    pub choices: bool,
    /// `xor`.
    pub xor: bool,
    /// Sums that are also inside a hash, as in a Feistel round.
    pub hashed_sums: bool,
    /// Goals `at` a message.
    pub at: bool,
    /// `intruder located`, and `places` goals in place of all others.
    pub located: bool,
    /// Only what Scyther can express.
    pub scyther: bool,
}

/// A protocol that compiles and has at least one goal.
pub struct Random {
    /// What stands between its braces.
    pub text: String,
    /// The same, compiled.
    pub compiled: Compiled,
}

/// The protocol for a seed.
pub fn protocol(seed: u64, features: Features) -> Random {
    let mut rng = Rng::with_seed(seed);
    loop {
        let mut writer = Writer::new(&mut rng, features);
        let mut text = writer.protocol();
        if !compiles(&text) {
            continue;
        }
        let mut kept = 0;
        for _ in 0..10 {
            let property = writer.property();
            let at = writer.sometimes(features.at, 2, |this| format!(" at {}", this.rng.usize(1..=this.messages)));
            let goal = format!("goal g{kept}: {property}{at};\n");
            let in_block = text.ends_with("} // repeat\n") && writer.rng.bool();
            let longer = if in_block {
                text.replace("} // repeat", &format!("{goal}}} // repeat"))
            } else {
                format!("{goal}{text}")
            };
            if kept < 5 && compiles(&longer) {
                (text, kept) = (longer, kept + 1);
            }
        }
        if kept > 0 {
            return Random { compiled: valid(&text), text };
        }
    }
}

/// The text of a protocol that compiles, without goals.
pub fn messages(seed: u64, features: Features) -> String {
    let mut rng = Rng::with_seed(seed);
    loop {
        let text = Writer::new(&mut rng, features).protocol();
        if compiles(&text) {
            return text;
        }
    }
}

fn compiles(text: &str) -> bool {
    protoclock::compile(text).is_ok()
}

struct Writer<'a> {
    rng: &'a mut Rng,
    features: Features,
    roles: Vec<&'static str>,
    /// Each value's name and kind, and the roles that have been sent it or have sent it.
    values: Vec<(String, &'static str, Vec<&'static str>)>,
    /// The sums that have been written.
    sums: Vec<String>,
    messages: usize,
    remote: bool,
}

impl<'a> Writer<'a> {
    fn new(rng: &'a mut Rng, features: Features) -> Self {
        let roles = if features.large && rng.bool() { vec!["A", "B", "S"] } else { vec!["A", "B"] };
        Writer { rng, features, roles, values: Vec::new(), sums: Vec::new(), messages: 0, remote: false }
    }

    fn one_in(&mut self, odds: u8) -> bool {
        self.rng.u8(..odds) == 0
    }

    fn role(&mut self) -> &'static str {
        self.roles[self.rng.usize(..self.roles.len())]
    }

    fn other(&mut self, role: &str) -> &'static str {
        let others: Vec<_> = self.roles.iter().copied().filter(|&other| other != role).collect();
        others[self.rng.usize(..others.len())]
    }

    fn time(&mut self, most: u8) -> String {
        match self.features.param && self.one_in(3) {
            true => ["P", "P", "2 * P", "P + 1", "3 * P"][self.rng.usize(..5)].to_owned(),
            false => self.rng.u8(..=most).to_string(),
        }
    }

    fn sometimes(&mut self, allowed: bool, odds: u8, write: impl FnOnce(&mut Self) -> String) -> String {
        if allowed && self.one_in(odds) {
            write(self)
        } else {
            String::new()
        }
    }

    fn protocol(&mut self) -> String {
        let Features { timed, full_time, .. } = self.features;
        let (mut body, mut sender) = (String::new(), "A");
        let count = self.rng.usize(1 + usize::from(self.features.located)..=3 + usize::from(self.features.large));
        for _ in 0..count {
            let receiver = self.other(sender);
            body += &self.statement(sender, receiver);
            sender = if self.one_in(6) { sender } else { receiver };
        }
        if self.features.repeat && count < 3 {
            let (receiver, answered) = (self.other(sender), self.rng.bool());
            let first = self.message(sender, receiver, "");
            let second = if answered { self.message(receiver, sender, "") } else { String::new() };
            body += &format!("repeat {{\n{first}{second}}} // repeat\n");
        }
        let mut text = format!("roles {};\nconst c, d;\nfunction h;\n", self.roles.join(", "));
        for (name, kind, _) in self.values.clone() {
            let lifetime = self.sometimes(timed, if kind == "timestamp" { 1 } else { 4 }, |this| {
                format!(" lifetime {}", this.time(3))
            });
            text += &format!("{kind} {name}{lifetime};\n");
            text += &self.sometimes(full_time && kind != "timestamp", 5, |this| {
                format!("leak {name} after {};\n", this.time(3))
            });
        }
        text += &self.sometimes(self.roles.len() == 3 && !self.features.scyther, 2, |_| "trusted S;\n".to_owned());
        text += &self.sometimes(!self.features.scyther, 4, |_| "distinct A, B;\n".to_owned());
        text += &self.sometimes(self.features.untyped, 1, |_| "intruder untyped;\n".to_owned());
        text += &self.sometimes(self.features.located, 1, |_| "intruder located;\n".to_owned());
        text += &self.sometimes(self.features.param, 1, |_| "param P = 1;\n".to_owned());
        text += &self.sometimes(full_time, 5, |this| format!("skew {};\n", this.time(1)));
        text += &self.sometimes(full_time, 3, |this| {
            let pays = if this.rng.bool() { "intruder pays;\n" } else { "" };
            format!("cost encrypt {}, decrypt {}, hash {};\n{pays}", this.time(1), this.time(1), this.time(1))
        });
        text += &self.sometimes(full_time && !self.features.located, 3, |this| {
            this.remote = true;
            "intruder remote;\n".to_owned()
        });
        text + &body
    }

    fn statement(&mut self, from: &'static str, to: &'static str) -> String {
        let Features { branches, choices, .. } = self.features;
        if !(branches || choices) || self.rng.bool() {
            return self.message(from, to, "");
        }
        let condition = match (self.value(from), self.rng.u8(..3)) {
            (Some(value), way) if choices => {
                format!("{value} {} {}", if way == 0 { "!=" } else { "==" }, self.value(from).unwrap_or_default())
            }
            (None, _) if choices => "c != d".to_owned(),
            (Some(value), 0) => format!("age({value}) <= {}", self.time(2)),
            (Some(value), 1) => format!("{value} == {}", self.value(from).unwrap_or_default()),
            _ => format!("since(1) > {}", self.time(2)),
        };
        let (first, second) = (self.message(from, to, "c, "), self.message(from, to, "d, "));
        match self.rng.u8(..if choices { 2 } else { 3 }) {
            0 => format!("{from} chooses {{\n{first}}} or {{\n{second}}}\n"),
            1 => format!("if {from} finds {condition} {{\n{first}}} else {{\n{second}}}\n"),
            _ => {
                let otherwise = if self.rng.bool() { format!("{to} aborts;") } else { String::new() };
                format!("{} [timeout {}] else {{ {otherwise} }}\n", first.trim_end_matches(";\n"), self.time(2))
            }
        }
    }

    fn message(&mut self, from: &'static str, to: &'static str, tag: &str) -> String {
        let Features { timed, full_time, located, .. } = self.features;
        let term = self.tuple(from, to, 2);
        self.messages += 1;
        let has_waited = self.messages > 1;
        let mut notes = self.sometimes((timed || located) && has_waited, if located { 2 } else { 3 }, |this| {
            format!(" [timeout {}]", this.time(4))
        });
        notes += &self.sometimes(full_time, 2, |this| {
            format!(" [delay {}{}]", this.time(2), if this.rng.bool() { ".." } else { "" })
        });
        notes += &self.sometimes(full_time, 6, |this| format!(" [work 0..={}]", this.time(1)));
        notes += &self.sometimes(full_time, 6, |this| {
            this.value(to).map_or(String::new(), |value| format!(" [cache {value} for {}]", this.time(3)))
        });
        format!("{from} -> {to}: {tag}{term}{notes};\n")
    }

    /// A value that the role may well know.
    fn value(&mut self, role: &str) -> Option<String> {
        let known: Vec<_> = self.values.iter().filter(|(.., holders)| holders.contains(&role)).collect();
        self.rng.choice(known).map(|(name, ..)| name.clone())
    }

    fn tuple(&mut self, from: &'static str, to: &'static str, depth: u8) -> String {
        let parts = [1, 1, 2, 2, 3][self.rng.usize(..5)];
        (0..parts).map(|_| self.term(from, to, depth)).collect::<Vec<_>>().join(", ")
    }

    fn atom(&mut self, from: &'static str, to: &'static str) -> String {
        let name = match (self.rng.u8(..8), self.value(from)) {
            (0, _) => return self.role().to_owned(),
            (1, _) if self.one_in(3) => return "c".to_owned(),
            (1..=4, Some(known)) => known,
            (_, Some(known)) if self.values.len() > 2 + usize::from(self.features.large) => known,
            _ => {
                let kinds = ["nonce", "nonce", "nonce", "key", "text", "timestamp", "timestamp"];
                let kind = kinds[self.rng.usize(..if self.features.timed { 7 } else { 5 })];
                self.values.push((format!("V{}", self.values.len()), kind, vec![from]));
                format!("V{}", self.values.len() - 1)
            }
        };
        self.values.iter_mut().filter(|(known, ..)| *known == name).for_each(|(.., holders)| holders.push(to));
        name
    }

    /// The hash of a sum, alone or as the mask of another. The sum is an earlier one, or a new one that may come beside it.
    fn round(&mut self, from: &'static str, to: &'static str) -> String {
        let earlier = self.rng.choice(&self.sums).cloned().filter(|_| self.rng.bool());
        let sum = earlier.unwrap_or_else(|| {
            let (left, right) = (self.atom(from, to), self.atom(from, to));
            format!("xor({left}, {})", if self.rng.bool() { format!("h({right})") } else { right })
        });
        let masked = format!("xor({}, h({sum}))", self.atom(from, to));
        self.sums.extend([sum.clone(), masked.clone()]);
        match self.rng.u8(..4) {
            0 => format!("h({sum})"),
            1 => masked,
            2 => format!("{{{masked}, {sum}}}k(A, B)"),
            _ => format!("{{{sum}, {masked}}}sk({from})"),
        }
    }

    fn term(&mut self, from: &'static str, to: &'static str, depth: u8) -> String {
        if self.features.xor && self.one_in(3) {
            let inner = if depth > 0 && self.one_in(4) { self.term(from, to, depth - 1) } else { self.atom(from, to) };
            let mask =
                if self.one_in(5) { format!("h(k(A, B), {})", self.atom(from, to)) } else { self.atom(from, to) };
            self.sums.push(format!("xor({inner}, {mask})"));
            return format!("xor({inner}, {mask})");
        }
        if self.features.hashed_sums && self.one_in(3) {
            return self.round(from, to);
        }
        if depth == 0 || self.rng.u8(..5) < 4 - depth - depth / 2 {
            return self.atom(from, to);
        }
        let peer = if self.one_in(4) { self.other(from) } else { to };
        let key = match (self.rng.u8(..9), self.value(from)) {
            (0, _) => return format!("h({})", self.tuple(from, to, depth - 1)),
            (1 | 2, _) => format!("pk({peer})"),
            (3 | 4, _) => format!("sk({from})"),
            (5, Some(value)) => value,
            (6, _) if !self.features.scyther => format!("shared({from}, {peer})"),
            (7, _) => format!("k({from}, {peer})"),
            _ => format!("k({}, {})", from.min(peer), from.max(peer)),
        };
        format!("{{{}}}{key}", self.tuple(from, to, depth - 1))
    }

    fn property(&mut self) -> String {
        let role = self.role();
        let (partner, value) = (self.other(role), self.value(role).unwrap_or_else(|| "c".to_owned()));
        if self.features.located {
            let fraud = ["mafia_fraud", "distance_fraud", "distance_hijacking"][self.rng.usize(..3)];
            return format!("{role} places {partner} within {} against {fraud}", self.time(2));
        }
        let within = self.sometimes(self.features.timed, 2, |this| format!(" within {}", this.time(3)));
        match self.rng.u8(..if self.features.timed { 12 } else { 8 }) {
            0..=2 => format!(
                "{role} keeps {value} secret{}",
                self.sometimes(self.features.full_time, 2, |this| format!(" for {}", this.time(3)))
            ),
            3 => format!("{role} sees {partner} alive{within}"),
            4 if !self.features.scyther => format!("{role} weakly agrees with {partner}{within}"),
            5 if !self.features.scyther => format!("{role} injectively agrees with {partner} on {value}{within}"),
            4..=7 => format!("{role} agrees with {partner} on {value}{within}"),
            10 if self.features.full_time => {
                format!("{role} waits at least {} for {}", self.time(3), self.rng.usize(1..=self.messages))
            }
            11 if self.remote => format!("{role} detects relay"),
            _ => format!("{role} gets {value} fresh within {}", self.time(4)),
        }
    }
}
