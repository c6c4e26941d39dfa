//! What the URLs of both kinds of server share: their parameters, and their settings for TLS.

use std::fmt::Display;

use percent_encoding::percent_decode_str;

use crate::error::{Error, Result};

/// What a URL asks of TLS, from least to most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mode {
    Disable,
    /// Encrypt if the server can.
    Prefer,
    /// Encrypt, whoever answers.
    Require,
    /// The certificate must come from a trusted authority.
    VerifyAuthority,
    /// It must also name the host.
    VerifyHost,
}

/// Who may vouch for the server.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Authority {
    /// The public authorities that are built into the program.
    BuiltIn,
    /// Those that the operating system trusts.
    System,
    /// The path of a PEM file.
    File(String),
}

#[cfg_attr(not(feature = "tls"), allow(dead_code))]
pub(super) struct Tls {
    pub(super) mode: Mode,
    pub(super) authority: Authority,
    /// The paths of the client's certificate and of its key.
    pub(super) identity: Option<(String, String)>,
}

/// A URL's parameters, decoded. Each is taken out as it is obeyed, so that none can be overlooked.
pub(super) struct Parameters {
    pub(super) pairs: Vec<(String, String)>,
    /// The text may be the end of a password that holds a `?` or an `@`, so no error may quote it.
    may_be_secret: bool,
}

impl Parameters {
    /// Gives the text before the parameters too.
    pub(super) fn split_off(url: &str) -> Result<(&str, Self)> {
        let (address, text) = url.rsplit_once('?').unwrap_or((url, ""));
        let mut parameters = Self {
            pairs: Vec::new(),
            may_be_secret: text.contains('@'),
        };
        for pair in text.split('&').filter(|pair| !pair.is_empty()) {
            let (name, value) = pair
                .split_once('=')
                .ok_or_else(|| parameters.invalid(format!("`{pair}` has no value")))?;
            parameters.pairs.push((decoded(name)?, decoded(value)?));
        }
        Ok((address, parameters))
    }

    /// The last value of a parameter. Case, `-` and `_` do not count in its name, so both engines' spellings serve.
    pub(super) fn take(&mut self, name: &str) -> Option<String> {
        let taken = self
            .pairs
            .extract_if(.., |(given, _)| is_same_name(given, name));
        taken.last().map(|(_, value)| value)
    }

    /// Gives a parameter a value, unless it has one.
    pub(super) fn or_insert(&mut self, name: &str, value: String) {
        if !self
            .pairs
            .iter()
            .any(|(given, _)| is_same_name(given, name))
        {
            self.pairs.push((name.to_owned(), value));
        }
    }

    pub(super) fn parsed<T: std::str::FromStr>(&mut self, name: &str) -> Result<Option<T>> {
        self.take(name)
            .map(|text| {
                text.parse()
                    .map_err(|_| self.invalid(format!("`{name}` has a value of the wrong kind")))
            })
            .transpose()
    }

    /// Takes a parameter that may only ask for what we do anyway.
    pub(super) fn allow_only(&mut self, name: &str, values: &[&str]) -> Result<()> {
        match self.take(name) {
            Some(given)
                if !values
                    .iter()
                    .any(|value| value.eq_ignore_ascii_case(&given)) =>
            {
                Err(self.invalid(format!("`{name}` can only be `{}`", values.join("` or `"))))
            }
            _ => Ok(()),
        }
    }

    /// Takes the settings for TLS. `least` is what the driver's own parameters ask for.
    pub(super) fn take_tls(&mut self, least: Option<Mode>) -> Result<Tls> {
        let asked = self
            .take("sslmode")
            .as_deref()
            .map(parse_mode)
            .transpose()?;
        if asked == Some(Mode::Disable) && least.is_some() {
            return Err(self.invalid("`sslmode` turns TLS off, and another parameter asks for it"));
        }
        let by_other_name = self.take("sslrootcert");
        let authority = match self.take("sslca").or(by_other_name) {
            None => Authority::BuiltIn,
            Some(path) if path == "system" => Authority::System,
            Some(path) => Authority::File(path),
        };
        let (certificate, key) = (self.take("sslcert"), self.take("sslkey"));
        if certificate.is_some() != key.is_some() {
            return Err(Error::configuration(
                "`sslcert` and `sslkey` must be given together",
            ));
        }
        let mode = match (asked.max(least), &authority) {
            (Some(Mode::Disable), _) => Mode::Disable,
            // A public authority vouches for a name, so without the name it would vouch for anyone.
            (_, Authority::System) | (Some(Mode::VerifyAuthority), Authority::BuiltIn) => {
                Mode::VerifyHost
            }
            (mode, Authority::File(_)) => mode.unwrap_or(Mode::Prefer).max(Mode::VerifyAuthority),
            (None, _) if certificate.is_some() => Mode::Require,
            (mode, _) => mode.unwrap_or(Mode::Prefer),
        };
        if mode >= Mode::Require && !cfg!(feature = "tls") {
            return Err(Error::configuration(
                "the URL requires TLS, which needs the feature `tls` of dsl",
            ));
        }
        Ok(Tls {
            mode: if cfg!(feature = "tls") {
                mode
            } else {
                Mode::Disable
            },
            authority,
            identity: certificate.zip(key),
        })
    }

    pub(super) fn invalid(&self, reason: impl Display) -> Error {
        Error::configuration(match self.may_be_secret {
            true => "the URL is not valid; in a password, write `?` as `%3F` and `@` as `%40`"
                .to_owned(),
            false => format!("the URL is not valid: {reason}"),
        })
    }
}

fn is_same_name(a: &str, b: &str) -> bool {
    let plain = |name: &str| name.replace(['-', '_'], "").to_lowercase();
    plain(a) == plain(b)
}

pub(super) fn decoded(text: &str) -> Result<String> {
    let decoded = percent_decode_str(text).decode_utf8();
    decoded.map(Into::into).map_err(|_| {
        Error::configuration("the URL is not valid: it has an escape that is not UTF-8")
    })
}

/// An environment variable. An empty one counts as not set.
pub(super) fn variable(name: &str) -> Result<Option<String>> {
    match std::env::var(name) {
        Err(std::env::VarError::NotUnicode(_)) => {
            Err(Error::configuration(format!("`{name}` is not UTF-8")))
        }
        found => Ok(found.ok().filter(|value| !value.is_empty())),
    }
}

fn parse_mode(text: &str) -> Result<Mode> {
    Ok(match text.replace('_', "-").to_lowercase().as_str() {
        "disable" | "disabled" => Mode::Disable,
        "allow" | "prefer" | "preferred" => Mode::Prefer,
        "require" | "required" => Mode::Require,
        "verify-ca" => Mode::VerifyAuthority,
        "verify-full" | "verify-identity" => Mode::VerifyHost,
        _ => {
            return Err(Error::configuration(
                "`sslmode` must be `disable`, `prefer`, `require`, `verify-ca` or `verify-full`",
            ));
        }
    })
}
