//! What a driver must send for one call: no statement, one, or the chunks of an insert.

use std::borrow::Cow;

use super::statement::Request;
use super::{inserted, refuse_repeated_keys, render, render_write};
use crate::error::{Error, Result};
use crate::plan::write::{Plan, Write};
use crate::render::slot::{Inputs, Slot};
use crate::render::{Parameters, Rendered, RowLayout};
use crate::rewrite::Target;
use crate::types::SqlValue;

#[derive(Debug)]
pub struct Job<'a> {
    statements: Statements<'a>,
    write: Option<&'a Write>,
}

#[derive(Debug)]
enum Statements<'a> {
    One(Cow<'a, Rendered>, Inputs<'a>),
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
    #[inline]
    pub(crate) fn values(
        self,
        target: Target,
    ) -> impl ExactSizeIterator<Item = Result<Cow<'a, SqlValue>>> {
        self.rendered
            .slots
            .iter()
            .map(move |slot| slot.resolve(self.inputs, target.engine))
    }
}

impl<'a> Job<'a> {
    /// `column_types` is what the backend says of the table, if the statement [inserts arrays](Self::inserts_arrays).
    #[inline]
    pub(crate) fn new(
        request: Request<'a>,
        target: Target,
        column_types: &[Option<String>],
    ) -> Result<Self> {
        let kept = request
            .renderings
            .filter(|_| super::reuses_text(request.arguments, target.engine))
            .and_then(|renderings| {
                renderings
                    .by_dialect
                    .get(target.engine.dialect as usize)?
                    .get()
            });
        let statements = match kept {
            Some(rendered) => Statements::One(
                Cow::Borrowed(rendered),
                Inputs {
                    arguments: request.arguments,
                    inserted: &[],
                },
            ),
            None => Statements::render(request, target, column_types)?,
        };
        Ok(Self {
            statements,
            write: request.write(),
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
            ..Rendered::default()
        };
        Self {
            statements: Statements::One(Cow::Owned(rendered), Inputs::default()),
            write: None,
        }
    }

    /// Whether a write is an insert that is large enough to go as one array for each column.
    pub(crate) fn inserts_arrays(write: &Write, target: Target) -> bool {
        target.engine.can.writes.is_some_and(|writes| {
            writes.array_inserts && inserted(write).0.len() > writes.chunk_values
        })
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        match &self.statements {
            Statements::One(..) => 1,
            Statements::Chunks { chunks, .. } => chunks.len(),
        }
    }

    #[inline]
    pub(crate) fn call(&self, at: usize) -> Option<Call<'_>> {
        let (rendered, inputs) = match &self.statements {
            Statements::One(rendered, inputs) => {
                (at == 0).then_some((rendered.as_ref(), *inputs))?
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

    /// The one statement of a read.
    #[inline]
    pub(crate) fn only_call(&self) -> Result<Call<'_>> {
        self.call(0).ok_or_else(Error::malformed)
    }
}

impl<'a> Statements<'a> {
    fn render(
        request: Request<'a>,
        target: Target,
        column_types: &[Option<String>],
    ) -> Result<Self> {
        let Request {
            plan,
            scope,
            renderings,
            arguments,
        } = request;
        let reuses_text = super::reuses_text(arguments, target.engine);
        let parameters = Parameters {
            scope,
            values: (!reuses_text).then_some(arguments),
        };
        match plan {
            Plan::Write(_) if target.engine.can.writes.is_none() => {
                return Err(target.engine.unsupported("writes"));
            }
            Plan::Write(write) if write.is_empty() => {
                return write.facts().check().map(|()| Self::Chunks {
                    texts: Vec::new(),
                    chunks: Vec::new(),
                });
            }
            Plan::Write(write) if inserted(write).1 > 0 => {
                return Self::insert(write, target, parameters, arguments, column_types);
            }
            _ => {}
        }
        let rendered = render(plan, target, parameters)?;
        let rendered = match renderings
            .filter(|_| reuses_text)
            .and_then(|renderings| renderings.by_dialect.get(target.engine.dialect as usize))
        {
            Some(cache) => Cow::Borrowed(cache.get_or_init(|| rendered)),
            None => Cow::Owned(rendered),
        };
        Ok(Self::One(
            rendered,
            Inputs {
                arguments,
                inserted: &[],
            },
        ))
    }

    fn insert(
        write: &'a Write,
        target: Target,
        parameters: Parameters<'_>,
        arguments: &'a [SqlValue],
        column_types: &[Option<String>],
    ) -> Result<Self> {
        /// Well under the smallest packet that a server accepts by default.
        const CHUNK_BYTES: usize = 2 << 20;
        refuse_repeated_keys(write)?;
        let (values, count) = inserted(write);
        let (array_inserts, chunk_values) = target
            .engine
            .can
            .writes
            .map_or((false, usize::MAX), |writes| {
                (writes.array_inserts, writes.chunk_values)
            });
        let whole = |layout| {
            Ok(Self::One(
                Cow::Owned(render_write(write, target, parameters, layout)?),
                Inputs {
                    arguments,
                    inserted: values,
                },
            ))
        };
        if Job::inserts_arrays(write, target) {
            return whole(RowLayout::Arrays(column_types));
        }
        if array_inserts || count == 1 || chunk_values == usize::MAX {
            return whole(RowLayout::Rows(count));
        }

        let width = values.len() / count;
        let most_rows = chunk_values.checked_div(width).unwrap_or(1).max(1);
        let (mut texts, mut sizes, mut chunks) = (Vec::new(), Vec::new(), Vec::new());
        let (mut rest, mut left) = (values, count);
        while left > 0 {
            let mut rows = most_rows.min(left);
            while rows > 1
                && rest
                    .iter()
                    .take(rows * width)
                    .map(SqlValue::heap_size)
                    .sum::<usize>()
                    > CHUNK_BYTES
            {
                rows /= 2;
            }
            let text = sizes
                .iter()
                .position(|size| *size == rows)
                .unwrap_or(sizes.len());
            if text == sizes.len() {
                texts.push(render_write(
                    write,
                    target,
                    parameters,
                    RowLayout::Rows(rows),
                )?);
                sizes.push(rows);
            }
            let (inserted, after) = rest.split_at_checked(rows * width).unwrap_or((rest, &[]));
            chunks.push((
                text,
                Inputs {
                    arguments,
                    inserted,
                },
            ));
            (rest, left) = (after, left - rows);
        }
        Ok(Self::Chunks { texts, chunks })
    }
}
