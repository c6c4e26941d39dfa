//! A node's arguments. Most nodes have two, which then need no allocation of their own.

use std::ops::{Deref, DerefMut};

use super::Expr;

#[derive(Debug, Clone)]
pub enum Args {
    Two([Expr; 2]),
    Other(Vec<Expr>),
}

impl Args {
    pub(super) fn push(&mut self, arg: Expr) {
        match self {
            Self::Two([first, second]) => {
                *self = Self::Other(vec![first.clone(), second.clone(), arg])
            }
            Self::Other(args) => args.push(arg),
        }
    }

    pub(crate) fn as_slice(&self) -> &[Expr] {
        self
    }
}

impl Deref for Args {
    type Target = [Expr];

    fn deref(&self) -> &[Expr] {
        match self {
            Self::Two(args) => args,
            Self::Other(args) => args,
        }
    }
}

impl DerefMut for Args {
    fn deref_mut(&mut self) -> &mut [Expr] {
        match self {
            Self::Two(args) => args,
            Self::Other(args) => args,
        }
    }
}

impl From<[Expr; 2]> for Args {
    fn from(args: [Expr; 2]) -> Self {
        Self::Two(args)
    }
}

impl From<Vec<Expr>> for Args {
    fn from(args: Vec<Expr>) -> Self {
        Self::Other(args)
    }
}
