//! Terms.

use super::Writer;

impl Writer<'_> {
    /// A value that the role may well know.
    pub(super) fn value(&mut self, role: &str) -> Option<String> {
        let known: Vec<_> = self.values.iter().filter(|(.., holders)| holders.contains(&role)).collect();
        self.rng.choice(known).map(|(name, ..)| name.clone())
    }

    pub(super) fn tuple(&mut self, from: &'static str, to: &'static str, depth: u8) -> String {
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
                self.fresh(kind, from)
            }
        };
        self.told(name, to)
    }

    pub(super) fn fresh(&mut self, kind: &'static str, maker: &'static str) -> String {
        self.values.push((format!("V{}", self.values.len()), kind, vec![maker]));
        format!("V{}", self.values.len() - 1)
    }

    pub(super) fn told(&mut self, name: String, to: &'static str) -> String {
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
        self.long_term.extend(key.contains('(').then(|| key.replace("pk(", "sk(")));
        format!("{{{}}}{key}", self.tuple(from, to, depth - 1))
    }
}
