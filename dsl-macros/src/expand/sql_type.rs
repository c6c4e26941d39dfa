//! `SqlType` for newtypes and enums.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{DataEnum, DeriveInput, Error, Fields};

use super::{checked_alias, optional, type_check};

use crate::parse::Options;
use crate::validate;

pub(super) fn newtype(
    input: &DeriveInput,
    fields: &Fields,
    dsl: &TokenStream,
    errors: &mut Vec<Error>,
) -> TokenStream {
    let name = &input.ident;
    let Some((field, member)) = fields.iter().zip(fields.members()).next() else {
        return TokenStream::new();
    };
    Options::parse(&field.attrs, &[], errors);
    let (alias, ty) = (checked_alias(input), &field.ty);
    let inner = quote!(#alias<#ty>);
    let type_check = type_check(input, [ty].into_iter(), &quote!(content), dsl);
    quote! {
        #type_check
        #[automatically_derived]
        #[diagnostic::do_not_recommend]
        impl #dsl::SqlType for #name {
            type Repr = <#inner as #dsl::SqlType>::Repr;
            const TYPE: #dsl::__private::Type = <#inner as #dsl::SqlType>::TYPE;

            #[inline]
            fn to_repr(&self) -> Self::Repr {
                <#inner as #dsl::SqlType>::to_repr(&self.#member)
            }

            #[inline]
            fn from_repr(__repr: Self::Repr) -> #dsl::__private::Result<Self, #dsl::BoxError> {
                <#inner as #dsl::SqlType>::from_repr(__repr).map(|__inner| Self { #member: __inner })
            }
        }
    }
}

pub(super) fn text_enum(
    input: &DeriveInput,
    data: &DataEnum,
    options: &Options,
    dsl: &TokenStream,
    errors: &mut Vec<Error>,
) -> TokenStream {
    let name = &input.ident;
    let private = quote!(#dsl::__private);
    let case = options.rename_all;
    let variants: Vec<_> = data.variants.iter().map(|variant| &variant.ident).collect();
    let names: Vec<_> = data
        .variants
        .iter()
        .map(|variant| {
            Options::parse(&variant.attrs, &["rename"], errors).name(&variant.ident, case)
        })
        .collect();
    validate::distinct(names.iter(), "variants are stored as", errors);
    let labels: Vec<_> = names.iter().map(|name| &name.text).collect();
    let postgres_type = optional(options.postgres_type.as_ref(), dsl);
    let unknown = format!("expected one of {labels:?}");
    quote! {
        #[automatically_derived]
        #[diagnostic::do_not_recommend]
        impl #dsl::SqlType for #name {
            type Repr = #private::String;
            const TYPE: #private::Type = #private::Type::Defined(&#private::TypeDef::text_enum(#postgres_type, &[#(#labels),*]));

            fn to_repr(&self) -> #private::String {
                ::core::convert::From::from(match self { #(Self::#variants { .. } => #labels,)* })
            }

            fn from_repr(__label: #private::String) -> #private::Result<Self, #dsl::BoxError> {
                #(if __label == #labels { return #private::Ok(Self::#variants {}); })*
                #private::Err(::core::convert::From::from(#unknown))
            }
        }
    }
}
