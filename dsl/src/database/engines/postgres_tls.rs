//! TLS for PostgreSQL, with as much checking of the server's certificate as the URL asks.

use std::fmt::Display;
use std::sync::Arc;

use rustls::client::WebPkiServerVerifier;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme,
};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::server_url::{Mode, ServerUrl, cryptography, read_pem};
use crate::error::{Error, Result};

pub(super) fn connector(url: &ServerUrl) -> Result<MakeRustlsConnect> {
    let provider = Arc::new(cryptography());
    let mut roots = RootCertStore::empty();
    match &url.authority {
        Some(path) => certificates(path)?
            .into_iter()
            .try_for_each(|root| roots.add(root))
            .map_err(unusable)?,
        None => roots.extend(webpki_roots::TLS_SERVER_ROOTS.iter().cloned()),
    }
    let verifier = Verifier {
        full: WebPkiServerVerifier::builder_with_provider(roots.into(), provider.clone())
            .build()
            .map_err(unusable)?,
        mode: url.mode.unwrap_or(Mode::Prefer),
    };
    let config = ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .map_err(unusable)?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier));
    Ok(MakeRustlsConnect::new(match &url.identity {
        Some((certificate, key)) => {
            let key = PrivateKeyDer::from_pem_slice(&read_pem(key)?)
                .map_err(|_| unusable(format!("{key} holds no private key")))?;
            config
                .with_client_auth_cert(certificates(certificate)?, key)
                .map_err(unusable)?
        }
        None => config.with_no_client_auth(),
    }))
}

fn certificates(path: &str) -> Result<Vec<CertificateDer<'static>>> {
    CertificateDer::pem_slice_iter(&read_pem(path)?)
        .collect::<Result<Vec<_>, _>>()
        .ok()
        .filter(|found| !found.is_empty())
        .ok_or_else(|| unusable(format!("{path} holds no certificate")))
}

fn unusable(reason: impl Display) -> Error {
    Error::configuration(format!("the TLS settings cannot be used: {reason}"))
}

#[derive(Debug)]
struct Verifier {
    full: Arc<WebPkiServerVerifier>,
    mode: Mode,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        if self.mode < Mode::VerifyAuthority {
            return Ok(ServerCertVerified::assertion());
        }
        match self
            .full
            .verify_server_cert(certificate, intermediates, name, ocsp, now)
        {
            // The name is checked last, so the authority has passed.
            Err(rustls::Error::InvalidCertificate(
                CertificateError::NotValidForName | CertificateError::NotValidForNameContext { .. },
            )) if self.mode == Mode::VerifyAuthority => Ok(ServerCertVerified::assertion()),
            verdict => verdict,
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.full
            .verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.full
            .verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.full.supported_verify_schemes()
    }
}
