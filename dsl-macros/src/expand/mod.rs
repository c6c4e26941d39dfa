//! Generates code. It names everything by full path, so nothing in the user's scope can shadow it.

mod constraints;
mod exprs;
pub(crate) mod form;
mod record;
mod sql_type;
mod table;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::{Data, DeriveInput, Error, Ident, LitStr, Type};

use crate::parse::{self, Derive, Options};
use crate::validate;
use record::Record;

pub(crate) fn derive(input: &DeriveInput, derive: Derive) -> TokenStream {
    let mut errors = Vec::new();
    let allowed: &[&str] = match (derive, &input.data) {
        (Derive::Table, _) => &[
            "table",
            "schema",
            "rename_all",
            "explicit_columns",
            "unique",
            "index",
            "references",
            "check",
            "crate",
        ],
        (Derive::Row, _) => &["rename_all", "crate"],
        (Derive::SqlType, Data::Enum(_)) => &["postgres_type", "rename_all", "repr", "crate"],
        (Derive::SqlType, _) => &["postgres_type", "crate"],
    };
    let options = Options::parse(&input.attrs, allowed, &mut errors);
    let dsl = library(&options);
    let code = match (validate::shape(input, derive, &options), &input.data) {
        (Ok(()), Data::Enum(data)) if let Some(repr) = &options.repr => {
            sql_type::integer_enum(input, data, repr, &options, &dsl, &mut errors)
        }
        (Ok(()), Data::Enum(data)) => sql_type::text_enum(input, data, &options, &dsl, &mut errors),
        (Ok(()), Data::Struct(data)) if derive == Derive::SqlType => {
            sql_type::newtype(input, &data.fields, &options, &dsl, &mut errors)
        }
        (Ok(()), Data::Struct(data)) => {
            let fields = parse::fields(&data.fields, derive, options.rename_all, &mut errors);
            validate::distinct(
                fields.iter().map(|field| &field.name),
                "fields map the column",
                &mut errors,
            );
            let record = Record {
                input,
                dsl: &dsl,
                fields: &fields,
            };
            let rest = if derive == Derive::Table {
                table::expand(&record, &options, &mut errors)
            } else {
                exprs::expand(&record)
            };
            [record.expand(derive == Derive::Table), rest]
                .into_iter()
                .collect()
        }
        (shape, _) => {
            errors.extend(shape.err());
            stub(input, derive, &dsl)
        }
    };
    errors
        .into_iter()
        .map(Error::into_compile_error)
        .chain([code])
        .collect()
}

/// The path of the `dsl` crate.
fn library(options: &Options) -> TokenStream {
    options
        .krate
        .as_ref()
        .map_or_else(|| quote!(::dsl), |path| quote!(#path))
}

/// Impls for an item that cannot have real ones, so that its uses add no errors. They never compile into a program.
fn stub(input: &DeriveInput, derive: Derive, dsl: &TokenStream) -> TokenStream {
    let name = &input.ident;
    if !input.generics.params.is_empty() {
        return TokenStream::new();
    }
    let table = (derive == Derive::Table).then(|| {
        quote! {
            impl #dsl::Table for #name {
                const TABLE: &'static #dsl::__private::TableDef = &#dsl::__private::TableDef { schema: #dsl::__private::None, name: "", columns: &[], explicit_columns: false, constraints: &[] };
                type __Key = ();
                type __Names = ();
            }
        }
    });
    quote! {
        impl #dsl::SqlType for #name {
            type Repr = bool;
            fn to_repr(&self) -> bool { false }
            fn from_repr(_: bool) -> #dsl::__private::Result<Self, #dsl::BoxError> { #dsl::__private::Err("".into()) }
        }
        #table
    }
}

fn optional(text: Option<&LitStr>, dsl: &TokenStream) -> TokenStream {
    match text {
        Some(text) => quote!(#dsl::__private::Some(#text)),
        None => quote!(#dsl::__private::None),
    }
}

/// The name of the alias that [`type_check`] declares.
fn checked_alias(input: &DeriveInput) -> Ident {
    format_ident!("__{}Checked", input.ident.unraw())
}

/// Declares an alias that gives a field's type in queries, provided that each field's type passes `check`.
/// Generated code names field types only through it, so an unsupported one is reported once: after
/// that the alias is an error itself, and the compiler says no more about it.
fn type_check<'a>(
    input: &DeriveInput,
    types: impl Iterator<Item = &'a Type>,
    check: &TokenStream,
    dsl: &TokenStream,
) -> TokenStream {
    let alias = checked_alias(input);
    quote! {
        #[cfg(not(doc))]
        #[allow(dead_code)]
        type #alias<__T> = <#dsl::__private::Check<{ #(#dsl::__private::#check::<#types>();)* true }> as #dsl::__private::Then<__T>>::Type;
        #[cfg(doc)]
        type #alias<__T> = <__T as #dsl::__private::FieldType>::InSql;
    }
}
