//! Decides whether to trust a server's certificate, for the command's client and for the database.
//!
//! rustls keeps to the rules of the public web. Private servers are set up with `openssl` and tried with clients that
//! ask less. So where the user names the authority, three more kinds are accepted: a certificate that is itself in the
//! authority's file, one of X.509 version 1, and one that has its host's name only as its common name.

use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{CryptoProvider, WebPkiSupportedAlgorithms};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{
    CertificateDer, ServerName, SignatureVerificationAlgorithm, SubjectPublicKeyInfoDer, UnixTime,
};
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, DigitallySignedStruct, Error, RootCertStore, SignatureScheme};
use x509_cert::der::oid::ObjectIdentifier;
use x509_cert::der::oid::db::{rfc4519, rfc5280};
use x509_cert::der::{Any, Decode, Encode};
use x509_cert::{Certificate, Version};

#[allow(deprecated, reason = "rustls prefers aws-lc to ring, but that needs more than a C compiler")]
pub(crate) fn provider() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

/// The certificates of a PEM text, of which there must be one.
pub(crate) fn certificates(pem: &[u8]) -> Result<Vec<CertificateDer<'static>>, &'static str> {
    let certificates: Vec<_> = CertificateDer::pem_slice_iter(pem).flatten().collect();
    if certificates.is_empty() { Err("holds no PEM certificate") } else { Ok(certificates) }
}

/// How much of a certificate is checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Check {
    Nothing,
    Issuer,
    IssuerAndName,
}

#[derive(Debug)]
pub(crate) struct Verifier {
    check: Check,
    roots: RootCertStore,
    /// The authorities that the user gave. Empty if the roots are the system's.
    given: Vec<CertificateDer<'static>>,
    algorithms: WebPkiSupportedAlgorithms,
}

impl Verifier {
    /// With none `given`, the system's authorities are trusted.
    pub fn new(check: Check, given: Vec<CertificateDer<'static>>) -> Arc<Self> {
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(given.iter().cloned());
        if given.is_empty() && check != Check::Nothing {
            roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
        }
        Arc::new(Self { check, roots, given, algorithms: provider().signature_verification_algorithms })
    }

    fn check_issuer(
        &self,
        leaf: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        now: UnixTime,
    ) -> Result<(), Error> {
        match parse(leaf) {
            Ok(parsed) if self.given.contains(leaf) => check_dates(&parsed, now),
            Ok(parsed) if parsed.tbs_certificate.version == Version::V1 => {
                let mut issuers = self.given.iter().filter_map(|issuer| parse(issuer).ok());
                if !issuers.any(|issuer| self.has_signed(&issuer, &parsed) == Some(true)) {
                    return Err(CertificateError::UnknownIssuer.into());
                }
                check_dates(&parsed, now)
            }
            _ => {
                let leaf = ParsedCertificate::try_from(leaf)?;
                verify_server_cert_signed_by_trust_anchor(&leaf, &self.roots, chain, now, self.algorithms.all)
            }
        }
    }

    /// An issuer that is held to certain names counts for nothing here, where its constraints are not applied.
    fn has_signed(&self, issuer: &Certificate, leaf: &Certificate) -> Option<bool> {
        let is_issuer = issuer.tbs_certificate.subject == leaf.tbs_certificate.issuer;
        let algorithm = Any::encode_from(&leaf.signature_algorithm).ok()?;
        let algorithms =
            self.algorithms.all.iter().filter(|known| known.signature_alg_id().as_ref() == algorithm.value());
        let (message, signature) = (leaf.tbs_certificate.to_der().ok()?, leaf.signature.as_bytes()?);
        let is_constrained = has_extension(issuer, rfc5280::ID_CE_NAME_CONSTRAINTS);
        Some(is_issuer && !is_constrained && is_signed(&public_key(issuer).ok()?, algorithms, &message, signature))
    }

