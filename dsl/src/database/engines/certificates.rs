//! The certificates and the cryptography that both drivers use for TLS.

use std::fmt::Display;

use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;

use super::server_url::Authority;
use crate::error::{Error, Result};

impl Authority {
    /// `None` for those that are built in.
    pub(super) fn certificates(&self) -> Result<Option<Vec<CertificateDer<'static>>>> {
        match self {
            Self::BuiltIn => Ok(None),
            Self::File(path) => certificates_in(path).map(Some),
            Self::System => match rustls_native_certs::load_native_certs().certs {
                found if found.is_empty() => {
                    Err(unusable("the system's store holds no certificate"))
                }
                found => Ok(Some(found)),
            },
        }
    }
}

pub(super) fn certificates_in(path: &str) -> Result<Vec<CertificateDer<'static>>> {
    CertificateDer::pem_slice_iter(&read_pem(path)?)
        .collect::<Result<Vec<_>, _>>()
        .ok()
        .filter(|found| !found.is_empty())
        .ok_or_else(|| unusable(format!("{path} holds no certificate")))
}

pub(super) fn read_pem(path: &str) -> Result<Vec<u8>> {
    std::fs::read(path)
        .map_err(|error| Error::configuration(format!("cannot read {path}: {error}")))
}

pub(super) fn unusable(reason: impl Display) -> Error {
    Error::configuration(format!("the TLS settings cannot be used: {reason}"))
}

/// The program's own choice, if it has installed one. Otherwise it is *ring*, which builds in seconds.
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
