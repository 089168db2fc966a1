//! The one namespace of a protocol.

use super::Checker;
use crate::diagnostics::nearest;
use crate::syntax::ast::{self, Name};
use protoclock_collections::{Gather, SortedMap};
use protoclock_model::{ConstId, FunctionId, ParamId, RoleId, ValueId};
use std::rc::Rc;

pub const BUILT_IN: [&str; 6] = ["pk", "sk", "k", "shared", "xor", "inv"];

#[derive(Clone)]
pub enum Entity {
    Role(RoleId),
    Value(ValueId),
    Const(ConstId),
    Function(FunctionId),
    Secret(protoclock_model::SecretId),
    Connection(super::channels::ConnectionId),
    Param(ParamId),
    Abbreviation(Rc<ast::Term>),
}

pub struct Names {
    entities: SortedMap<String, Entity>,
    unparsed: Vec<String>,
}

impl Names {
    pub fn new(unparsed: Vec<String>) -> Self {
        Names { entities: SortedMap::new(), unparsed }
    }

    pub fn get(&self, name: &str) -> Option<&Entity> {
        self.entities.get(name)
    }

    pub fn len(&self) -> usize {
        self.entities.len()
    }

    /// Whether a declaration that did not parse has this word in it.
    pub fn may_be_unparsed(&self, word: &str) -> bool {
        self.unparsed.iter().any(|unparsed| unparsed == word)
    }
}

/// What a place in the protocol calls for.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Role,
    Value,
    Term,
    Function,
    Time,
    Connection,
}

impl Wanted {
    fn accepts(self, entity: &Entity) -> bool {
        match entity {
            Entity::Role(_) => matches!(self, Wanted::Role | Wanted::Term),
            Entity::Value(_) => matches!(self, Wanted::Value | Wanted::Term),
            Entity::Const(_) | Entity::Abbreviation(_) => self == Wanted::Term,
            Entity::Function(_) | Entity::Secret(_) => self == Wanted::Function,
            Entity::Param(_) => self == Wanted::Time,
            Entity::Connection(_) => self == Wanted::Connection,
        }
    }
}

