//! What a driver must send for one call: no statement, one, or the chunks of an insert.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use super::statement::Request;
use super::{inserts, render, shapes};
use crate::error::{Error, Result};
use crate::plan::write::{Plan, Write};
use crate::render::slot::{self, Inputs, Slot};
use crate::render::{Parameters, Rendered};
use crate::rewrite::{Guard, Target};
use crate::schema::model::Column;
use crate::types::{Sent, SqlValue};

#[derive(Debug)]
pub struct Job<'a> {
    statements: Statements<'a>,
    write: Option<&'a Write>,
}

#[derive(Debug)]
pub(super) enum Statements<'a> {
    One(Cow<'a, Rendered>, Inputs<'a>),
    /// The kept text of a query's shape, and its arguments.
    Template(Arc<Rendered>, Vec<SqlValue>),
    /// They must succeed or fail together.
    Chunks {
        texts: Vec<Rendered>,
        chunks: Vec<(usize, Inputs<'a>)>,
    },
}

/// One statement and its values.
#[derive(Clone, Copy)]
pub(crate) struct Call<'a> {
    pub(crate) rendered: &'a Rendered,
    pub(crate) inputs: Inputs<'a>,
    /// The write that it is, or is a chunk of.
    pub(crate) write: Option<&'a Write>,
}

impl<'a> Call<'a> {
    pub(crate) fn values(self, target: Target) -> impl ExactSizeIterator<Item = Result<Sent<'a>>> {
        slot::values(&self.rendered.slots, self.inputs, target.engine)
    }
}

impl<'a> Job<'a> {
    pub(crate) fn new(request: Request<'a>, target: Target) -> Result<Self> {
        Self::with_columns(request, target, &[])
    }

    /// `live` is what the database says of the table, if the statement is an insert that [needs it](inserts::needs_live_columns).
    pub(super) fn with_columns(
        request: Request<'a>,
        target: Target,
        live: &[Column],
    ) -> Result<Self> {
        let statements = match prepared_text(request, target) {
            Some(rendered) => {
                Statements::One(Cow::Borrowed(rendered), Inputs::of(request.arguments))
            }
            None => {
                let mut values = shapes::Values::default();
                match shapes::template(request, target, &mut values) {
                    Some(template) => Statements::Template(template, values.to_vec()),
                    None => Statements::render(request, target, live)?,
                }
            }
        };
        Ok(Self {
            statements,
            write: request.write(),
        })
    }

    /// Hands over the one statement of a read. Where its text is kept, this makes no job and copies no value.
    #[inline(always)]
    pub(super) fn with_read<T>(
        request: Request<'a>,
        target: Target,
        send: impl FnOnce(Call<'_>) -> Result<T>,
    ) -> Result<T> {
        let (mut values, template, job);
        let read = |rendered, inputs| Call {
            rendered,
            inputs,
            write: None,
        };
        send(if let Some(rendered) = prepared_text(request, target) {
            read(rendered, Inputs::of(request.arguments))
        } else {
            values = shapes::Values::default();
            template = shapes::template(request, target, &mut values);
            if let Some(template) = &template {
                read(template, values.as_inputs())
            } else {
                job = Self {
                    statements: Statements::render(request, target, &[])?,
                    write: None,
                };
                job.only_call()?
            }
        })
    }

    /// A statement of the library's own.
    pub(crate) fn text(
        text: impl Into<String>,
        values: impl IntoIterator<Item = SqlValue>,
    ) -> Self {
        let rendered = Rendered {
            text: text.into(),
            slots: values.into_iter().map(Slot::Value).collect(),
            origin: crate::render::Origin::Definition,
            ..Rendered::default()
        };
        Self {
            statements: Statements::One(Cow::Owned(rendered), Inputs::default()),
            write: None,
        }
    }

    pub(crate) fn len(&self) -> usize {
        match &self.statements {
            Statements::One(..) | Statements::Template(..) => 1,
            Statements::Chunks { chunks, .. } => chunks.len(),
        }
    }

    pub(crate) fn call(&self, at: usize) -> Option<Call<'_>> {
        let (rendered, inputs) = match &self.statements {
            Statements::One(rendered, inputs) => {
                (at == 0).then_some((rendered.as_ref(), *inputs))?
            }
            Statements::Template(template, arguments) => {
                (at == 0).then_some((template.as_ref(), Inputs::of(arguments)))?
            }
            Statements::Chunks { texts, chunks } => {
                let (text, inputs) = chunks.get(at)?;
                (texts.get(*text)?, *inputs)
            }
        };
        Some(Call {
            rendered,
            inputs,
            write: self.write,
        })
    }

    pub(super) fn calls(&self) -> impl Iterator<Item = Call<'_>> {
        (0..self.len()).filter_map(|at| self.call(at))
    }

    /// The one statement of a read.
    pub(crate) fn only_call(&self) -> Result<Call<'_>> {
        self.call(0).ok_or_else(Error::malformed)
    }
}

/// The text that a prepared statement has kept, if it serves these arguments.
#[inline(always)]
fn prepared_text(request: Request<'_>, target: Target) -> Option<&Rendered> {
    let rendered = kept_text(request, target)?.get()?;
    super::reuses_text(request.arguments, target.engine).then_some(rendered)
}

#[inline(always)]
fn kept_text(request: Request<'_>, target: Target) -> Option<&OnceLock<Rendered>> {
    let has_guard = target.guard != Guard::None && request.write().is_some();
    request
        .renderings
        .filter(|_| !has_guard)?
        .by_engine
        .get(target.engine.number)
}

impl<'a> Statements<'a> {
    fn render(request: Request<'a>, target: Target, live: &[Column]) -> Result<Self> {
        let Request {
            plan,
            scope,
            arguments,
            comment,
            ..
        } = request;
        let reuses_text = super::reuses_text(arguments, target.engine);
        let parameters = Parameters {
            scope,
            values: (!reuses_text).then_some(arguments),
            samples: &[],
            comment,
        };
        match plan {
            Plan::Write(write) if write.is_empty() => {
                return write.facts().check().map(|()| Self::Chunks {
                    texts: Vec::new(),
                    chunks: Vec::new(),
                });
            }
            Plan::Write(write) if write.value_rows().is_some() => {
                return inserts::statements(write, target, parameters, arguments, live);
            }
            _ => {}
        }
        let rendered = render(plan, target, parameters)?;
        let rendered = match kept_text(request, target).filter(|_| reuses_text) {
            Some(cache) => Cow::Borrowed(cache.get_or_init(|| rendered)),
            None => Cow::Owned(rendered),
        };
        Ok(Self::One(rendered, Inputs::of(arguments)))
    }
}
