//! Reads a derive's input. Errors are gathered, so that expansion can go on and one mistake gives one message.

use proc_macro2::Span;
use syn::ext::IdentExt;
use syn::meta::ParseNestedMeta;
use syn::{Attribute, Error, Ident, LitInt, LitStr, Path, Type, Variant};

use crate::constraints::{self, DefaultValue, Index, OnDelete, Reference};
use crate::naming::Case;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Derive {
    Table,
    Row,
    SqlType,
}

/// What `#[dsl(..)]` said on one item.
#[derive(Default)]
pub(crate) struct Options {
    pub(crate) krate: Option<Path>,
    pub(crate) table: Option<LitStr>,
    pub(crate) schema: Option<LitStr>,
    pub(crate) rename_all: Option<Case>,
    pub(crate) postgres_type: Option<LitStr>,
    pub(crate) rename: Option<LitStr>,
    pub(crate) sql_type: Option<LitStr>,
    pub(crate) primary_key: Option<Span>,
    pub(crate) unique: Option<Span>,
    pub(crate) generated: Option<Span>,
    pub(crate) computed: Option<Span>,
    pub(crate) updated: Option<Span>,
    pub(crate) trigger: Option<Span>,
    pub(crate) other: Option<Span>,
    /// A variant of the library's `StoredForm`.
    pub(crate) sqlite: Option<Ident>,
    pub(crate) explicit_columns: Option<Span>,
    pub(crate) default: Option<(DefaultValue, Span)>,
    pub(crate) index: Option<Span>,
    pub(crate) references: Option<Path>,
    pub(crate) on_delete: Option<OnDelete>,
    /// The parent's fields that `references` means, if those are not its primary key.
    pub(crate) to: Option<Vec<Ident>>,
    pub(crate) max_length: Option<LitInt>,
    pub(crate) checks: Vec<LitStr>,
    /// Those that a struct declares, over any number of its fields.
    pub(crate) indexes: Vec<Index>,
    pub(crate) composite_references: Vec<Reference>,
    pub(crate) repr: Option<Ident>,
    pub(crate) of: Option<Path>,
}

/// A name in the database, and the token that chose it.
pub(crate) struct SqlName {
    pub(crate) text: String,
    pub(crate) span: Span,
}

pub(crate) struct Field<'a> {
    pub(crate) ident: &'a Ident,
    pub(crate) ty: &'a Type,

    pub(crate) docs: Vec<&'a Attribute>,
    pub(crate) name: SqlName,
    pub(crate) options: Options,
}

impl Options {
    pub(crate) fn parse(
        attributes: &[Attribute],
        allowed: &[&str],
        errors: &mut Vec<Error>,
    ) -> Self {
        let mut options = Self::default();
        for attribute in attributes
            .iter()
            .filter(|attribute| attribute.path().is_ident("dsl"))
        {
            errors.extend(
                attribute
                    .parse_nested_meta(|meta| options.parse_one(&meta, allowed))
                    .err(),
            );
        }
        options
    }

    fn parse_one(&mut self, meta: &ParseNestedMeta<'_>, allowed: &[&str]) -> syn::Result<()> {
        let key = meta.path.require_ident()?;
        let name = key.to_string();
        let is_on_table = allowed.contains(&"table");
        match Some(name.as_str()).filter(|name| allowed.contains(name)) {
            Some("crate") => set(&mut self.krate, key, text(meta, key)?.parse()?),
            Some("table") => set(&mut self.table, key, text(meta, key)?),
            Some("schema") => set(&mut self.schema, key, text(meta, key)?),
            Some("rename_all") => set(&mut self.rename_all, key, case(&text(meta, key)?)?),
            Some("postgres_type") => set(&mut self.postgres_type, key, text(meta, key)?),
            Some("rename") => set(&mut self.rename, key, text(meta, key)?),
            Some("sql_type") => set(&mut self.sql_type, key, text(meta, key)?),
            Some("primary_key") => set(&mut self.primary_key, key, key.span()),
            Some("unique" | "index") if is_on_table => {
                self.indexes.push(Index {
                    fields: constraints::field_list(meta.input)?,
                    is_unique: name == "unique",
                });
                Ok(())
            }
            Some("references") if is_on_table => constraints::reference(meta)
                .map(|reference| self.composite_references.push(reference)),
            Some("references") => set(&mut self.references, key, meta.value()?.parse()?),
            Some("on_delete") => set(
                &mut self.on_delete,
                key,
                constraints::on_delete(&text(meta, key)?)?,
            ),
            Some("to") => set(&mut self.to, key, constraints::fields(meta.value()?)?),
            Some("max_length") => set(&mut self.max_length, key, meta.value()?.parse()?),
            Some("check") => text(meta, key).map(|condition| self.checks.push(condition)),
            Some("index") => set(&mut self.index, key, key.span()),
            Some("default") => set(&mut self.default, key, constraints::default(meta)?),
            Some("repr") => set(&mut self.repr, key, integer(meta.value()?.parse()?)?),
            Some("of") => set(&mut self.of, key, meta.value()?.parse()?),
            Some("unique") => set(&mut self.unique, key, key.span()),
            Some("generated") => set(&mut self.generated, key, key.span()),
            Some("updated") => set(&mut self.updated, key, key.span()),
            Some("trigger") => set(&mut self.trigger, key, key.span()),
            Some("other") => set(&mut self.other, key, key.span()),
            Some("sqlite") => set(&mut self.sqlite, key, stored_form(&text(meta, key)?)?),
            Some("computed") => set(&mut self.computed, key, key.span()),
            Some("explicit_columns") => set(&mut self.explicit_columns, key, key.span()),
            _ if allowed.is_empty() => Err(meta.error("no `dsl` attribute applies here")),
            _ => Err(meta.error(format!(
                "unknown attribute `{name}`; expected one of `{}`",
                allowed.join("`, `")
            ))),
        }
    }

