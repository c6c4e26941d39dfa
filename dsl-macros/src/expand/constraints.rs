//! A table's defaults, indexes, references, lengths and checks.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Error, Ident, Path};

use super::record::Record;
use crate::constraints::{Action, DefaultValue, OnDelete};
use crate::parse::{Field, Options};

/// The entries of `TableDef::constraints`, and the items that check them when compiling.
#[derive(Default)]
pub(super) struct Constraints {
    pub(super) entries: Vec<TokenStream>,
    pub(super) checks: TokenStream,
    /// Each referenced table, the positions of the fields that reference it, and its own fields that `to` names.
    references: Vec<(TokenStream, Vec<usize>, Vec<String>)>,
}

pub(super) fn expand(
    record: &Record<'_>,
    options: &Options,
    errors: &mut Vec<Error>,
) -> Constraints {
    let mut all = Constraints::default();
    for (at, field) in record.fields.iter().enumerate() {
        all.add_default(record, at, field, errors);
        if field.options.index.is_some() {
            all.add_index(record, &[at], false);
        }
        all.add_checks(record, &field.options);
        all.add_length(record, at, field, errors);
        let to = field.options.to.as_deref().unwrap_or_default();
        if let (None, [first, ..]) = (&field.options.references, to) {
            errors.push(Error::new(
                first.span(),
                "`to` needs `references = Parent` beside it",
            ));
        }
        match (&field.options.references, field.options.on_delete) {
            (Some(parent), on_delete) => all.add_reference(record, &[at], (parent, to), on_delete),
            (None, Some(on_delete)) => errors.push(Error::new(
                on_delete.span,
                "`on_delete` needs `references = Parent` beside it",
            )),
            (None, None) => {}
        }
    }
    for index in &options.indexes {
        match positions(record, &index.fields) {
            Ok(columns) => all.add_index(record, &columns, index.is_unique),
            Err(error) => errors.push(error),
        }
    }
    for reference in &options.composite_references {
        match positions(record, &reference.fields) {
            Ok(columns) => all.add_reference(
                record,
                &columns,
                (&reference.parent, &reference.to),
                reference.on_delete,
            ),
            Err(error) => errors.push(error),
        }
    }
    all.add_checks(record, options);
    all.add_relations(record);
    all
}

fn positions(record: &Record<'_>, names: &[Ident]) -> syn::Result<Vec<usize>> {
    let mut positions = Vec::new();
    for name in names {
        match record.fields.iter().position(|field| field.ident == name) {
            Some(at) if positions.contains(&at) => {
                return Err(Error::new(name.span(), format!("`{name}` is given twice")));
            }
            Some(at) => positions.push(at),
            None => {
                return Err(Error::new(
                    name.span(),
                    format!("`{}` has no field `{name}`", record.input.ident),
                ));
            }
        }
    }
    Ok(positions)
}

