//! Rules that span more than one attribute.

use syn::{Data, DataEnum, DeriveInput, Error, Fields, Type};

use crate::parse::{Derive, Options, SqlName};

/// Checks that the derive applies to this item at all.
pub(crate) fn shape(input: &DeriveInput, derive: Derive, options: &Options) -> syn::Result<()> {
    let on_name = |message| Err(Error::new(input.ident.span(), message));
    if !input.generics.params.is_empty() {
        return Err(Error::new_spanned(
            &input.generics,
            "a table, a row or a SQL type cannot be generic; give its fields concrete types",
        ));
    }
    match (&input.data, derive) {
        (Data::Struct(data), Derive::SqlType) if data.fields.len() == 1 => Ok(()),
        (Data::Enum(data), Derive::SqlType) if !data.variants.is_empty() => variants(data, options),
        (_, Derive::SqlType) => on_name(
            "`SqlType` needs a struct with one field, or an enum with variants; for several columns, derive `Row`",
        ),
        (Data::Struct(data), _) if data.fields.is_empty() => {
            on_name("a table or a row needs at least one field; add one for each column")
        }
        (Data::Struct(data), _) => match &data.fields {
            Fields::Named(_) => Ok(()),
            fields => Err(Error::new_spanned(
                fields,
                "columns are named after fields, so a tuple struct cannot be a table or a row; name its fields",
            )),
        },
        _ => on_name(
            "only a struct with named fields can be a table or a row; for an enum in a column, derive `SqlType`",
        ),
    }
}

/// Only the one variant that is marked `other` holds data, and that is its text.
fn variants(data: &DataEnum, of_enum: &Options) -> syn::Result<()> {
    let mut has_other = false;
    for variant in &data.variants {
        // Expansion reads the attributes again, and reports their errors.
        let options = Options::of_variant(variant, &mut Vec::new());
        let problem = match options.other {
            None if variant.fields.is_empty() => continue,
            None if holds_text(&variant.fields) && of_enum.repr.is_none() && !has_other => {
                return Err(Error::new_spanned(
                    &variant.fields,
                    "an enum is stored as its variant's name, so a variant cannot hold data; if this one is to hold any unknown label, mark it `#[dsl(other)]`, and otherwise store the enum as `dsl::Json`",
                ));
            }
            None => {
                return Err(Error::new_spanned(
                    &variant.fields,
                    "an enum is stored as its variant's name, so a variant cannot hold data; remove the data, or store the enum as `dsl::Json`",
                ));
            }
            Some(_) if of_enum.repr.is_some() => {
                "`other` holds an unknown label, but an enum with `repr` is stored as a number; remove one of the two"
            }
            Some(_) if has_other => "only one variant can be `other`; remove this one",
            Some(_) if !holds_text(&variant.fields) => {
                "an `other` variant holds the unknown label; write it as `Unknown(String)`"
            }
            Some(_) if options.rename.is_some() => {
                "an `other` variant is stored as the text that it holds; remove its `rename`"
            }
            Some(_) if data.variants.len() == 1 => {
                "an enum needs a variant beside its `other` one; for any text, use a struct that wraps a `String`"
            }
            Some(_) => {
                has_other = true;
                continue;
            }
        };
        return Err(Error::new(variant.ident.span(), problem));
    }
    Ok(())
}

fn holds_text(fields: &Fields) -> bool {
    fn is_string(ty: &Type) -> bool {
        match ty {
            Type::Group(group) => is_string(&group.elem),
            Type::Path(ty) => ty
                .path
                .segments
                .last()
                .is_some_and(|last| last.ident == "String"),
            _ => false,
        }
    }
    matches!(fields, Fields::Unnamed(_))
        && fields.len() == 1
        && fields.iter().all(|field| is_string(&field.ty))
}

/// Reports each name that an earlier one has taken.
pub(crate) fn distinct<'a>(
    names: impl Iterator<Item = &'a SqlName>,
    owners: &str,
    errors: &mut Vec<Error>,
) {
    let mut seen = std::collections::HashSet::new();
    let repeats = names.filter(|name| !seen.insert(name.text.as_str()));
    errors.extend(repeats.map(|name| {
        Error::new(
            name.span,
            format!("two {owners} `{}`; `rename` one of them", name.text),
        )
    }));
}
