//! The macros of the `dsl` crate. Use them through that crate, which documents them.

mod constraints;
mod expand;
mod migrations;
mod naming;
mod parse;
mod validate;

use proc_macro::TokenStream;
use syn::{DeriveInput, parse_macro_input};

use parse::Derive;

/// Maps a struct to a table.
#[proc_macro_derive(Table, attributes(dsl))]
pub fn derive_table(input: TokenStream) -> TokenStream {
    expand::derive(&parse_macro_input!(input as DeriveInput), Derive::Table).into()
}

/// Makes a struct a query's result.
#[proc_macro_derive(Row, attributes(dsl))]
pub fn derive_row(input: TokenStream) -> TokenStream {
    expand::derive(&parse_macro_input!(input as DeriveInput), Derive::Row).into()
}

/// Makes a newtype or an enum a column's type.
#[proc_macro_derive(SqlType, attributes(dsl))]
pub fn derive_sql_type(input: TokenStream) -> TokenStream {
    expand::derive(&parse_macro_input!(input as DeriveInput), Derive::SqlType).into()
}

/// Makes a struct a part of a table's row, to insert or to update from.
#[proc_macro_derive(Form, attributes(dsl))]
pub fn derive_form(input: TokenStream) -> TokenStream {
    expand::form::derive(&parse_macro_input!(input as DeriveInput)).into()
}

/// Embeds a crate's migrations.
#[proc_macro]
pub fn migrations(input: TokenStream) -> TokenStream {
    let code = migrations::expand(parse_macro_input!(input as migrations::Input));
    code.unwrap_or_else(syn::Error::into_compile_error).into()
}
