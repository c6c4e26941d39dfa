//! Rebuilds a query and all queries inside it, step by step.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::Arc;

use crate::plan::{Contents, Cte, Expr, Query, Source, Step};

pub(crate) struct Walk<'a> {
    /// Parts that have none of this are left alone.
    wanted: Contents,
    /// Adds a step, whose inner queries are done, to the query so far.
    push: &'a dyn Fn(&mut Query, Step),
    ctes: HashMap<u128, Arc<Cte>>,
}

impl<'a> Walk<'a> {
    pub(crate) fn new(wanted: Contents, push: &'a dyn Fn(&mut Query, Step)) -> Self {
        Self {
            wanted,
            push,
            ctes: HashMap::new(),
        }
    }

    pub(crate) fn query(&mut self, query: &Query) -> Query {
        if !query.has(self.wanted) {
            return query.clone();
        }
        let mut rebuilt = query.restart(match &query.source {
            Source::Cte(cte) => Source::Cte(self.cte(cte)),
            source => source.clone(),
        });
        for step in &query.steps {
            let mut step = step.clone();
            step.each_expr_mut(|expr| *expr = self.expr(expr));
            step.right_mut()
                .into_iter()
                .for_each(|right| *right = self.query(right));
            (self.push)(&mut rebuilt, step);
        }
        rebuilt
    }

    pub(crate) fn expr(&mut self, expr: &Expr) -> Expr {
        expr.transform(self.wanted, &mut |expr| {
            let used = expr.as_subquery()?;
            let args = used
                .operands
                .iter()
                .chain(used.captured)
                .map(|arg| self.expr(arg))
                .collect();
            Some(Expr::closed_subquery(
                used.usage,
                args,
                self.query(used.query()),
                expr.ty(),
            ))
        })
    }

    fn cte(&mut self, cte: &Cte) -> Arc<Cte> {
        if let Some(done) = self.ctes.get(&cte.fingerprint()) {
            return done.clone();
        }
        let Ok(done) = cte.map(|query| Ok::<_, Infallible>(self.query(query)));
        self.ctes.insert(cte.fingerprint(), done.clone());
        done
    }
}
