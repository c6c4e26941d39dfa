//! `migrations!`, which embeds the files that `migrations/index` lists.

use std::path::Path;

use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Attribute, Error, Ident, Token, Type, Visibility};

/// `$crate, pub NAME = [A, B]`.
pub(crate) struct Input {
    dsl: proc_macro2::TokenTree,
    attributes: Vec<Attribute>,
    visibility: Visibility,
    name: Ident,
    tables: Punctuated<Type, Token![,]>,
}

impl Parse for Input {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let (dsl, _) = (input.parse()?, input.parse::<Token![,]>()?);
        let (attributes, visibility, name) = (
            input.call(Attribute::parse_outer)?,
            input.parse()?,
            input.parse()?,
        );
        input.parse::<Token![=]>()?;
        let list;
        syn::bracketed!(list in input);
        Ok(Self {
            dsl,
            attributes,
            visibility,
            name,
            tables: Punctuated::parse_terminated(&list)?,
        })
    }
}

pub(crate) fn expand(
    Input {
        dsl,
        attributes,
        visibility,
        name,
        tables,
    }: Input,
) -> syn::Result<TokenStream> {
    let error = |message: String| Error::new(name.span(), message);
    let root = std::env::var("CARGO_MANIFEST_DIR")
        .map_err(|_| error("`migrations!` needs Cargo".to_owned()))?;
    let folder = Path::new(&root).join("migrations");
    // With no index to embed, nothing would make Cargo build the program again once there is one.
    let index = std::fs::read_to_string(folder.join("index"))
        .map_err(|cause| error(format!("cannot read `migrations/index` ({cause}); in the crate's folder, run `dsl migrate new start`")))?;
    let (mut files, mut listed) = (Vec::new(), Vec::new());
    for (line, number) in index
        .trim_start_matches('\u{FEFF}')
        .lines()
        .map(str::trim)
        .zip(1..)
        .filter(|(line, _)| !line.is_empty())
    {
        let migration = line.strip_suffix(".toml").unwrap_or(line);
        let path = format!("/migrations/{migration}.toml");
        if !folder.join(format!("{migration}.toml")).is_file() {
            return Err(error(format!(
                "line {number} of `migrations/index` is `{line}`, but there is no such file"
            )));
        }
        listed.push(format!("{migration}.toml"));
        files.push(quote!((Borrowed(#migration), Borrowed(::core::include_str!(::core::concat!(::core::env!("CARGO_MANIFEST_DIR"), #path))))));
    }
    // A merge can lose a line of the index, and that migration would then never run.
    for entry in std::fs::read_dir(&folder).into_iter().flatten().flatten() {
        let file = entry.file_name().to_string_lossy().into_owned();
        if file.ends_with(".toml") && !listed.contains(&file) {
            return Err(error(format!(
                "`migrations/index` does not list `{file}`; add its name there, or remove it"
            )));
        }
    }
    let tables = tables.iter();
    Ok(quote! {
        #(#attributes)*
        #visibility static #name: #dsl::Migrations = {
            use ::std::borrow::Cow::{self, Borrowed};
            // This makes Cargo build the program again when a file is added.
            const _: &[u8] = ::core::include_bytes!(::core::concat!(::core::env!("CARGO_MANIFEST_DIR"), "/migrations/index"));
            static FILES: &[(Cow<'static, str>, Cow<'static, str>)] = &[#(#files),*];
            #dsl::Migrations::__new(Borrowed(FILES), &[#(<#tables as #dsl::Table>::TABLE),*])
        };

        #[test]
        fn dsl_migrations_match_the_structs() {
            if let ::core::result::Result::Err(reason) = #name.__test(::core::env!("CARGO_MANIFEST_DIR")) {
                ::core::panic!("{reason}");
            }
        }
    })
}
