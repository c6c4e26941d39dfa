//! `SqlType` for newtypes and enums.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{DataEnum, DeriveInput, Error, Fields, Ident};

use super::{checked_alias, optional, type_check};

use crate::parse::Options;
use crate::validate;

pub(super) fn newtype(
    input: &DeriveInput,
    fields: &Fields,
    options: &Options,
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
    let private = quote!(#dsl::__private);
    let name_type = quote!(#private::Option<&'static ::core::primitive::str>);
    let (sql_type, check) = match &options.postgres_type {
        Some(given) => (
            quote!(const POSTGRES_TYPE: #name_type = #private::Some(#given);),
            quote_spanned!(ty.span()=> const _: () = #private::named_type::<#inner>();),
        ),
        None => (
            quote! {
                const POSTGRES_TYPE: #name_type = <#inner as #dsl::SqlType>::POSTGRES_TYPE;
                const TYPE: #private::Type = <#inner as #dsl::SqlType>::TYPE;
                const __VARIANTS: #private::Variants = <#inner as #dsl::SqlType>::__VARIANTS;
            },
            TokenStream::new(),
        ),
    };
    quote! {
        #type_check
        #check
        #[automatically_derived]
        #[diagnostic::do_not_recommend]
        impl #dsl::SqlType for #name {
            type Repr = <#inner as #dsl::SqlType>::Repr;
            #sql_type

            #[inline]
            fn to_repr(&self) -> Self::Repr {
                <#inner as #private::Wraps<#ty>>::content_to_repr(&self.#member)
            }

            #[inline]
            fn from_repr(__repr: Self::Repr) -> #dsl::__private::Result<Self, #dsl::BoxError> {
                <#inner as #dsl::SqlType>::from_repr(__repr).map(|__inner| Self { #member: <#inner as #private::StandsFor<#ty>>::into_field(__inner) })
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
    let (mut variants, mut names, mut other) = (Vec::new(), Vec::new(), None);
    for variant in &data.variants {
        let options = Options::of_variant(variant, errors);
        if options.other.is_some() {
            other = Some(&variant.ident);
        } else {
            variants.push(&variant.ident);
            names.push(options.name(&variant.ident, case));
        }
    }
    validate::distinct(names.iter(), "variants are stored as", errors);
    let labels: Vec<_> = names.iter().map(|name| &name.text).collect();
    let postgres_type = optional(options.postgres_type.as_ref(), dsl);
    let is_open = other.is_some();
    let write_other = other.map(|other| quote!(#name::#other(__label) => __label.as_str(),));
    let read_other = match other {
        Some(other) => quote!(#private::Ok(#name::#other(__label))),
        None => {
            let unknown = format!("expected one of {labels:?}");
            quote!(#private::Err(::core::convert::From::from(#unknown)))
        }
    };
    quote! {
        #[automatically_derived]
        #[diagnostic::do_not_recommend]
        impl #dsl::SqlType for #name {
            type Repr = #private::String;
            const POSTGRES_TYPE: #private::Option<&'static ::core::primitive::str> = #postgres_type;
            const TYPE: #private::Type = #private::Type::Defined(&#private::TypeDef::text_enum(#postgres_type, &[#(#labels),*], #is_open));

            fn to_repr(&self) -> #private::String {
                ::core::convert::From::from(match self { #(#name::#variants { .. } => #labels,)* #write_other })
            }

            fn from_repr(__label: #private::String) -> #private::Result<Self, #dsl::BoxError> {
                #(if __label == #labels { return #private::Ok(#name::#variants {}); })*
                #read_other
            }
        }
    }
}

/// An enum that is stored as its discriminant.
pub(super) fn integer_enum(
    input: &DeriveInput,
    data: &DataEnum,
    repr: &Ident,
    options: &Options,
    dsl: &TokenStream,
    errors: &mut Vec<Error>,
) -> TokenStream {
    let (name, private) = (&input.ident, quote!(#dsl::__private));
    if options.postgres_type.is_some() || options.rename_all.is_some() {
        errors.push(Error::new(repr.span(), "an enum with `repr` is stored as a number, so it takes no `postgres_type` or `rename_all`"));
    }
    let variants: Vec<_> = data.variants.iter().map(|variant| &variant.ident).collect();
    for variant in &data.variants {
        Options::parse(&variant.attrs, &[], errors);
    }
    let (integer, wide) = (
        quote!(::core::primitive::#repr),
        quote!(::core::primitive::i128),
    );
    let checks = variants.iter().map(|variant| {
        let message = format!("the number of `{variant}` does not fit `{repr}`; choose a wider `repr`");
        quote_spanned!(variant.span()=> const _: () = ::core::assert!(#name::#variant as #integer as #wide == #name::#variant as #wide, #message);)
    });
    let labels = variants.iter().map(|variant| variant.unraw().to_string());
    let unknown = format!("no variant of `{name}` has this number");
    quote! {
        #(#checks)*

        #[automatically_derived]
        #[diagnostic::do_not_recommend]
        impl #dsl::SqlType for #name {
            type Repr = #integer;
            const __VARIANTS: #private::Variants = &[#((#labels, #name::#variants as ::core::primitive::i64)),*];

            fn to_repr(&self) -> #integer {
                match self { #(#name::#variants => #name::#variants as #integer,)* }
            }

            fn from_repr(__number: #integer) -> #private::Result<Self, #dsl::BoxError> {
                #(if __number == #name::#variants as #integer { return #private::Ok(#name::#variants); })*
                #private::Err(::core::convert::From::from(#unknown))
            }
        }
    }
}
