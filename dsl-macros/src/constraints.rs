//! Reads the attributes that declare defaults, indexes and references.

use proc_macro2::Span;
use syn::meta::ParseNestedMeta;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Error, Expr, ExprLit, ExprUnary, Ident, Lit, LitStr, Path, Token, UnOp};

pub(crate) enum DefaultValue {
    Unknown,
    Bool(bool),
    Number(String),
    Text(LitStr),
    EmptyArray,
    Constant(Path),
}

/// `unique(a, b)` or `index(a, b)`.
pub(crate) struct Index {
    pub(crate) fields: Vec<Ident>,
    pub(crate) is_unique: bool,
}

pub(crate) struct Reference {
    pub(crate) fields: Vec<Ident>,
    pub(crate) parent: Path,
    /// Empty for the parent's primary key.
    pub(crate) to: Vec<Ident>,
    pub(crate) on_delete: Option<OnDelete>,
}

#[derive(Clone, Copy, PartialEq)]
#[expect(clippy::enum_variant_names, reason = "these are SQL's names")]
pub(crate) enum Action {
    NoAction,
    Restrict,
    Cascade,
    SetNull,
}

#[derive(Clone, Copy)]
pub(crate) struct OnDelete {
    pub(crate) action: Action,
    pub(crate) span: Span,
}

pub(crate) fn default(meta: &ParseNestedMeta<'_>) -> syn::Result<(DefaultValue, Span)> {
    if !meta.input.peek(Token![=]) {
        return Ok((DefaultValue::Unknown, meta.path.span()));
    }
    let input = meta.value()?;
    let span = input.span();
    if input.peek(syn::token::Bracket) {
        let elements;
        syn::bracketed!(elements in input);
        return if elements.is_empty() {
            Ok((DefaultValue::EmptyArray, span))
        } else {
            Err(Error::new(span, "an array's default can only be `[]`"))
        };
    }
    let value = literal(&input.parse()?, "").ok_or_else(|| {
        Error::new(span, "a default is a literal, `[]` or an enum's variant; for any other, write a bare `default`, and put its SQL in `sql_type`")
    })?;
    Ok((value, span))
}

fn literal(value: &Expr, sign: &str) -> Option<DefaultValue> {
    Some(match (value, sign) {
        (Expr::Group(group), _) => return literal(&group.expr, sign),
        (
            Expr::Unary(ExprUnary {
                op: UnOp::Neg(_),
                expr,
                ..
            }),
            "",
        ) => return literal(expr, "-"),
        (
            Expr::Lit(ExprLit {
                lit: Lit::Int(number),
                ..
            }),
            _,
        ) => DefaultValue::Number(format!("{sign}{}", number.base10_digits())),
        (
            Expr::Lit(ExprLit {
                lit: Lit::Float(number),
                ..
            }),
            _,
        ) => DefaultValue::Number(format!("{sign}{}", number.base10_digits())),
        (
            Expr::Lit(ExprLit {
                lit: Lit::Bool(value),
                ..
            }),
            "",
        ) => DefaultValue::Bool(value.value),
        (
            Expr::Lit(ExprLit {
                lit: Lit::Str(text),
                ..
            }),
            "",
        ) if !text.value().contains('\0') => DefaultValue::Text(text.clone()),
        (Expr::Path(path), "") => DefaultValue::Constant(path.path.clone()),
        _ => return None,
    })
}

/// `(a, b)`.
pub(crate) fn field_list(input: ParseStream<'_>) -> syn::Result<Vec<Ident>> {
    let span = input.span();
    if !input.peek(syn::token::Paren) {
        return Err(Error::new(
            span,
            "expected fields in brackets, as in `(a, b)`",
        ));
    }
    let list;
    syn::parenthesized!(list in input);
    let fields = Punctuated::<Ident, Token![,]>::parse_terminated(&list)?;
    if fields.is_empty() {
        return Err(Error::new(span, "name at least one field"));
    }
    Ok(fields.into_iter().collect())
}

/// `a` or `(a, b)`.
pub(crate) fn fields(input: ParseStream<'_>) -> syn::Result<Vec<Ident>> {
    if input.peek(Ident) {
        Ok(vec![input.parse()?])
    } else {
        field_list(input)
    }
}

/// `references(table = Line, by = (a, b))`.
pub(crate) fn reference(meta: &ParseNestedMeta<'_>) -> syn::Result<Reference> {
    const FORM: &str =
        "expected `references(table = Parent, by = (a, b))`, and perhaps `to` and `on_delete`";
    let (mut parent, mut by, mut to, mut action) = (None, None, Vec::new(), None);
    if !meta.input.peek(syn::token::Paren) {
        return Err(meta.error(FORM));
    }
    meta.parse_nested_meta(|part| {
        match part.path.require_ident()?.to_string().as_str() {
            "table" => parent = Some(part.value()?.parse()?),
            "by" => by = Some(fields(part.value()?)?),
            "to" => to = fields(part.value()?)?,
            "on_delete" => action = Some(on_delete(&part.value()?.parse()?)?),
            _ => return Err(part.error(FORM)),
        }
        Ok(())
    })?;
    let (parent, fields) = parent.zip(by).ok_or_else(|| meta.error(FORM))?;
    Ok(Reference {
        fields,
        parent,
        to,
        on_delete: action,
    })
}

pub(crate) fn on_delete(name: &LitStr) -> syn::Result<OnDelete> {
    let action = match name.value().replace(' ', "_").as_str() {
        "cascade" => Action::Cascade,
        "set_null" => Action::SetNull,
        "restrict" => Action::Restrict,
        "no_action" => Action::NoAction,
        _ => {
            return Err(Error::new(
                name.span(),
                r#"expected one of "cascade", "set_null", "restrict", "no_action""#,
            ));
        }
    };
    Ok(OnDelete {
        action,
        span: name.span(),
    })
}
