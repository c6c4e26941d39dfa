//! Expressions.

use super::function;
use std::sync::Arc;

use super::args::Args;
use super::{Contents, Func, Op, Problem, TreeFacts};
use crate::types::{Name, Scope, SqlValue, Type};

#[derive(Debug, Clone)]
pub enum Expr {
    Column(ColumnRef),
    Value(SqlValue, Type),
    Param(ParamRef),
    Node(Arc<Node>),
    Invalid(Problem),
}

#[derive(Debug, Clone, Copy)]
pub struct ColumnRef {
    pub(crate) scope: Scope,
    pub(crate) index: u32,
    pub(crate) nullable: bool,
    pub(crate) ty: Type,
    pub(crate) name: &'static Name,
}

/// An argument of a prepared statement.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ParamRef {
    /// The `prepare` call that made it.
    pub(crate) scope: Scope,
    pub(crate) index: u8,
    pub(crate) list: bool,
    pub(crate) ty: Type,
}

#[derive(Debug, Clone)]
pub struct Node {
    pub(crate) op: Op,
    pub(crate) args: Args,
    pub(crate) ty: Type,
    facts: TreeFacts,
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Column(a), Self::Column(b)) => (a.scope, a.index) == (b.scope, b.index),
            (Self::Value(SqlValue::Float(a), _), Self::Value(SqlValue::Float(b), _)) => {
                a.to_bits() == b.to_bits()
            }
            #[cfg(feature = "rust_decimal")]
            (Self::Value(SqlValue::Decimal(a), _), Self::Value(SqlValue::Decimal(b), _)) => {
                a == b && a.scale() == b.scale()
            }
            (Self::Value(a, a_type), Self::Value(b, b_type)) => a == b && a_type == b_type,
            (Self::Param(a), Self::Param(b)) => a == b,
            (Self::Node(a), Self::Node(b)) => {
                Arc::ptr_eq(a, b)
                    || (a.facts.size == b.facts.size
                        && a.op == b.op
                        && a.ty == b.ty
                        && *a.args == *b.args)
            }
            _ => false,
        }
    }
}

impl Expr {
    #[inline]
    pub(crate) fn node(op: Op, args: impl Into<Args>, ty: Type) -> Self {
        match args.into() {
            // Two leaves are the common case, and cannot exceed a limit.
            Args::Two(args) if matches!(op, Op::Call(_)) && args.iter().all(Self::is_leaf) => {
                let contents = args.iter().fold(op.contents(), |contents, arg| {
                    contents
                        | if arg.is_bound() {
                            Contents::BOUND
                        } else {
                            Contents::COLUMN
                        }
                });
                let facts = TreeFacts {
                    contents,
                    depth: 1,
                    size: 3,
                    ..TreeFacts::default()
                };
                Self::Node(Arc::new(Node {
                    op,
                    args: Args::Two(args),
                    ty,
                    facts,
                }))
            }
            args => Self::with_facts(op, args, ty),
        }
    }

    fn is_leaf(&self) -> bool {
        matches!(self, Self::Column(_) | Self::Value(..) | Self::Param(_))
    }

    fn with_facts(op: Op, args: Args, ty: Type) -> Self {
        let mut facts = TreeFacts::leaf(op.contents());
        match &op {
            Op::Subquery(_, subquery) => facts.add(subquery.query.facts.nested()),
            Op::Nested(_, nested) => facts.add(nested.facts.nested()),
            _ => {}
        }
        for arg in args.iter() {
            facts.add(arg.facts());
        }
        facts.depth += 1;
        match facts.fault() {
            Some(problem) => Self::Invalid(problem),
            None => Self::Node(Arc::new(Node {
                op,
                args,
                ty,
                facts,
            })),
        }
    }

    #[inline]
    pub(crate) fn call(func: Func, args: impl Into<Args>) -> Self {
        let args = args.into();
        let ty = func.result_type(&args);
        Self::node(Op::Call(func), args, ty)
    }

    pub(crate) fn cast(self, to: Type) -> Self {
        Self::node(Op::Call(function::CAST), vec![self], to)
    }

    /// The arguments, if it is a call of this function.
    pub(crate) fn call_of(&self, func: Func) -> Option<&[Self]> {
        self.args_of(&Op::Call(func))
    }

    /// A call that some engines compute by a subquery. A window inside that would range over the subquery's rows.
    pub(crate) fn search(func: Func, args: Vec<Self>) -> Self {
        if args.iter().any(|arg| arg.has(Contents::WINDOW)) {
            return Self::Invalid(Problem::WindowInSearch);
        }
        Self::call(func, args)
    }

