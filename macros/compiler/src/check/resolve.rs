//! Resolves terms.

use super::ir::Written;
use super::names::{Entity, Wanted};
use super::Checker;
use crate::limits;
use crate::syntax::ast::{self, Name};
use proc_macro2::Span;
use protoclock_model::{Kind, RoleId, Term, TermId};

/// Bounds the recursion when abbreviations and brackets both nest deeply.
const DEEPEST: usize = 8 * limits::NESTING;

type Parts = Vec<(TermId, Span)>;

impl Checker<'_> {
    /// `None` if any part of it has an error.
    pub fn written(&mut self, term: &ast::Term) -> Option<Written> {
        let patches = self.out.patches;
        Some(self.patched(term)).filter(|_| self.out.patches == patches)
    }

    /// With zero in place of each part that has an error.
    pub fn patched(&mut self, term: &ast::Term) -> Written {
        let mut parts = Vec::new();
        Written { id: self.part(term, &mut parts), span: term.span(), parts }
    }

    fn part(&mut self, term: &ast::Term, parts: &mut Parts) -> TermId {
        self.term(term, parts).unwrap_or_else(|| {
            self.out.patches += 1;
            self.out.terms.xor([])
        })
    }

    fn term(&mut self, term: &ast::Term, parts: &mut Parts) -> Option<TermId> {
        if self.depth > DEEPEST {
            self.errors.report(term.span(), "this term nests too deeply once its abbreviations are written out");
            return None;
        }
        self.depth += 1;
        let id = match term {
            ast::Term::Name(name) => self.named(name, parts),
            ast::Term::Tuple(terms) => Some(self.each(terms, parts)).map(|terms| self.pairs(terms)),
            ast::Term::Encrypt(_, body, key) => self.encryption(body, key, parts),
            ast::Term::Call(name, arguments) => self.call(name, arguments, parts),
            ast::Term::Arithmetic(left, span, rest) => self.arithmetic(left, *span, rest),
        };
        self.depth -= 1;
        if self.out.terms.size(id?) > limits::TERM_PARTS {
            self.errors.report(term.span(), format!("this term has more than {} parts", limits::TERM_PARTS));
            return None;
        }
        if self.out.terms.depth(id?) > limits::NESTING {
            self.errors.report(term.span(), format!("this term nests more than {} deep", limits::NESTING));
            return None;
        }
        parts.push((id?, term.span()));
        id
    }

    fn arithmetic(&mut self, left: &ast::Term, span: Span, rest: &str) -> Option<TermId> {
        let (left, adds) = (self.written(left)?.id, rest.starts_with(['+', '-']));
        let is_time = matches!(self.out.terms[left], Term::Value(value) if self.out.values[value.index()].kind == Kind::Timestamp);
        let advice = match (is_time, adds) {
            (true, true) => format!(
                "a message computes no times: declare `timestamp Later = {} {rest};` and send `Later`",
                self.out.show(left)
            ),
            (true, false) => crate::unsupported::ROUNDING.to_owned(),
            (false, _) => "messages have no arithmetic: `function succ;` and `succ(N)` come nearest, but nobody can \
                undo a function, so the intruder cannot get `N` from `succ(N)`; for a number that rises, declare a `counter`"
                .to_owned(),
        };
        self.errors.report(span, advice);
        None
    }

    fn each(&mut self, terms: &[ast::Term], parts: &mut Parts) -> Vec<TermId> {
        terms.iter().map(|term| self.part(term, parts)).collect()
    }

    /// Needs at least one term.
    fn pairs(&mut self, terms: Vec<TermId>) -> TermId {
        let last = terms[terms.len() - 1];
        terms.into_iter().rev().skip(1).fold(last, |rest, first| self.out.terms.intern(Term::Pair(first, rest)))
    }

    fn named(&mut self, name: &Name, parts: &mut Parts) -> Option<TermId> {
        let term = match self.look_up(name, Wanted::Term)? {
            Entity::Role(role) => Term::Agent(role),
            Entity::Value(value) => Term::Value(value),
            Entity::Const(constant) => Term::Const(constant),
            Entity::Abbreviation(term) => {
                let id = self.abbreviation(name, &term)?;
                parts.extend(self.out.terms.subterms(id).into_iter().map(|part| (part, name.span)));
                return Some(id);
            }
            Entity::Function(_) | Entity::Param(_) => return None,
        };
        Some(self.out.terms.intern(term))
    }

    pub fn abbreviation(&mut self, name: &Name, term: &ast::Term) -> Option<TermId> {
        if self.expanding.contains(&name.text) {
            self.errors.report(name.span, format!("`{}` is defined in terms of itself", name.text));
            return None;
        }
        if let Some(&known) = self.abbreviations.get(&name.text) {
            return known;
        }
        self.expanding.push(name.text.clone());
        let id = self.written(term).map(|written| written.id);
        self.expanding.pop();
        self.abbreviations.insert(name.text.clone(), id);
        id
    }

    fn encryption(&mut self, body: &ast::Term, key: &ast::Term, parts: &mut Parts) -> Option<TermId> {
        let (body, key) = (self.part(body, parts), self.part(key, parts));
        let term = match self.out.terms[key] {
            Term::PublicKey(owner) => Term::EncryptFor(body, owner),
            Term::PrivateKey(owner) => Term::Sign(body, owner),
            _ => Term::Encrypt(body, key),
        };
        Some(self.out.terms.intern(term))
    }

    fn call(&mut self, name: &Name, arguments: &[ast::Term], parts: &mut Parts) -> Option<TermId> {
        let term = match name.text.as_str() {
            "pk" => self.roles(name, arguments).map(|[owner]| Term::PublicKey(owner))?,
            "sk" => self.roles(name, arguments).map(|[owner]| Term::PrivateKey(owner))?,
            "k" => self.roles(name, arguments).map(|[a, b]| Term::LongTermKey(a, b))?,
            "shared" => self.roles(name, arguments).map(|[a, b]| Term::SharedKey(a.min(b), a.max(b)))?,
            "inv" => {
                match self.each(arguments, parts).iter().map(|&key| &self.out.terms[key]).collect::<Vec<_>>()[..] {
                    [&Term::PublicKey(owner)] => Term::PrivateKey(owner),
                    [&Term::PrivateKey(owner)] => Term::PublicKey(owner),
                    _ => {
                        return self
                            .refuse(name, "takes one public key, as in `inv(pk(A))`; any other key is its own inverse")
                    }
                }
            }
            "xor" if arguments.len() < 2 => return self.refuse(name, "takes two or more terms, as in `xor(a, b)`"),
            "xor" => return Some(self.each(arguments, parts)).map(|terms| self.out.terms.xor(terms)),
            _ => {
                let (function, arguments) = (self.look_up(name, Wanted::Function), self.each(arguments, parts));
                match (function?, arguments) {
                    (Entity::Function(function), terms) if !terms.is_empty() => {
                        Term::Apply(function, self.pairs(terms))
                    }
                    _ => return self.refuse(name, "takes at least one argument; for a fixed term, declare a `const`"),
                }
            }
        };
        Some(self.out.terms.intern(term))
    }

    /// The arguments of a key.
    fn roles<const N: usize>(&mut self, name: &Name, arguments: &[ast::Term]) -> Option<[RoleId; N]> {
        let (count, example) = if N == 1 { ("one role", "A") } else { ("two roles", "A, B") };
        let usage = format!("takes {count}, as in `{}({example})`", name.text);
        if arguments.len() != N {
            return self.refuse(name, &format!("{usage}, but has {}", arguments.len()));
        }
        let role = |argument: &ast::Term| match argument {
            ast::Term::Name(role) => self.role(role),
            other => self.refuse(&Name { text: name.text.clone(), span: other.span() }, &usage),
        };
        let roles: Vec<_> = arguments.iter().map(role).collect();
        roles.into_iter().collect::<Option<Vec<_>>>()?.try_into().ok()
    }

    /// Reports "`name` …".
    pub fn refuse<T>(&mut self, name: &Name, what: &str) -> Option<T> {
        self.errors.report(name.span, format!("`{}` {what}", name.text));
        None
    }
}