impl Checker<'_> {
    /// Returns whether the name was free.
    pub fn declare(&mut self, name: &Name, entity: Entity) -> bool {
        if let Some(earlier) = self.names.entities.get(&name.text) {
            let message = format!("`{}` is declared twice: it is already {}", name.text, self.describe(earlier));
            self.errors.report(name.span, message);
            return false;
        }
        self.names.entities.insert(name.text.clone(), entity);
        true
    }

    fn describe(&self, entity: &Entity) -> &'static str {
        match entity {
            Entity::Role(_) => "a role",
            Entity::Value(value) => match self.out.values[value.index()].kind {
                protoclock_model::Kind::Nonce => "a nonce",
                protoclock_model::Kind::Key => "a key",
                protoclock_model::Kind::Text => "a text",
                protoclock_model::Kind::Timestamp => "a timestamp",
                protoclock_model::Kind::Exponent => "a private key",
                protoclock_model::Kind::Counter => "a counter",
            },
            Entity::Const(_) => "a constant",
            Entity::Function(_) => "a function",
            Entity::Secret(_) => "a long-term secret",
            Entity::Param(_) => "a parameter",
            Entity::Connection(_) => "a connection",
            Entity::Abbreviation(_) => "an abbreviation",
        }
    }

    /// What `name` stands for, if that is what is wanted.
    pub fn look_up(&mut self, name: &Name, wanted: Wanted) -> Option<Entity> {
        let text = &name.text;
        let message = match self.names.entities.get(text) {
            Some(entity) if wanted.accepts(entity) => return Some(entity.clone()),
            Some(entity) => {
                let needed = match (wanted, entity) {
                    (Wanted::Role, _) => "a role is needed here".to_owned(),
                    (Wanted::Value, _) => "a nonce, key, text or timestamp is needed here".to_owned(),
                    (Wanted::Time, _) => "a time or a `param` is needed here".to_owned(),
                    (Wanted::Term, Entity::Function(_) | Entity::Secret(_)) => {
                        format!("it needs arguments: write `{text}(…)`")
                    }
                    (Wanted::Connection, _) => "a connection is needed here".to_owned(),
                    (Wanted::Term, Entity::Connection(_)) => format!("a message goes over it with `[over {text}]`"),
                    (Wanted::Term, _) => "times cannot be sent: declare a `timestamp` or a `text`".to_owned(),
                    (Wanted::Function, _) => match BUILT_IN.iter().find(|word| text.eq_ignore_ascii_case(word)) {
                        Some(word) => format!("it takes no arguments; did you mean `{word}(…)`?"),
                        None => "it takes no arguments".to_owned(),
                    },
                };
                format!("`{text}` is {}, and {needed}", self.describe(entity))
            }
            None if self.names.may_be_unparsed(text) => return None,
            None => format!("`{text}` is not declared{}", self.advice(text, wanted)),
        };
        self.errors.report(name.span, message);
        None
    }

    pub fn role(&mut self, name: &Name) -> Option<RoleId> {
        match self.look_up(name, Wanted::Role)? {
            Entity::Role(role) => Some(role),
            _ => None,
        }
    }

    pub fn value(&mut self, name: &Name) -> Option<ValueId> {
        match self.look_up(name, Wanted::Value)? {
            Entity::Value(value) => Some(value),
            _ => None,
        }
    }

    fn advice(&self, text: &str, wanted: Wanted) -> String {
        if let Some(why) = crate::unsupported::explain(text) {
            return format!(", and {why}");
        }
        if wanted == Wanted::Time && ["ever", "forever", "always", "infinity", "inf"].contains(&text) {
            return "; a cache that never forgets is `[cache X forever]`, and a secret without `for` is one for good"
                .to_owned();
        }
        if text == "now" && wanted != Wanted::Role {
            return "; a clock is read where a timestamp is made, as in `timestamp T;`, and in `[only if now <= T + 5]`".to_owned();
        }
        let fitting =
            self.names.entities.iter().filter(|(_, entity)| wanted.accepts(entity)).map(|(name, _)| &name[..]);
        let built_in = BUILT_IN.into_iter().filter(|_| wanted == Wanted::Function);
        let declare = match wanted {
            Wanted::Role => "add it to `roles`".to_owned(),
            Wanted::Value | Wanted::Term => format!("declare it, as in `nonce {text};`"),
            Wanted::Function => format!("declare it with `function {text};`"),
            Wanted::Connection => format!("declare it, as in `connection {text} from A to B;`"),
            Wanted::Time => format!("declare it, as in `param {text} = 5;`"),
        };
        if wanted == Wanted::Term {
            if let Some(key) = text.strip_prefix('_').filter(|key| !key.is_empty()) {
                return format!("; write the key straight after the brace: `{{m}}{key}`");
            }
            if let Some(advice) = self.advice_on_key(text) {
                return advice;
            }
        }
        match nearest(text, fitting.chain(built_in)) {
            Some(meant) => format!("; did you mean `{meant}`? If not, {declare}"),
            None => format!("; {declare}"),
        }
    }

    /// Papers write `Kas` for `k(A, S)`, and `Ka`, `PKa` or `SKa` for `A`'s key pair.
    fn advice_on_key(&self, text: &str) -> Option<String> {
        let word = text.to_lowercase().replace('_', "");
        let roles = self.out.roles.iter().map(|role| (&role.name.text, role.name.text.to_lowercase())).collect_vec();
        let shared = |(a, x): &(&String, String)| {
            let (b, _) = roles.iter().find(|(_, y)| word == format!("k{x}{y}"))?;
            Some(format!("a long-term key, write `k({a}, {b})`"))
        };
        let single = |(a, x): &(&String, String)| match word.strip_suffix(x)? {
            "k" | "pk" => Some(format!("{a}'s public key, write `pk({a})`")),
            "sk" => Some(format!("{a}'s private key, write `sk({a})`")),
            _ => None,
        };
        let fix = roles.iter().find_map(shared).or_else(|| roles.iter().find_map(single))?;
        Some(format!("; for {fix}; for a fresh key, declare `key {text};`"))
    }
}
