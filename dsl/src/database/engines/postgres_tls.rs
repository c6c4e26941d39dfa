//! TLS for PostgreSQL, with as much checking of the server's certificate as the URL asks.

use std::sync::Arc;

use deadpool_postgres::{ConfigConnectImpl, Connect};
use futures_util::future::BoxFuture;
use rustls::client::WebPkiServerVerifier;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::WebPkiSupportedAlgorithms;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme,
};
use tokio::task::JoinHandle;
use tokio_postgres::config::{SslMode, SslNegotiation};
use tokio_postgres::error::SqlState;
use tokio_postgres::{Client, Config};
use tokio_postgres_rustls::MakeRustlsConnect;
use x509_cert::der::Decode;

use super::certificates::{certificates_in, cryptography, read_pem, unusable};
use super::server_url::{Mode, Tls};
use crate::error::Result;

pub(super) fn connector(tls: &Tls) -> Result<MakeRustlsConnect> {
    let provider = Arc::new(cryptography());
    let mut roots = RootCertStore::empty();
    match tls.authority.certificates()? {
        Some(own) => drop(roots.add_parsable_certificates(own)),
        None => roots.extend(webpki_roots::TLS_SERVER_ROOTS.iter().cloned()),
    }
    let verifier = Verifier {
        full: WebPkiServerVerifier::builder_with_provider(roots.into(), provider.clone())
            .build()
            .map_err(unusable)?,
        algorithms: provider.signature_verification_algorithms,
        mode: tls.mode,
    };
    let config = ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .map_err(unusable)?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier));
    let mut config = match &tls.identity {
        Some((certificate, key)) => {
            let key = PrivateKeyDer::from_pem_slice(&read_pem(key)?)
                .map_err(|_| unusable(format!("{key} holds no private key")))?;
            config
                .with_client_auth_cert(certificates_in(certificate)?, key)
                .map_err(unusable)?
        }
        None => config.with_no_client_auth(),
    };
    // Under `sslnegotiation=direct`, the server insists on this.
    config.alpn_protocols = vec![b"postgresql".to_vec()];
    Ok(MakeRustlsConnect::new(config))
}

/// Under `sslmode=prefer`, tries again without TLS if the handshake fails or the server's rules refuse it, as libpq does.
pub(super) struct OrPlain(ConfigConnectImpl<MakeRustlsConnect>);

impl OrPlain {
    pub(super) fn new(tls: MakeRustlsConnect) -> Self {
        Self(ConfigConnectImpl { tls })
    }
}

impl Connect for OrPlain {
    fn connect(
        &self,
        config: &Config,
    ) -> BoxFuture<'_, Result<(Client, JoinHandle<()>), tokio_postgres::Error>> {
        let mut config = config.clone();
        Box::pin(async move {
            let may_be_plain = config.get_ssl_mode() == SslMode::Prefer
                && config.get_ssl_negotiation() != SslNegotiation::Direct;
            let is_about_tls = |error: &tokio_postgres::Error| {
                error.code() == Some(&SqlState::INVALID_AUTHORIZATION_SPECIFICATION)
                    || error.to_string().contains("TLS handshake")
            };
            match self.0.connect(&config).await {
                Err(error) if may_be_plain && is_about_tls(&error) => self
                    .0
                    .connect(config.ssl_mode(SslMode::Disable))
                    .await
                    .map_err(|_| error),
                outcome => outcome,
            }
        })
    }
}

#[derive(Debug)]
struct Verifier {
    full: Arc<WebPkiServerVerifier>,
    algorithms: WebPkiSupportedAlgorithms,
    mode: Mode,
}

impl Verifier {
    /// `rustls` cannot read a certificate of X.509 version 1, as PostgreSQL's manual makes them. Where the certificate
    /// is not to be verified, only its key matters, so we check the handshake's signature against that.
    fn is_signed_by_old_certificate(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> bool {
        let Ok(parsed) = x509_cert::Certificate::from_der(certificate) else {
            return false;
        };
        let key = parsed
            .tbs_certificate
            .subject_public_key_info
            .subject_public_key;
        self.mode < Mode::VerifyAuthority
            && parsed.tbs_certificate.version == x509_cert::Version::V1
            && (self.algorithms.mapping.iter())
                .filter(|(scheme, _)| *scheme == signature.scheme)
                .flat_map(|(_, algorithms)| *algorithms)
                .any(|algorithm| {
                    algorithm
                        .verify_signature(key.raw_bytes(), message, signature.signature())
                        .is_ok()
                })
    }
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
        match self.is_signed_by_old_certificate(message, certificate, signature) {
            true => Ok(HandshakeSignatureValid::assertion()),
            false => self
                .full
                .verify_tls12_signature(message, certificate, signature),
        }
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        match self.is_signed_by_old_certificate(message, certificate, signature) {
            true => Ok(HandshakeSignatureValid::assertion()),
            false => self
                .full
                .verify_tls13_signature(message, certificate, signature),
        }
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.full.supported_verify_schemes()
    }
}