    /// What `#[dsl(..)]` said on a variant of an enum that is stored as text.
    pub(crate) fn of_variant(variant: &Variant, errors: &mut Vec<Error>) -> Self {
        Self::parse(&variant.attrs, &["rename", "other"], errors)
    }

    /// The name that `rename` gives, or else the identifier in the given case.
    pub(crate) fn name(&self, ident: &Ident, case: Option<Case>) -> SqlName {
        let plain = ident.unraw().to_string();
        match self.rename.as_ref().or(self.table.as_ref()) {
            Some(given) => SqlName {
                text: given.value(),
                span: given.span(),
            },
            None => SqlName {
                text: case.map_or(plain.clone(), |case| case.apply(&plain)),
                span: ident.span(),
            },
        }
    }
}

fn set<T>(slot: &mut Option<T>, key: &Ident, value: T) -> syn::Result<()> {
    match slot.replace(value) {
        Some(_) => Err(Error::new(
            key.span(),
            format!("`{key}` is given twice; remove one"),
        )),
        None => Ok(()),
    }
}

fn text(meta: &ParseNestedMeta<'_>, key: &Ident) -> syn::Result<LitStr> {
    let needs_text = |_| {
        Error::new(
            key.span(),
            format!("`{key}` needs a string: `{key} = \"...\"`"),
        )
    };
    let text: LitStr = meta
        .value()
        .and_then(|value| value.parse())
        .map_err(needs_text)?;
    if text.value().is_empty() || text.value().contains('\0') {
        return Err(Error::new(
            text.span(),
            format!("`{key}` cannot be empty or hold a NUL; write the name that the database has"),
        ));
    }
    Ok(text)
}

fn integer(name: Ident) -> syn::Result<Ident> {
    if ["i8", "i16", "i32", "i64", "u8", "u16", "u32", "u64"]
        .iter()
        .any(|known| name == known)
    {
        Ok(name)
    } else {
        Err(Error::new(
            name.span(),
            "`repr` needs an integer type of at most 64 bits, such as `i32`",
        ))
    }
}

fn stored_form(name: &LitStr) -> syn::Result<Ident> {
    const KNOWN: [&str; 12] = [
        "unix_seconds",
        "unix_millis",
        "julian_day",
        "rfc3339",
        "rfc3339_z",
        "iso8601",
        "with_offset",
        "mixed",
        "bytes",
        "text",
        "uppercase",
        "hex",
    ];
    let given = name.value();
    if !KNOWN.contains(&given.as_str()) {
        return Err(Error::new(
            name.span(),
            format!(
                "unknown stored form; expected one of \"{}\"",
                KNOWN.join("\", \"")
            ),
        ));
    }
    Ok(Ident::new(&Case::Pascal.apply(&given), name.span()))
}

fn case(name: &LitStr) -> syn::Result<Case> {
    let found = Case::NAMED.iter().find(|(known, _)| *known == name.value());
    let known = || Case::NAMED.map(|(known, _)| known).join("\", \"");
    found.map(|(_, case)| *case).ok_or_else(|| {
        Error::new(
            name.span(),
            format!("unknown case; expected one of \"{}\"", known()),
        )
    })
}

pub(crate) fn fields<'a>(
    fields: &'a syn::Fields,
    derive: Derive,
    case: Option<Case>,
    errors: &mut Vec<Error>,
) -> Vec<Field<'a>> {
    let allowed: &[&str] = if derive == Derive::Table {
        &[
            "primary_key",
            "generated",
            "computed",
            "updated",
            "trigger",
            "unique",
            "rename",
            "sql_type",
            "sqlite",
            "default",
            "index",
            "references",
            "to",
            "on_delete",
            "max_length",
            "check",
        ]
    } else {
        &["rename"]
    };
    let parse = |field: &'a syn::Field| {
        let (ident, options) = (
            field.ident.as_ref()?,
            Options::parse(&field.attrs, allowed, errors),
        );
        if let (Some(span), Some(_)) = (options.updated, options.computed.or(options.primary_key)) {
            errors.push(Error::new(span, "an `updated` field changes with each write, so it can be neither `computed` nor a `primary_key`"));
        }
        if let (Some(span), Some(_)) = (
            options.trigger,
            options.generated.or(options.computed).or(options.updated),
        ) {
            errors.push(Error::new(span, "a trigger fills this field, so it cannot also be `generated`, `computed` or `updated`; keep one of them"));
        }
        let docs = field
            .attrs
            .iter()
            .filter(|attribute| attribute.path().is_ident("doc"))
            .collect();
        Some(Field {
            ident,
            ty: &field.ty,
            docs,
            name: options.name(ident, case),
            options,
        })
    };
    fields.iter().filter_map(parse).collect()
}
