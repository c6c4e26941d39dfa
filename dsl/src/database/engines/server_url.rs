//! Takes the TLS settings out of a server's URL, since neither driver knows them all. The rest is the driver's to read.

use std::fmt::Display;

use percent_encoding::percent_decode_str;

use crate::error::{Error, Result};

/// What a URL asks of TLS, from least to most.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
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

pub(super) struct ServerUrl {
    /// Without the TLS settings.
    pub(super) for_driver: String,
    /// `None` if the URL says nothing.
    pub(super) mode: Option<Mode>,
    /// The paths of PEM files. With no authority of its own, a URL trusts the public ones.
    pub(super) authority: Option<String>,
    pub(super) identity: Option<(String, String)>,
}

impl ServerUrl {
    /// `rest` follows the scheme's colon. Both engines' names for each setting are accepted.
    pub(super) fn parse(scheme: &str, rest: &str) -> Result<Self> {
        let (address, parameters) = rest.rsplit_once('?').unwrap_or((rest, ""));
        let (mut mode, mut authority, mut certificate, mut key, mut others) =
            (None, None, None, None, Vec::new());
        for parameter in parameters
            .split('&')
            .filter(|parameter| !parameter.is_empty())
        {
            let (name, value) = parameter.split_once('=').unwrap_or((parameter, ""));
            let value = Some(percent_decode_str(value).decode_utf8_lossy().into_owned());
            match name.replace(['-', '_'], "").to_lowercase().as_str() {
                "sslmode" => mode = value.as_deref().map(parse_mode).transpose()?,
                "sslrootcert" | "sslca" => authority = value,
                "sslcert" => certificate = value,
                "sslkey" => key = value,
                _ => others.push(parameter),
            }
        }
        let mode = match (mode, authority.as_deref()) {
            // A public authority vouches for a name, so without the name it would vouch for anyone.
            (None | Some(Mode::Prefer | Mode::Require | Mode::VerifyAuthority), Some("system"))
            | (Some(Mode::VerifyAuthority), None) => Some(Mode::VerifyHost),
            (None | Some(Mode::Prefer | Mode::Require), Some(_)) => Some(Mode::VerifyAuthority),
            (None, None) if certificate.is_some() => Some(Mode::Require),
            _ => mode,
        };
        if mode >= Some(Mode::Require) {
            need_tls()?;
        }
        if certificate.is_some() != key.is_some() {
            return Err(Error::configuration(
                "`sslcert` and `sslkey` must be given together",
            ));
        }
        let separator = if others.is_empty() { "" } else { "?" };
        Ok(Self {
            for_driver: format!("{scheme}:{address}{separator}{}", others.join("&")),
            mode,
            authority: authority.filter(|path| path != "system"),
            identity: certificate.zip(key),
        })
    }

    /// A driver quotes the part that it cannot read. That may be the end of a password that holds a `?` or an `@`.
    pub(super) fn invalid(&self, reason: impl Display) -> Error {
        let has_stray_sign = self
            .for_driver
            .split_once('?')
            .is_some_and(|(_, parameters)| parameters.contains('@'));
        Error::configuration(match has_stray_sign {
            true => "the URL is not valid; in a password, write `?` as `%3F` and `@` as `%40`"
                .to_owned(),
            false => format!("the URL is not valid: {reason}"),
        })
    }
}

pub(super) fn need_tls() -> Result<()> {
    match cfg!(feature = "tls") {
        true => Ok(()),
        false => Err(Error::configuration(
            "the URL requires TLS, which needs the feature `tls` of dsl",
        )),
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

#[cfg(feature = "tls")]
pub(super) fn read_pem(path: &str) -> Result<Vec<u8>> {
    std::fs::read(path)
        .map_err(|error| Error::configuration(format!("cannot read {path}: {error}")))
}

/// The program's own choice, if it has installed one. Otherwise it is *ring*, which builds in seconds.
#[cfg(feature = "tls")]
#[allow(
    deprecated,
    reason = "it lacks post-quantum key exchange; a program that wants that installs its own provider"
)]
pub(super) fn cryptography() -> rustls::crypto::CryptoProvider {
    rustls::crypto::CryptoProvider::get_default()
        .map_or_else(rustls::crypto::ring::default_provider, |chosen| {
            chosen.as_ref().clone()
        })
}
