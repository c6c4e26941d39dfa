//! `Form`: some of a table's fields, to insert or to update from.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Data, DataStruct, DeriveInput, Error, Fields};

use super::library;
use crate::parse::Options;

/// The hexadecimal digits of a field's position. No engine allows 4,096 columns.
const POSITION_DIGITS: usize = 3;
/// How many missing fields are looked for. The library's `Named` takes this many, and of the last it only says that there are more.
const WALKS: usize = 7;

pub(crate) fn derive(input: &DeriveInput) -> TokenStream {
    let mut errors = Vec::new();
    let options = Options::parse(&input.attrs, &["of", "crate"], &mut errors);
    let code = match (&input.data, &options.of) {
        (
            Data::Struct(DataStruct {
                fields: fields @ Fields::Named(_),
                ..
            }),
            Some(table),
        ) => {
            for field in fields {
                Options::parse(&field.attrs, &[], &mut errors);
            }
            expand(input, fields, &quote!(#table), &library(&options))
        }
        (_, Some(_)) => Error::new(
            input.ident.span(),
            "only a struct with named fields can be a form",
        )
        .into_compile_error(),
        (_, None) if errors.is_empty() => Error::new(
            input.ident.span(),
            "a form needs its table: add `#[dsl(of = YourTable)]`",
        )
        .into_compile_error(),
        (_, None) => TokenStream::new(),
    };
    errors
        .into_iter()
        .map(Error::into_compile_error)
        .chain([code])
        .collect()
}

fn expand(
    input: &DeriveInput,
    fields: &Fields,
    table: &TokenStream,
    dsl: &TokenStream,
) -> TokenStream {
    let (form, private) = (&input.ident, quote!(#dsl::__private));
    let definition = quote!(<#table as #dsl::Table>::TABLE);
    let idents = || fields.iter().flat_map(|field| &field.ident);
    let names = idents().map(|ident| ident.unraw().to_string());
    let pushed = fields.iter().map(|field| {
        let ident = &field.ident;
        let value = quote_spanned!(field.ty.span()=> &self.#ident);
        quote!(__values.field(__columns.#ident, #value);)
    });
    let checks = idents().map(|ident| {
        let name = ident.unraw().to_string();
        let message = format!("`{name}` is `computed`, so it is never written; leave it out of the form");
        quote_spanned!(ident.span()=> const _: () = ::core::assert!(!#private::is_computed(#definition, #name), #message);)
    });
    let missing = (0..WALKS).map(|walk| {
        (0..POSITION_DIGITS).fold(
            quote!(<#table as #dsl::Table>::__Names),
            |tree, depth| quote!(<#tree as #private::Branch<{ #private::digit(__MISSING[#walk], #depth) }>>::Rest),
        )
    });
    let (generics, arguments, bounds) = input.generics.split_for_impl();

    quote! {
        #(#checks)*

        const _: () = {
            const __MISSING: [#private::Option<::core::primitive::usize>; #WALKS] = #private::missing(#definition, &[#(#names),*]);

            #[automatically_derived]
            #[diagnostic::do_not_recommend]
            impl #generics #dsl::Form<#table> for #form #arguments #bounds {
                #[inline]
                fn __push_fields(&self, __values: &mut #private::Values) {
                    let __columns = #private::table_columns::<#table>();
                    #(#pushed)*
                }
            }

            #[automatically_derived]
            #[diagnostic::do_not_recommend]
            impl #generics #private::NewRow<#table> for #form #arguments #bounds {
                type Missing = <(#(#missing,)*) as #private::Named>::Names;
                const SENDS_GENERATED: bool = false;
                const IS_FORM: bool = true;

                #[inline]
                fn push_values(&self, __values: &mut #private::Values) {
                    #dsl::Form::<#table>::__push_fields(self, __values)
                }
            }
        };
    }
}
