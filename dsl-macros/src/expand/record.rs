//! What `Table` and `Row` share: the columns struct, and decoding.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::DeriveInput;
use syn::ext::IdentExt;

use super::{checked_alias, optional, type_check};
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
}

impl Record<'_> {
    /// A field's type, through the alias that checks it.
    pub(super) fn checked(&self, field: &Field<'_>) -> TokenStream {
        let (alias, ty) = (checked_alias(self.input), field.ty);
        quote!(#alias<#ty>)
    }

    /// The same, where a plain name will do. It costs the compiler less, and only a `Vec` needs more.
    pub(super) fn listed(&self, field: &Field<'_>) -> TokenStream {
        let ty = field.ty;
        if quote!(#ty).to_string().contains("Vec") {
            self.checked(field)
        } else {
            quote!(#ty)
        }
    }

    /// A table's fields are all values, which lets it have simpler code than a row, whose fields may be rows.
    pub(super) fn expand(&self, is_table: bool) -> TokenStream {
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

        let positions: Vec<_> = (0..fields.len()).collect();
        let types = fields.iter().map(|field| field.ty);
        let declarations = fields.iter().map(|field| {
            let (ident, ty, doc) = (field.ident, self.checked(field), field.doc());
            if is_table {
                quote!(#doc #vis #ident: #dsl::Column<__N::Col<#ty>>)
            } else {
                quote!(#doc #vis #ident: <#ty as #dsl::Row>::__In<__N>)
            }
        });
        let definitions = self.definitions();
        let checked: Vec<_> = fields.iter().map(|field| self.checked(field)).collect();
        let listed = fields.iter().map(|field| self.listed(field));
        let check = if is_table {
            quote!(field)
        } else {
            quote!(row_field)
        };
        let type_check = type_check(self.input, types, &check, dsl);
        let (take, push): (Vec<_>, Vec<_>) = checked
            .iter()
            .map(|ty| {
                if is_table {
                    (quote!(field), quote!(#private::push_column))
                } else {
                    (
                        quote!(nested::<#ty, __N>),
                        quote!(<#ty as #dsl::Row>::__push::<__N>),
                    )
                }
            })
            .unzip();
        let layout = (!is_table).then(|| {
            let parts = quote!(&[#((<#checked as #dsl::Row>::WITNESS, <#checked as #dsl::Row>::WIDTH)),*]);
            quote! {
                const WIDTH: ::core::primitive::usize = #private::total_width(#parts);
                const WITNESS: #private::Option<::core::primitive::usize> = #private::first_witness(#parts);

                fn __describe(__columns: &mut #private::Vec<#private::Described>) {
                    #(#private::describe_field::<#checked>(__columns, <Self as #dsl::Row>::FIELDS, #positions);)*
                }
            }
        });
        quote! {
            #type_check
            #[doc = #doc]
            #[allow(dead_code)]
            #vis struct #columns<__N: #dsl::Nullness = #dsl::NotNull> { #(#declarations,)* }

            const _: () = {
                #[inline]
                fn __columns<__N: #dsl::Nullness>(__cursor: &mut #private::Cursor) -> #columns<__N> {
                    let __fields = <#name as #dsl::Row>::FIELDS;
                    #columns { #(#idents: __cursor.#take(__fields, #positions),)* }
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
                        #private::push_row::<#name, __N>(self, __items);
                    }
                }

                #[automatically_derived]
                #[diagnostic::do_not_recommend]
                impl #private::Single for #name {}

                #[automatically_derived]
                #[diagnostic::do_not_recommend]
                impl #private::Element for #name {}

                #[automatically_derived]
                #[diagnostic::do_not_recommend]
                impl #dsl::Row for #name {
                    type Columns = #columns;
                    type OuterColumns = #columns<#dsl::Nullable>;
                    type Outer = #private::Option<Self>;
                    type Values = (#(#listed,)*);
                    type __Shape = #private::Composite;
                    type __In<__N: #dsl::Nullness> = #columns<__N>;
                    const FIELDS: &'static [#private::ColumnDef] = &[#(#definitions),*];
                    #layout

                    #[inline]
                    fn __columns_in<__N: #dsl::Nullness>(__cursor: &mut #private::Cursor, _: &'static #private::Name) -> #columns<__N> { __columns(__cursor) }

                    #[inline]
                    fn __push<__N: #dsl::Nullness>(__row: #columns<__N>, __sink: &mut impl #private::ColumnSink) -> #dsl::Column<()> {
                        [#(#push(__row.#idents, __sink)),*][0]
                    }

                    #[inline]
                    fn columns(__cursor: &mut #private::Cursor) -> Self::Columns { __columns(__cursor) }

                    #[inline]
                    fn outer_columns(__cursor: &mut #private::Cursor) -> Self::OuterColumns { __columns(__cursor) }

                    #[inline]
                    fn decode<__C: #private::Cells>(__reader: &mut #private::Reader<'_, __C>) -> #private::Decoded<Self> {
                        #private::Ok(Self { #(#idents: __reader.field::<#checked, _>(<Self as #dsl::Row>::FIELDS, #positions)?,)* })
                    }
                }


            };
        }
    }

    fn definitions(&self) -> Vec<TokenStream> {
        let dsl = self.dsl;
        let aliases = aliases(self.fields.iter().map(|field| field.name.text.as_str()));
        let define = |(field, alias): (&Field<'_>, String)| {
            let (options, ty, text) = (&field.options, self.checked(field), &field.name.text);

            let [primary_key, unique] =
                [options.primary_key, options.unique].map(|flag| flag.is_some());
            let filled = match (options.computed, options.generated, options.trigger) {
                (Some(_), ..) => quote!(Computed),
                (None, Some(_), _) => quote!(Generated),
                (None, None, Some(_)) => quote!(Trigger),
                (None, None, None) => quote!(Given),
            };
            let sql_type = optional(options.sql_type.as_ref(), dsl);
            let field = syn::ext::IdentExt::unraw(field.ident).to_string();
            let name = name_of(text, &alias);
            let updated = options
                .updated
                .map(|span| quote::quote_spanned!(span=> .updated()));
            let form = (options.sqlite.as_ref()).map(|form| quote::quote_spanned!(form.span()=> .in_form(#dsl::__private::StoredForm::#form)));
            quote!(#dsl::__private::column::<#ty>(#field, #dsl::__private::Name::#name, #primary_key, #unique, #dsl::__private::Filled::#filled, #sql_type) #updated #form)
        };
        self.fields.iter().zip(aliases).map(define).collect()
    }
}

/// The call that makes a column's `Name`.
fn name_of(text: &str, alias: &str) -> TokenStream {
    /// The length of the array that `Name::simple` takes.
    const SHORT_NAME: usize = 24;
    let is_simple = text
        .bytes()
        .all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'));
    if !is_simple || text != alias || text.len() > SHORT_NAME {
        return quote!(new(#text, #alias));
    }
    let mut padded = text.as_bytes().to_vec();
    padded.resize(SHORT_NAME, 0);
    let padded = proc_macro2::Literal::byte_string(&padded);
    quote!(simple(#text, *#padded))
}
