//! What a driver must send for one call: no statement, one, or the chunks of an insert.

use std::borrow::Cow;

use super::statement::Request;
use super::{inserted, refuse_repeated_keys, render, render_write};
use crate::error::Result;
use crate::plan::write::{Plan, Write};
use crate::render::slot::{Inputs, Slot};
use crate::render::{Parameters, Rendered, RowLayout};
use crate::rewrite::Target;
use crate::types::SqlValue;

#[derive(Debug)]
pub enum Job<'a> {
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
            .map(move |slot| slot.resolve(self.inputs, target.syntax))
    }
}

impl<'a> Job<'a> {
    #[inline]
    pub(crate) fn new(request: Request<'a>, target: Target) -> Result<Self> {
        let cached = request.prepared.and_then(|prepared| {
            prepared
                .by_dialect
                .get(target.syntax.dialect as usize)?
                .get()
        });
        match cached {
            Some(rendered) => Ok(Self::One(
                Cow::Borrowed(rendered),
                Inputs {
                    arguments: request.arguments,
                    inserted: &[],
                },
            )),
            None => Self::render(request, target),
        }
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
        Self::One(Cow::Owned(rendered), Inputs::default())
    }

    fn render(request: Request<'a>, target: Target) -> Result<Self> {
        let Request {
            plan,
            prepared,
            arguments,
        } = request;
        let reuses_text = target.syntax.reuses_text(arguments);
        let parameters = Parameters {
            scope: prepared.map(|prepared| prepared.scope),
            values: (!reuses_text).then_some(arguments),
        };
        match plan {
            Plan::Write(_) if target.syntax.writes.is_none() => {
                return Err(target.syntax.unsupported("writes"));
            }
            Plan::Write(write) if write.is_empty() => {
                return write.measure().check().map(|()| Self::Chunks {
                    texts: Vec::new(),
                    chunks: Vec::new(),
                });
            }
            Plan::Write(write) if inserted(write).1 > 0 => {
                return Self::insert(write, target, parameters, arguments);
            }
            _ => {}
        }
        let rendered = render(plan, target, parameters)?;
        let rendered = match prepared
            .filter(|_| reuses_text)
            .and_then(|prepared| prepared.by_dialect.get(target.syntax.dialect as usize))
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
    ) -> Result<Self> {
        /// Well under the smallest packet that a server accepts by default.
        const CHUNK_BYTES: usize = 2 << 20;
        refuse_repeated_keys(write)?;
        let (values, count) = inserted(write);
        let (array_inserts, chunk_values) =
            target.syntax.writes.map_or((false, usize::MAX), |writes| {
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
        if array_inserts && values.len() > chunk_values {
            return whole(RowLayout::Arrays);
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

    #[inline]
    pub(crate) fn len(&self) -> usize {
        if let Self::Chunks { chunks, .. } = self {
            chunks.len()
        } else {
            1
        }
    }

    #[inline]
    pub(crate) fn call(&self, at: usize) -> Option<Call<'_>> {
        match self {
            Self::One(rendered, inputs) => (at == 0).then_some(Call {
                rendered,
                inputs: *inputs,
            }),
            Self::Chunks { texts, chunks } => chunks.get(at).and_then(|(text, inputs)| {
                Some(Call {
                    rendered: texts.get(*text)?,
                    inputs: *inputs,
                })
            }),
        }
    }
}
