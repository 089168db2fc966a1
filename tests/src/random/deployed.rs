//! Messages with clocks, stored state and channels.

use super::Writer;

impl Writer<'_> {
    /// A short message that is most often authentic, so that its goals hang on the checks around it.
    pub(super) fn token(&mut self, from: &'static str, to: &'static str) -> String {
        let mut body = self.tuple(from, to, u8::from(self.features.xor || self.features.channels));
        for (kind, is_wanted) in [("timestamp", self.features.clocks), ("counter", self.features.stores)] {
            if is_wanted && self.rng.bool() && self.values.iter().filter(|value| value.1 == kind).count() < 2 {
                let value = self.fresh(kind, from);
                body = format!("{}, {body}", self.told(value, to));
            }
        }
        let (key, names) = match self.rng.u8(..if self.features.channels { 16 } else { 5 }) {
            0 | 1 => (format!("k({from}, {to})"), String::new()),
            2 => (format!("sk({from})"), format!(", {to}")),
            3 => (format!("shared({from}, {to})"), String::new()),
            _ => return body,
        };
        self.long_term.push(key.clone());
        format!("{{{body}{names}}}{key}")
    }

    fn known(&mut self, role: &str, kinds: &[&str]) -> Option<String> {
        let known = self.values.iter().filter(|(_, kind, holders)| kinds.contains(kind) && holders.contains(&role));
        self.rng.choice(known.collect::<Vec<_>>()).map(|(name, ..)| name.clone())
    }

    pub(super) fn definition(&mut self, name: &str) -> String {
        let at = self.values.iter().position(|(known, ..)| known == name).expect("a value");
        let maker = self.values[at].2.first();
        let earlier = self.values[..at]
            .iter()
            .rfind(|value| value.1 == "timestamp" && maker.is_some_and(|maker| value.2.contains(maker)));
        match (earlier.map(|value| value.0.clone()), self.rng.u8(..6)) {
            (Some(earlier), 0 | 1) => format!(" = {earlier} + {}", self.time(2)),
            (Some(earlier), 2..=4) => format!(" = min(now + {}, {earlier} + {})", self.time(2), self.time(2)),
            (_, 0 | 5) => format!(" = now + (1..=1 + {})", self.time(1)),
            (_, 1) => format!(" = now - {}", self.time(1)),
            _ => format!(" = now + {}", self.time(2)),
        }
    }

    /// One or two comparisons of times, or nothing if the role has no timestamp.
    pub(super) fn checks(&mut self, role: &str) -> String {
        let Some(stamp) = self.known(role, &["timestamp"]) else { return String::new() };
        let other = self.known(role, &["timestamp"]).filter(|other| *other != stamp);
        let upper = format!("now {} {stamp} + {}", self.pick(&["<=", "<"]), self.time(2));
        let lower = format!("now {} {stamp} - {}", self.pick(&[">=", ">"]), self.time(2));
        match (self.rng.u8(..6), other) {
            (0, _) => lower,
            (1, Some(other)) => format!("{other} <= {stamp} + {}", self.time(1)),
            (2, Some(other)) => format!("now {} min({stamp}, {other} + {})", self.pick(&["<=", ">"]), self.time(2)),
            (3 | 4, _) => format!("{upper} and {lower}"),
            _ => upper,
        }
    }

    pub(super) fn clock_declarations(&mut self) -> String {
        let offset = match self.rng.u8(..4) {
            0 => format!("offset {};\n", self.time(1)),
            1 => format!("offset {} {};\n", self.role(), self.time(1)),
            _ => String::new(),
        };
        offset
            + &match self.rng.u8(..8) {
                0 => format!("skew {} any;\n", self.role()),
                1 | 2 => format!("skew {} {};\n", self.role(), self.time(1)),
                _ => String::new(),
            }
    }

    pub(super) fn stores(&mut self, role: &str) -> String {
        let base = self.known(role, &["timestamp"]).filter(|_| !self.one_in(4)).unwrap_or_else(|| "now".to_owned());
        let cache = match (self.value(role), self.rng.u8(..5)) {
            (Some(value), 0) => format!(" [cache {value} forever]"),
            (Some(value), 1 | 2) if self.features.clocks => format!(" [cache {value} until {base} + {}]", self.time(3)),
            _ => String::new(),
        };
        let newer =
            self.known(role, &["counter", "timestamp"]).filter(|_| self.one_in(if cache.is_empty() { 2 } else { 5 }));
        cache + &newer.map_or(String::new(), |value| format!(" [newer {value}]"))
    }

    pub(super) fn forgetting(&mut self, sender: &'static str, receiver: &'static str) -> String {
        let role = self.pick(&[sender, sender, receiver]);
        self.values.iter_mut().for_each(|(.., holders)| holders.retain(|&holder| holder != role));
        self.elements.retain(|&(_, holder)| holder != role);
        format!("{role} forgets;\n")
    }

    /// An arrow, and the annotation for a connection.
    pub(super) fn channel(&mut self, from: &'static str, to: &'static str) -> (&'static str, &'static str) {
        if self.connection.is_none() && self.rng.bool() {
            let ends = self.pick(&[format!("from {from} to {to}"), format!("between {from} and {to}")]);
            self.connection = Some(([from, to], format!("connection Web {ends};\n")));
        }
        let joins = self.connection.as_ref().is_some_and(|(ends, _)| ends.contains(&from) && ends.contains(&to));
        match joins && !self.one_in(5) {
            true => ("->", " [over Web]"),
            false => (self.pick(&["->", "*->", "->*", "*->*"]), ""),
        }
    }
}