    fn check_name(&self, leaf: &CertificateDer<'_>, name: &ServerName<'_>) -> Result<(), Error> {
        let is_constrained =
            |issuer| parse(issuer).map_or(true, |it| has_extension(&it, rfc5280::ID_CE_NAME_CONSTRAINTS));
        let may_use_common_name = !self.given.is_empty() && !self.given.iter().any(is_constrained);
        match parse(leaf) {
            Ok(parsed) if may_use_common_name && !has_extension(&parsed, rfc5280::ID_CE_SUBJECT_ALT_NAME) => {
                let mut attributes = parsed.tbs_certificate.subject.0.iter().flat_map(|part| part.0.iter());
                let common_name = attributes.find(|attribute| attribute.oid == rfc4519::CN);
                match common_name.and_then(|attribute| str::from_utf8(attribute.value.value()).ok()) {
                    Some(pattern) if matches(pattern, name) => Ok(()),
                    _ => Err(CertificateError::NotValidForName.into()),
                }
            }
            _ => verify_server_name(&ParsedCertificate::try_from(leaf)?, name),
        }
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        leaf: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp_response: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        if self.check != Check::Nothing {
            self.check_issuer(leaf, chain, now)?;
        }
        if self.check == Check::IssuerAndName {
            self.check_name(leaf, name)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        leaf: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let schemes = self.algorithms.mapping.iter().filter(|(scheme, _)| *scheme == signed.scheme);
        let algorithms = schemes.flat_map(|(_, algorithms)| algorithms.iter());
        match is_signed(&leaf_key(leaf)?, algorithms, message, signed.signature()) {
            true => Ok(HandshakeSignatureValid::assertion()),
            false => Err(CertificateError::BadSignature.into()),
        }
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        leaf: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        rustls::crypto::verify_tls13_signature_with_raw_key(message, &leaf_key(leaf)?, signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

fn parse(certificate: &CertificateDer<'_>) -> Result<Certificate, Error> {
    Certificate::from_der(certificate).map_err(|_| CertificateError::BadEncoding.into())
}

fn has_extension(certificate: &Certificate, id: ObjectIdentifier) -> bool {
    certificate.tbs_certificate.extensions.iter().flatten().any(|extension| extension.extn_id == id)
}

fn check_dates(certificate: &Certificate, now: UnixTime) -> Result<(), Error> {
    let validity = certificate.tbs_certificate.validity;
    if now.as_secs() < validity.not_before.to_unix_duration().as_secs() {
        Err(CertificateError::NotValidYet.into())
    } else if now.as_secs() > validity.not_after.to_unix_duration().as_secs() {
        Err(CertificateError::Expired.into())
    } else {
        Ok(())
    }
}

fn public_key(certificate: &Certificate) -> Result<SubjectPublicKeyInfoDer<'static>, Error> {
    let key = certificate.tbs_certificate.subject_public_key_info.to_der();
    key.map(Into::into).map_err(|_| CertificateError::BadEncoding.into())
}

fn leaf_key(leaf: &CertificateDer<'_>) -> Result<SubjectPublicKeyInfoDer<'static>, Error> {
    match ParsedCertificate::try_from(leaf) {
        Ok(parsed) => Ok(parsed.subject_public_key_info()),
        Err(_) => public_key(&parse(leaf)?),
    }
}

fn is_signed<'a>(
    key: &SubjectPublicKeyInfoDer<'_>,
    mut algorithms: impl Iterator<Item = &'a &'static dyn SignatureVerificationAlgorithm>,
    message: &[u8],
    signature: &[u8],
) -> bool {
    webpki::RawPublicKeyEntity::try_from(key)
        .is_ok_and(|key| algorithms.any(|algorithm| key.verify_signature(*algorithm, message, signature).is_ok()))
}

/// A leading `*` stands for one label of a host's name.
fn matches(pattern: &str, name: &ServerName<'_>) -> bool {
    match (pattern.strip_prefix("*."), name) {
        (Some(domain), ServerName::DnsName(host)) => {
            host.as_ref().split_once('.').is_some_and(|(_, rest)| rest.eq_ignore_ascii_case(domain))
        }
        _ => name.to_str().eq_ignore_ascii_case(pattern),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wildcard_stands_for_one_label_of_a_name() {
        let is_match = |pattern, name| matches(pattern, &ServerName::try_from(name).unwrap());
        assert!(is_match("*.Example.org", "db.example.org") && is_match("127.0.0.1", "127.0.0.1"));
        assert!(!is_match("*.example.org", "a.db.example.org") && !is_match("*.example.org", "example.org"));
        assert!(!is_match("*.0.0.1", "127.0.0.1"));
    }
}
