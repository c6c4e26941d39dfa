//! Rules that span more than one attribute.

use syn::{Data, DeriveInput, Error, Fields};

use crate::parse::{Derive, SqlName};

/// Checks that the derive applies to this item at all.
pub(crate) fn shape(input: &DeriveInput, derive: Derive) -> syn::Result<()> {
    let on_name = |message| Err(Error::new(input.ident.span(), message));
    if !input.generics.params.is_empty() {
        return Err(Error::new_spanned(
            &input.generics,
            "a table, a row or a SQL type cannot be generic; give its fields concrete types",
        ));
    }
    match (&input.data, derive) {
        (Data::Struct(data), Derive::SqlType) if data.fields.len() == 1 => Ok(()),
        (Data::Enum(data), Derive::SqlType) if !data.variants.is_empty() => match data
            .variants
            .iter()
            .find(|variant| !variant.fields.is_empty())
        {
            Some(variant) => Err(Error::new_spanned(
                &variant.fields,
                "an enum is stored as its variant's name, so a variant cannot hold data; remove the data, or store the enum as `dsl::Json`",
            )),
            None => Ok(()),
        },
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
