//! Messages of key exchanges.

use super::Writer;

impl Writer<'_> {
    /// A share, a protected payload, or both.
    pub(super) fn handshake(&mut self, from: &'static str, to: &'static str) -> String {
        let share = self.share(from, to);
        let payload = self.tuple(from, to, u8::from(self.features.xor));
        match self.rng.u8(..8) {
            0 => share,
            1 | 2 => self.protected(share, from, to),
            3 | 4 => self.protected(format!("{share}, {payload}"), from, to),
            5 => {
                let inner = self.protected(payload, from, to);
                format!("{share}, {}", self.protected(inner, from, to))
            }
            _ => format!("{share}, {}", self.protected(payload, from, to)),
        }
    }

    /// A fresh private key of the role, most often one that it has used before.
    fn exponent(&mut self, role: &'static str) -> String {
        let own: Vec<_> = self.exponents.iter().filter(|(_, maker)| *maker == role).cloned().collect();
        if own.len() > 1 || (own.len() == 1 && !self.one_in(6)) {
            return self.pick(&own).0;
        }
        self.exponents.push((format!("x{}", self.exponents.len()), role));
        format!("x{}", self.exponents.len() - 1)
    }

    fn received(&mut self, role: &str) -> Option<String> {
        let held: Vec<_> = self.elements.iter().filter(|(_, holder)| *holder == role).collect();
        self.rng.choice(held).map(|(element, _)| element.clone())
    }

    /// An element from elsewhere, raised to one of the role's own private keys.
    fn power(&mut self, from: &'static str, to: &'static str) -> String {
        let base = self.received(from).filter(|_| !self.one_in(4)).unwrap_or_else(|| {
            self.long_term.push(format!("sk({to})"));
            format!("pk({to})")
        });
        if self.one_in(3) {
            self.long_term.push(format!("sk({from})"));
            return format!("{base}^sk({from})");
        }
        format!("{base}^{}", self.exponent(from))
    }

    fn share(&mut self, from: &'static str, to: &'static str) -> String {
        let share = match (self.rng.u8(..8), self.received(from)) {
            (0 | 1, _) if self.features.powers => self.power(from, to),
            (2, Some(echo)) => echo,
            _ => format!("g^{}", self.exponent(from)),
        };
        self.elements.push((share.clone(), to));
        share
    }

    fn protected(&mut self, body: String, from: &'static str, to: &'static str) -> String {
        let key = match (self.rng.u8(..10), self.received(from)) {
            (0..=2, Some(public)) if self.features.key_pairs => public,
            (3, _) if self.features.key_pairs => format!("sk({})", self.exponent(from)),
            (4..=6, _) | (0..=3, _) if self.features.powers => {
                let first = self.power(from, to);
                let key = match self.rng.u8(..5) {
                    0 | 1 => first,
                    2 => format!("h({first}, psk(A, B))"),
                    _ => format!("h({first}, {})", self.power(from, to)),
                };
                self.long_term.extend(key.contains("psk").then(|| "psk(A, B)".to_owned()));
                self.agreed.push(key.clone());
                key
            }
            _ => {
                let key = self.pick(&[
                    format!("sk({from})"),
                    format!("sk({from})"),
                    format!("pk({to})"),
                    "psk(A, B)".to_owned(),
                ]);
                self.long_term.push(key.replace("pk(", "sk("));
                key
            }
        };
        format!("{{{body}}}{key}")
    }

    pub(super) fn key_declarations(&mut self) -> String {
        let word = if self.features.powers { "exponent" } else { "keypair" };
        let mut text = "secret psk(A, B);\n".to_owned();
        for (name, _) in self.exponents.clone() {
            text += &format!("{word} {name};\n");
            text +=
                &self.sometimes(self.features.full_time, 6, |this| format!("leak {name} after {};\n", this.time(3)));
        }
        text += &self.sometimes(!self.agreed.is_empty(), 5, |this| {
            let after = if this.features.timed { this.time(3) } else { "0".to_owned() };
            format!("let Key = {};\nleak Key after {after};\n", this.pick(&this.agreed.clone()))
        });
        text + &self.sometimes(self.features.powers, 5, |_| "intruder small_subgroups;\n".to_owned())
    }
}
