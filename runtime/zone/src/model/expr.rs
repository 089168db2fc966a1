//! Integer expressions.

use super::formula::{Formula, Node, DEEPEST};
use super::Int;
use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

/// An integer expression: numbers and [`Int`]s joined by `+`, `-`, `*`, `/` and `%`, which mean what they do in Rust.
///
/// One that could overflow an `i64` or divide by zero, going by the ranges of its variables, is refused.
#[derive(Clone, Debug)]
#[must_use]
pub struct Expr {
    pub(crate) term: Term,
    depth: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum Term {
    Constant(i64),
    Variable(Int),
    Binary(Operator, Box<[Term; 2]>),
    TooDeep,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Relation {
    Below,
    AtMost,
    Is,
    IsNot,
    AtLeast,
    Above,
}

impl Operator {
    pub fn symbol(self) -> char {
        match self {
            Operator::Add => '+',
            Operator::Sub => '-',
            Operator::Mul => '*',
            Operator::Div => '/',
            Operator::Rem => '%',
        }
    }
}

impl Relation {
    pub fn holds(self, left: i64, right: i64) -> bool {
        match self {
            Relation::Below => left < right,
            Relation::AtMost => left <= right,
            Relation::Is => left == right,
            Relation::IsNot => left != right,
            Relation::AtLeast => left >= right,
            Relation::Above => left > right,
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Relation::Below => Relation::AtLeast,
            Relation::AtMost => Relation::Above,
            Relation::Is => Relation::IsNot,
            Relation::IsNot => Relation::Is,
            Relation::AtLeast => Relation::Below,
            Relation::Above => Relation::AtMost,
        }
    }
}

impl Term {
    /// Needs a term that its network has checked, which rules out overflow and division by zero.
    pub fn value(&self, read: &impl Fn(Int) -> i64) -> i64 {
        match self {
            Term::Constant(value) => *value,
            Term::Variable(int) => read(*int),
            Term::Binary(operator, sides) => {
                let (left, right) = (sides[0].value(read), sides[1].value(read));
                match operator {
                    Operator::Add => left + right,
                    Operator::Sub => left - right,
                    Operator::Mul => left * right,
                    Operator::Div => left / right,
                    Operator::Rem => left % right,
                }
            }
            Term::TooDeep => unreachable!("refused when checked"),
        }
    }
}

impl Expr {
    fn binary(self, operator: Operator, other: Expr) -> Expr {
        let depth = self.depth.max(other.depth) + 1;
        let term = Term::Binary(operator, Box::new([self.term, other.term]));
        Expr { term: if depth > DEEPEST { Term::TooDeep } else { term }, depth }
    }
}

impl From<i32> for Expr {
    fn from(value: i32) -> Self {
        Expr { term: Term::Constant(value.into()), depth: 0 }
    }
}

impl From<Int> for Expr {
    fn from(int: Int) -> Self {
        Expr { term: Term::Variable(int), depth: 0 }
    }
}

macro_rules! arithmetic {
    ($operand:ty) => {
        arithmetic!($operand, Add add, Sub sub, Mul mul, Div div, Rem rem);
        arithmetic!($operand; Below below "<", AtMost at_most "<=", Is is "==");
        arithmetic!($operand; IsNot is_not "!=", AtLeast at_least ">=", Above above ">");

        impl Neg for $operand {
            type Output = Expr;

            fn neg(self) -> Expr {
                Expr::from(0) - self
            }
        }
    };
    ($operand:ty, $($operator:ident $method:ident),*) => {$(
        impl<T: Into<Expr>> $operator<T> for $operand {
            type Output = Expr;

            fn $method(self, other: T) -> Expr {
                Expr::from(self).binary(Operator::$operator, other.into())
            }
        }
    )*};
    ($operand:ty; $($relation:ident $method:ident $symbol:literal),*) => {
        impl $operand {$(
            #[doc = concat!("The formula `self ", $symbol, " other`.")]
            pub fn $method(self, other: impl Into<Expr>) -> Formula {
                Formula::leaf(Node::Compare(Expr::from(self).term, Relation::$relation, other.into().term))
            }
        )*}
    };
}
arithmetic!(Int);
arithmetic!(Expr);
