//! What only `Row` generates: the `…Exprs` struct that builds one inside `select`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::DeriveInput;
use syn::ext::IdentExt;

use super::record::Record;

pub(super) fn expand(record: &Record<'_>) -> TokenStream {
    let Record {
        input: DeriveInput {
            ident: row, vis, ..
        },
        dsl,
        fields,
    } = record;
    let name = format_ident!("{}Exprs", row.unraw());
    let doc = format!(
        "Builds a [`{}`] inside `select`, from one expression for each field.",
        row.unraw()
    );
    let generics: Vec<_> = (0..fields.len())
        .map(|at| format_ident!("__E{at}"))
        .collect();
    let idents: Vec<_> = fields.iter().map(|field| field.ident).collect();
    let types: Vec<_> = fields.iter().map(|field| record.checked(field)).collect();
    let docs = fields.iter().map(|field| field.doc());
    let positions = 0..fields.len();
    // A type for each field lets an error name that field.
    let bounds: Vec<_> = types
        .iter()
        .zip(&idents)
        .map(|(ty, ident)| quote!(#dsl::__private::Field<#ty, __field::#ident, #dsl::__private::ClassOf<#ty>>))
        .collect();
    let kinds: Vec<_> = generics
        .iter()
        .zip(&bounds)
        .map(|(generic, bound)| quote!(<#generic as #bound>::Kind))
        .collect();
    let kind = combined(&kinds, dsl);
    quote! {
        #[doc = #doc]
        #[allow(dead_code)]
        #[derive(::core::fmt::Debug, ::core::clone::Clone)]
        #vis struct #name<#(#generics),*> { #(#docs #vis #idents: #generics,)* }

        const _: () = {
            #[allow(non_camel_case_types, non_snake_case, dead_code, unreachable_pub, unnameable_types, missing_debug_implementations)]
            mod __field { #(pub enum #idents {})* }

            #[automatically_derived]
            impl<#(#generics: #bounds),*> #dsl::Selection for #name<#(#generics),*> {
                type Row = #row;
                type Kind = #kind;

                fn push_items(self, __items: &mut #dsl::__private::Items) {
                    #(__items.field::<#types, __field::#idents>(self.#idents, <#row as #dsl::Row>::FIELDS, #positions);)*
                }
            }
        };
    }
}

/// Halves the list, so that a wide struct stays within the compiler's recursion limit.
fn combined(kinds: &[TokenStream], dsl: &TokenStream) -> TokenStream {
    if kinds.len() < 2 {
        return quote!(#(#kinds)*);
    }
    let (left, right) = kinds.split_at(kinds.len() / 2);
    let (left, right) = (combined(left, dsl), combined(right, dsl));
    quote!(<#left as #dsl::Kind>::Beside<#right>)
}