impl Constraints {
    fn add_default(
        &mut self,
        record: &Record<'_>,
        at: usize,
        field: &Field<'_>,
        errors: &mut Vec<Error>,
    ) {
        let Some((default, span)) = &field.options.default else {
            return;
        };
        if field.options.computed.is_some() {
            return errors.push(Error::new(*span, "a `computed` column has no default"));
        }
        let (dsl, ty) = (record.dsl, record.checked(field));
        let private = quote!(#dsl::__private);
        let value = match default {
            DefaultValue::Unknown => quote!(Unknown),
            DefaultValue::Bool(value) => quote!(Bool(#value)),
            DefaultValue::Number(digits) => quote!(Number(#digits)),
            DefaultValue::Text(text) => quote!(Text(#text)),
            DefaultValue::EmptyArray => quote!(EmptyArray),
            DefaultValue::Constant(path) => {
                quote!(Constant(#private::Later(|| #private::constant_default::<#ty>(#path))))
            }
        };
        let value = quote!(#private::DefaultValue::#value);
        if !matches!(default, DefaultValue::Unknown | DefaultValue::Constant(_)) {
            let message = format!(
                "this default is no value of the field `{}`; write a literal of its type",
                field.ident
            );
            self.checks.extend(quote_spanned!(*span=> const _: () = ::core::assert!(#private::default_fits::<#ty>(&#value), #message);));
        }
        self.entries
            .push(quote!(#private::Constraint::Default { column: #at, value: #value }));
    }

    fn add_checks(&mut self, Record { dsl, .. }: &Record<'_>, options: &Options) {
        let checks = options.checks.iter();
        self.entries
            .extend(checks.map(|condition| quote!(#dsl::__private::Constraint::Check(#condition))));
    }

    fn add_length(
        &mut self,
        record: &Record<'_>,
        at: usize,
        field: &Field<'_>,
        errors: &mut Vec<Error>,
    ) {
        /// The longest VARCHAR of MariaDB and MySQL.
        const MOST: u32 = 16_383;
        let Some(given) = &field.options.max_length else {
            return;
        };
        let letters = given.base10_parse::<u32>().unwrap_or_default();
        if field.options.sql_type.is_some() {
            errors.push(Error::new(
                given.span(),
                "`max_length` chooses the column's type; remove it or the `sql_type`",
            ));
        } else if !(1..=MOST).contains(&letters) {
            errors.push(Error::new(
                given.span(),
                format!("`max_length` must be from 1 to {MOST}; for more, use `check`"),
            ));
        }
        let (dsl, ty) = (record.dsl, record.checked(field));
        self.checks.extend(quote_spanned! {given.span()=>
            const _: () = ::core::assert!(#dsl::__private::is_plain_text::<#ty>(), "`max_length` needs a field that is a `String`");
        });
        self.entries.push(
            quote!(#dsl::__private::Constraint::MaxLength { column: #at, letters: #letters }),
        );
    }

    fn add_index(&mut self, Record { dsl, .. }: &Record<'_>, columns: &[usize], is_unique: bool) {
        self.entries.push(quote!(#dsl::__private::Constraint::Index { columns: &[#(#columns),*], is_unique: #is_unique }));
    }

    /// What `belongs_to` and `belonging_to` need, on the child's side.
    fn add_relations(&mut self, record: &Record<'_>) {
        let (dsl, table) = (record.dsl, &record.input.ident);
        let columns = format_ident!("{}Columns", table.unraw());
        for (at, (parent, fields, to)) in self.references.iter().enumerate() {
            let is_same =
                |(other, ..): &&(TokenStream, _, _)| other.to_string() == parent.to_string();
            if self
                .references
                .iter()
                .take(at)
                .any(|earlier| is_same(&earlier))
            {
                continue;
            }
            let count = if self.references.iter().filter(is_same).count() == 1 {
                quote!(One)
            } else {
                quote!(Several)
            };
            let null = fields.iter().fold(quote!(#dsl::NotNull), |null, at| {
                let ty = record.checked(&record.fields[*at]);
                quote!(<#null as #dsl::Nullness>::Or<<#ty as #dsl::Value>::Null>)
            });
            // The last argument keeps two names of one table from giving two equal impls.
            self.checks.extend(quote! {
                #[automatically_derived]
                #[diagnostic::do_not_recommend]
                impl #dsl::__private::References<#parent, [(); #at]> for #table {
                    type Null = #null;
                    type Count = #dsl::__private::#count;
                    const COLUMNS: &'static [::core::primitive::usize] = &[#(#fields),*];
                    const TO: &'static [&'static ::core::primitive::str] = &[#(#to),*];
                }
            });
        }
        if !self.references.is_empty() {
            self.checks.extend(quote! {
                #[automatically_derived]
                impl<__N: #dsl::Nullness> #dsl::BelongsTo for #columns<__N> {}
                #[automatically_derived]
                impl #dsl::BelongingTo for #table {}
            });
        }
    }

    fn add_reference(
        &mut self,
        record: &Record<'_>,
        columns: &[usize],
        (parent, to): (&Path, &[Ident]),
        on_delete: Option<OnDelete>,
    ) {
        let (dsl, table) = (record.dsl, &record.input.ident);
        let private = quote!(#dsl::__private);
        let span = parent.span();
        let parent = if parent.is_ident("Self") {
            quote_spanned!(span=> #table)
        } else {
            quote!(#parent)
        };
        let types: Vec<_> = columns
            .iter()
            .map(|at| record.checked(&record.fields[*at]))
            .collect();
        let action = on_delete.map_or(quote!(None), |OnDelete { action, span }| {
            if action == Action::SetNull {
                self.checks.extend(quote_spanned! {span=>
                    const _: () = ::core::assert!(#(#private::is_nullable::<#types>())&&*, "`set_null` needs a field that is an `Option`");
                });
            }
            match action {
                Action::NoAction => quote!(Some(#private::OnDelete::NoAction)),
                Action::Restrict => quote!(Some(#private::OnDelete::Restrict)),
                Action::Cascade => quote!(Some(#private::OnDelete::Cascade)),
                Action::SetNull => quote!(Some(#private::OnDelete::SetNull)),
            }
        });
        let names: Vec<_> = to.iter().map(|field| field.unraw().to_string()).collect();
        let definition = match to.first() {
            None => quote_spanned!(span=> #private::parent::<#parent, (#(#types,)*)>),
            Some(first) => {
                let own = quote!(<#table as #dsl::Table>::TABLE);
                let parents = quote_spanned!(span=> <#parent as #dsl::Table>::TABLE);
                self.checks.extend(quote_spanned! {first.span()=>
                    const _: () = if let #private::Some(problem) = #private::check_reference(#own, &[#(#columns),*], #parents, &[#(#names),*]) {
                        ::core::panic!("{}", problem)
                    };
                });
                quote!(#private::table_of::<#parent>)
            }
        };
        self.references
            .push((parent.clone(), columns.to_vec(), names.clone()));
        self.entries.push(quote! {
            #private::Constraint::Reference { columns: &[#(#columns),*], parent: #private::Later(#definition), to: &[#(#names),*], on_delete: #private::#action }
        });
    }
}
