//! What `Table` and `Row` share: the columns struct, and decoding.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::DeriveInput;
use syn::ext::IdentExt;

use super::optional;
use crate::naming::aliases;
use crate::parse::Field;

pub(super) struct Record<'a> {
    pub(super) input: &'a DeriveInput,
    pub(super) dsl: &'a TokenStream,
    pub(super) fields: &'a [Field<'a>],
}

impl Field<'_> {
    /// The field's own doc comments, or one that keeps `missing_docs` quiet.
    pub(super) fn doc(&self) -> TokenStream {
        let (docs, fallback) = (
            &self.docs,
            format!("The column `{}`.", self.name.text.escape_debug()),
        );
        if docs.is_empty() {
            quote!(#[doc = #fallback])
        } else {
            quote!(#(#docs)*)
        }
    }

    /// Gives generated tokens the place of the field's type. Errors about an unsupported type then
    /// share one span, which the compiler reports once.
    pub(super) fn at_type(&self, tokens: TokenStream) -> TokenStream {
        fn moved(tokens: TokenStream, span: proc_macro2::Span) -> TokenStream {
            let move_token = |mut token| {
                if let proc_macro2::TokenTree::Group(group) = &token {
                    token = proc_macro2::Group::new(group.delimiter(), moved(group.stream(), span))
                        .into();
                }
                token.set_span(token.span().located_at(span));
                token
            };
            tokens.into_iter().map(move_token).collect()
        }
        moved(tokens, syn::spanned::Spanned::span(self.ty))
    }
}

impl Record<'_> {
    pub(super) fn expand(&self) -> TokenStream {
        let Self {
            input: DeriveInput {
                ident: name, vis, ..
            },
            dsl,
            fields,
        } = self;
        let private = quote!(#dsl::__private);
        let columns = format_ident!("{}Columns", name.unraw());
        let doc = format!(
            "The columns of [`{}`], as a builder's closures receive them.",
            name.unraw()
        );
        let idents: Vec<_> = fields.iter().map(|field| field.ident).collect();
        let first = idents.first();
        let positions: Vec<_> = (0..fields.len()).collect();
        let types = fields.iter().map(|field| field.ty);
        let declarations = fields.iter().map(|field| {
            let (Field { ident, ty, .. }, doc) = (field, field.doc());
            let column = field.at_type(quote!(#dsl::Column<__N::Col<#ty>>));
            quote!(#doc #vis #ident: #column)
        });
        let definitions = self.definitions();
        let decoded = fields.iter().zip(&positions).map(|(field, at)| {
            field.at_type(quote!(__reader.field(<Self as #dsl::Row>::FIELDS, #at)?))
        });
        let pushed = fields
            .iter()
            .map(|field @ Field { ident, .. }| field.at_type(quote!(__items.column(self.#ident);)));
        quote! {
            #[doc = #doc]
            #[allow(dead_code)]
            #vis struct #columns<__N: #dsl::Nullness = #dsl::NotNull> { #(#declarations,)* }

            const _: () = {
                #[inline]
                fn __columns<__N: #dsl::Nullness>(__cursor: &mut #private::Cursor) -> #columns<__N> {
                    let __fields = <#name as #dsl::Row>::FIELDS;
                    #columns { #(#idents: __cursor.field(__fields, #positions),)* }
                }

                #[automatically_derived]
                impl<__N: #dsl::Nullness> ::core::marker::Copy for #columns<__N> {}

                #[automatically_derived]
                impl<__N: #dsl::Nullness> ::core::clone::Clone for #columns<__N> {
                    fn clone(&self) -> Self { *self }
                }

                #[automatically_derived]
                impl<__N: #dsl::Nullness> ::core::fmt::Debug for #columns<__N> {
                    fn fmt(&self, __f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                        __f.write_str(::core::stringify!(#columns))
                    }
                }

                #[automatically_derived]
                #[diagnostic::do_not_recommend]
                impl<__N: #dsl::Nullness> #dsl::Selection for #columns<__N> {
                    type Row = __N::Row<#name>;
                    type Kind = #dsl::PerRow;

                    fn push_items(self, __items: &mut #private::Items) {
                        #(#pushed)*
                        __items.finish::<#name, __N, _>(self.#first);
                    }
                }

                #[automatically_derived]
                #[diagnostic::do_not_recommend]
                impl #private::Single for #name {}

                #[automatically_derived]
                #[diagnostic::do_not_recommend]
                impl #dsl::Row for #name {
                    type Columns = #columns;
                    type OuterColumns = #columns<#dsl::Nullable>;
                    type Outer = #private::Option<Self>;
                    type Values = (#(#types,)*);
                    const FIELDS: &'static [#private::ColumnDef] = &[#(#definitions),*];

                    #[inline]
                    fn columns(__cursor: &mut #private::Cursor) -> Self::Columns { __columns(__cursor) }

                    #[inline]
                    fn outer_columns(__cursor: &mut #private::Cursor) -> Self::OuterColumns { __columns(__cursor) }

                    #[inline]
                    fn decode<__C: #private::Cells>(__reader: &mut #private::Reader<'_, __C>) -> #private::Decoded<Self> {
                        #private::Ok(Self { #(#idents: #decoded,)* })
                    }
                }


            };
        }
    }

    fn definitions(&self) -> Vec<TokenStream> {
        let dsl = self.dsl;
        let aliases = aliases(self.fields.iter().map(|field| field.name.text.as_str()));
        let define = |(field, alias): (&Field<'_>, String)| {
            let (Field { ty, options, .. }, text) = (field, &field.name.text);
            let plain = !text.contains(['"', '`']);
            let [primary_key, unique, generated] =
                [options.primary_key, options.unique, options.generated].map(|flag| flag.is_some());
            let sql_type = optional(options.sql_type.as_ref(), dsl);
            let typed = field.at_type(quote!(#dsl::__private::column::<#ty>));
            quote!(#typed(#dsl::__private::Name { text: #text, alias: #alias, plain: #plain }, #primary_key, #unique, #generated, #sql_type))
        };
        self.fields.iter().zip(aliases).map(define).collect()
    }
}