    pub(crate) fn test(self, func: Func) -> Self {
        Self::call(func, vec![self])
    }

    pub(crate) fn compare(self, func: Func, other: Self) -> Self {
        Self::call(func, [self, other])
    }

    pub(crate) fn compare_rows(func: Func, mut left: Vec<Self>, right: Vec<Self>) -> Self {
        let op = if left.len() == 1 {
            Op::Call(func)
        } else {
            Op::CompareRows(func)
        };
        left.extend(right);
        Self::node(op, left, Type::Bool)
    }

    pub(crate) fn integer(value: i64, ty: Type) -> Self {
        Self::node(Op::Integer(value), Vec::new(), ty)
    }

    pub(crate) fn null(ty: Type) -> Self {
        Self::node(Op::Null, Vec::new(), ty)
    }

    /// A conjunction; with no operands, true.
    pub(crate) fn all(operands: impl IntoIterator<Item = Self>) -> Self {
        operands
            .into_iter()
            .reduce(Self::and)
            .unwrap_or_else(|| Self::node(Op::And, Vec::new(), Type::Bool))
    }

    /// A disjunction; with no operands, false.
    pub(crate) fn any(operands: impl IntoIterator<Item = Self>) -> Self {
        operands
            .into_iter()
            .reduce(Self::or)
            .unwrap_or_else(|| Self::node(Op::Or, Vec::new(), Type::Bool))
    }

    pub(crate) fn and(self, other: Self) -> Self {
        self.junction(Op::And, other)
    }

    pub(crate) fn or(self, other: Self) -> Self {
        self.junction(Op::Or, other)
    }

    /// Extends a run in place, so that a fold over many conditions stays flat and linear.
    fn junction(self, op: Op, other: Self) -> Self {
        /// Past this length, copying a run to keep the written order would make a right fold quadratic.
        const LONG_RUN: usize = 64;
        let run = |expr: &Self| expr.args_of(&op).map(<[Self]>::len);
        let (first, second) = match (run(&self), run(&other)) {
            (Some(0), _) => return other,
            (_, Some(0)) => return self,
            (None, None) => return Self::node(op, [self, other], Type::Bool),
            (left, right) if right > left.max(Some(LONG_RUN)) => (other, self),
            _ => (self, other),
        };
        let head = if run(&first).is_some() {
            first
        } else {
            Self::node(op.clone(), vec![first], Type::Bool)
        };
        let Self::Node(mut shared) = head else {
            return head;
        };
        let node = Arc::make_mut(&mut shared);
        for operand in second.args_of(&op).unwrap_or(std::slice::from_ref(&second)) {
            let facts = operand.facts();
            node.facts.add(TreeFacts {
                depth: facts.depth + 1,
                ..facts
            });
            node.args.push(operand.clone());
        }
        node.facts.fault().map_or(Self::Node(shared), Self::Invalid)
    }

    pub(crate) fn facts(&self) -> TreeFacts {
        match self {
            Self::Column(_) => TreeFacts::leaf(Contents::COLUMN),
            Self::Value(..) | Self::Param(_) => TreeFacts::leaf(Contents::BOUND),
            Self::Node(node) => node.facts,
            Self::Invalid(problem) => TreeFacts {
                problem: Some(*problem),
                ..TreeFacts::default()
            },
        }
    }

    pub(crate) fn has(&self, things: Contents) -> bool {
        self.facts().contents.intersects(things)
    }

    pub(crate) fn ty(&self) -> Type {
        match self {
            Self::Column(ColumnRef { ty, .. })
            | Self::Value(_, ty)
            | Self::Param(ParamRef { ty, .. }) => *ty,
            Self::Node(node) => node.ty,
            Self::Invalid(_) => Type::Bool,
        }
    }

    /// A copy for an emulation that repeats its operand. A random one would have another value there.
    pub(crate) fn again(&self) -> Self {
        match self.has(Contents::ONCE_A_ROW) {
            true => Self::Invalid(Problem::RandomOperand),
            false => self.clone(),
        }
    }

    /// False only where the expression is known never to be NULL.
    pub(crate) fn may_be_null(&self) -> bool {
        self.as_column().is_none_or(|column| column.nullable)
    }

    pub(crate) fn is_bound(&self) -> bool {
        matches!(self, Self::Value(..) | Self::Param(_))
    }

    pub(crate) fn as_column(&self) -> Option<&ColumnRef> {
        if let Self::Column(column) = self {
            Some(column)
        } else {
            None
        }
    }

