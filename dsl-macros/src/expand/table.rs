//! What only `Table` generates: the table's description, inserts, and the `New…` struct.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::{DeriveInput, Error, Ident};

use super::constraints::{self, Constraints};
use super::optional;
use super::record::Record;
use crate::naming::Case;
use crate::parse::{Field, Options};

pub(super) fn expand(
    record: &Record<'_>,
    options: &Options,
    errors: &mut Vec<Error>,
) -> TokenStream {
    let Record {
        input: DeriveInput { ident: name, .. },
        dsl,
        fields,
    } = record;
    let table = options.name(name, Some(Case::Snake)).text;
    let schema = optional(options.schema.as_ref(), dsl);
    let explicit_columns = options.explicit_columns.is_some();
    let written: Vec<_> = fields
        .iter()
        .filter(|field| field.options.computed.or(field.options.updated).is_none())
        .collect();
    let given: Vec<_> = written
        .iter()
        .copied()
        .filter(|field| field.options.generated.or(field.options.trigger).is_none())
        .collect();
    let insertable = insertable(record, name, &written);
    let new = (given.len() < fields.len()).then(|| new_struct(record, &given));

    // `insert_from` takes all fields, the written ones or the given ones. Lists of one length are the same list.
    let mut lists = vec![fields.iter().collect(), written, given];
    lists.dedup_by_key(|list| list.len());
    let sources = lists.iter().map(|list| {
        let types = list.iter().map(|field| record.listed(field));
        quote!((#(#types,)*))
    });
    let Constraints {
        entries, checks, ..
    } = constraints::expand(record, options, errors);
    let key = fields
        .iter()
        .filter(|field| field.options.primary_key.is_some())
        .map(|field| record.checked(field));
    let required: Vec<_> = fields
        .iter()
        .map(|field| may_be_required(field).then(|| marker(field.ident, name)))
        .collect();
    let required: Vec<_> = required.iter().map(Option::as_ref).collect();
    let names = name_tree(&required, dsl);
    let columns = format_ident!("{}Columns", name.unraw());
    let declared = required
        .iter()
        .flatten()
        .map(|marker| quote_spanned!(marker.span()=> pub enum #marker {}));
    quote! {
        #checks

        const _: () = {
            #[allow(non_camel_case_types, non_snake_case, dead_code, unreachable_pub, unnameable_types, missing_debug_implementations)]
            mod __field { #(#declared)* }

            #[automatically_derived]
            #[diagnostic::do_not_recommend]
            impl #dsl::Table for #name {
                const TABLE: &'static #dsl::__private::TableDef =
                    &#dsl::__private::TableDef { schema: #schema, name: #table, columns: <Self as #dsl::Row>::FIELDS, explicit_columns: #explicit_columns, constraints: &[#(#entries),*] };
                type __Key = (#(#key,)*);
                type __Names = #names;
            }

            #[automatically_derived]
            #[diagnostic::do_not_recommend]
            impl<__N: #dsl::Nullness> #dsl::__private::TableRow for #columns<__N> {
                type Table = #name;
                type Null = __N;

                fn into_columns(self) -> #dsl::__private::Items {
                    #dsl::__private::Items::of(self)
                }
            }
        };

        #(
            #[automatically_derived]
            #[diagnostic::do_not_recommend]
            impl #dsl::__private::InsertFrom<#name> for #sources {}
        )*
        #insertable
        #new
    }
}

/// False only where an insert can surely leave the field out.
fn may_be_required(field: &Field<'_>) -> bool {
    let is_option = matches!(field.ty, syn::Type::Path(ty) if ty.path.segments.last().is_some_and(|last| last.ident == "Option"));
    !is_option
        && field
            .options
            .generated
            .or(field.options.computed)
            .or(field.options.updated)
            .or(field.options.trigger)
            .is_none()
        && field.options.default.is_none()
}

/// The compiler prints a type's whole path unless its name is the only one of its kind, so this one holds the table's too.
fn marker(field: &Ident, table: &Ident) -> Ident {
    format_ident!(
        "{}_of_{}",
        field.unraw(),
        table.unraw(),
        span = field.span()
    )
}

/// A type for each field, by which an error can name one that a form lacks. They stand in a tree of 16-tuples,
/// which branches on each hexadecimal digit of a field's position in turn, from the lowest.
fn name_tree(names: &[Option<&Ident>], dsl: &TokenStream) -> TokenStream {
    match names.iter().flatten().collect::<Vec<_>>().as_slice() {
        [] => quote!(()),
        [name] => quote!(#dsl::__private::Leaf<__field::#name>),
        _ => {
            let branches = (0..16).map(|digit| {
                let names: Vec<_> = names.iter().copied().skip(digit).step_by(16).collect();
                name_tree(&names, dsl)
            });
            quote!((#(#branches),*))
        }
    }
}

fn insertable(record: &Record<'_>, row: &Ident, fields: &[&Field<'_>]) -> TokenStream {
    let Record {
        input: DeriveInput { ident: table, .. },
        dsl,
        ..
    } = record;
    let sends_generated = row == table;
    let pushed = fields.iter().map(|field| {
        let (ident, ty) = (field.ident, record.checked(field));
        quote!(__values.push::<#ty, _>(&self.#ident);)
    });
    quote! {
        #[automatically_derived]
        #[diagnostic::do_not_recommend]
        impl #dsl::__private::NewRow<#table> for #row {
            type Missing = ();
            const SENDS_GENERATED: bool = #sends_generated;

            #[inline]
            fn push_values(&self, __values: &mut #dsl::__private::Values) { #(#pushed)* }
        }
    }
}

fn new_struct(record: &Record<'_>, fields: &[&Field<'_>]) -> TokenStream {
    let DeriveInput {
        ident: table, vis, ..
    } = record.input;
    let dsl = record.dsl;
    let name = format_ident!("New{}", table.unraw());
    let doc = format!(
        "A [`{}`] to insert, without the fields that the database fills.",
        table.unraw()
    );
    let idents: Vec<_> = fields.iter().map(|field| field.ident).collect();
    let labels = idents.iter().map(|ident| ident.unraw().to_string());
    let types: Vec<_> = fields.iter().map(|field| field.ty).collect();
    let docs = fields.iter().map(|field| field.doc());
    let insertable = insertable(record, &name, fields);
    // A bound under `for<'_a>` may be false, so each impl exists exactly when the fields allow it.
    quote! {
        #[doc = #doc]
        #[allow(dead_code)]
        #vis struct #name { #(#docs #vis #idents: #types,)* }

        #insertable

        #[automatically_derived]
        #[diagnostic::do_not_recommend]
        impl #dsl::Form<#table> for #name {
            fn __push_fields(&self, __values: &mut #dsl::__private::Values) { __values.row::<#table, Self>(self) }
        }

        #[automatically_derived]
        impl ::core::clone::Clone for #name where #(for<'_a> #types: ::core::clone::Clone,)* {
            fn clone(&self) -> Self { Self { #(#idents: ::core::clone::Clone::clone(&self.#idents),)* } }
        }

        #[automatically_derived]
        impl ::core::cmp::PartialEq for #name where #(for<'_a> #types: ::core::cmp::PartialEq,)* {
            fn eq(&self, __other: &Self) -> bool { true #(&& self.#idents == __other.#idents)* }
        }

        #[automatically_derived]
        impl ::core::fmt::Debug for #name where #(for<'_a> #types: ::core::fmt::Debug,)* {
            fn fmt(&self, __f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                __f.debug_struct(::core::stringify!(#name)) #(.field(#labels, &self.#idents))* .finish()
            }
        }
    }
}