    /// The position in the step's row, if this is one of its columns.
    pub(crate) fn row_index(&self) -> Option<usize> {
        self.as_column()
            .filter(|column| column.scope == Scope::ROW)
            .map(|column| column.index as usize)
    }

    pub(crate) fn as_node(&self) -> Option<&Node> {
        if let Self::Node(node) = self {
            Some(node)
        } else {
            None
        }
    }

    pub(crate) fn args_of(&self, op: &Op) -> Option<&[Self]> {
        self.as_node()
            .filter(|node| node.op == *op)
            .map(|node| node.args.as_slice())
    }

    pub(crate) fn conjuncts(&self) -> &[Self] {
        match self.as_node() {
            Some(Node {
                op: Op::And, args, ..
            }) => args,
            _ => std::slice::from_ref(self),
        }
    }

    /// Whether any column passes a test. A subquery's outer columns are among its node's arguments.
    pub(crate) fn any_column(&self, test: &mut impl FnMut(&ColumnRef) -> bool) -> bool {
        match self {
            Self::Column(column) => test(column),
            Self::Node(node) if self.has(Contents::COLUMN) => {
                node.args.iter().any(|arg| arg.any_column(test))
            }
            _ => false,
        }
    }

    /// Whether the expression, or any part of it, is an operator that passes a test. It does not look inside subqueries.
    pub(crate) fn any_node(&self, test: &mut impl FnMut(&Node) -> bool) -> bool {
        self.as_node()
            .is_some_and(|node| test(node) || node.args.iter().any(|arg| arg.any_node(test)))
    }

    pub(crate) fn each_column(&self, mut visit: impl FnMut(&ColumnRef)) {
        self.any_column(&mut |column| {
            visit(column);
            false
        });
    }

    pub(crate) fn refers_to(&self, scope: Scope) -> bool {
        self.any_column(&mut |column| column.scope == scope)
    }

    /// Replaces the outermost parts for which `replace` gives something. Parts without `wanted` are shared.
    pub(crate) fn transform(
        &self,
        wanted: Contents,
        replace: &mut dyn FnMut(&Self) -> Option<Self>,
    ) -> Self {
        if !self.has(wanted) {
            return self.clone();
        }
        match (replace(self), self) {
            (Some(replacement), _) => replacement,
            (None, Self::Node(node)) => node.with_args(
                node.args
                    .iter()
                    .map(|arg| arg.transform(wanted, replace))
                    .collect(),
            ),
            (None, _) => self.clone(),
        }
    }

    pub(crate) fn map_columns(&self, mut replace: impl FnMut(&ColumnRef) -> Option<Self>) -> Self {
        self.transform(Contents::COLUMN, &mut |expr| {
            expr.as_column().and_then(&mut replace)
        })
    }

    /// Replaces each column of a scope by the value at its position.
    pub(crate) fn substitute(&self, scope: Scope, values: &[Self]) -> Self {
        let value = |column: &ColumnRef| {
            values
                .get(column.index as usize)
                .cloned()
                .unwrap_or(Self::Invalid(Problem::Malformed))
        };
        self.map_columns(|column| (column.scope == scope).then(|| value(column)))
    }

    /// Ties the columns that a closure was given to the step that called it.
    #[inline(always)]
    pub(crate) fn bind(&mut self, scope: Scope) {
        match self {
            Self::Column(column) if column.scope == scope => column.scope = Scope::ROW,
            Self::Node(node) if node.facts.contents.intersects(Contents::COLUMN) => {
                Node::bind(node, scope)
            }
            _ => {}
        }
    }
}

impl Node {
    pub(crate) fn with_args(&self, args: Vec<Expr>) -> Expr {
        Expr::node(self.op.clone(), args, self.ty)
    }

    fn bind(node: &mut Arc<Self>, scope: Scope) {
        for arg in Arc::make_mut(node).args.iter_mut() {
            arg.bind(scope);
        }
    }
}

impl ColumnRef {
    /// Whether every engine reads it as its name in quotes, with no cast or escape.
    pub(crate) fn is_plain(&self) -> bool {
        self.name.is_plain && !matches!(self.ty, Type::Json)
    }

    pub(crate) fn at(self, scope: Scope, index: usize) -> Expr {
        Expr::Column(Self {
            scope,
            index: index as u32,
            ..self
        })
    }

    /// Describes the value of an expression, to refer to it from elsewhere.
    pub(crate) fn like(expr: &Expr) -> Self {
        let computed = Self {
            scope: Scope::ROW,
            index: 0,
            nullable: true,
            ty: expr.ty(),
            name: Name::NONE,
        };
        expr.as_column().copied().unwrap_or(computed)
    }
}
