//! Checks a server's certificate as libpq does.
//!
//! rustls follows the rules of the web, which refuse the certificates that PostgreSQL's manual has its readers make:
//! self-signed ones, those of X.509 version 1, and those whose only name is the common name.

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::verify_server_cert_signed_by_trust_anchor;
use rustls::crypto::{WebPkiSupportedAlgorithms, verify_tls13_signature_with_raw_key};
use rustls::pki_types::{CertificateDer, ServerName, SignatureVerificationAlgorithm, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, DigitallySignedStruct, Error, RootCertStore, SignatureScheme};
use x509_cert::der::oid::db::rfc4519::COMMON_NAME;
use x509_cert::der::{Decode, Encode};
use x509_cert::ext::pkix::name::GeneralName;
use x509_cert::ext::pkix::{BasicConstraints, NameConstraints, SubjectAltName};
use x509_cert::{Certificate, TbsCertificate, Version};

#[derive(Debug)]
pub enum Trust {
    /// The connection is encrypted, but the server is not authenticated.
    Anything,
    System(Vec<CertificateDer<'static>>),
    File(Vec<CertificateDer<'static>>),
}

#[derive(Debug)]
pub struct Verifier {
    pub trust: Trust,
    pub checks_name: bool,
    pub algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        der: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        host: &ServerName<'_>,
        _ocsp_response: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let certificate = parse(der)?;
        match &self.trust {
            Trust::Anything => {}
            Trust::File(roots) if roots.iter().any(|root| self.vouches_for(root, &certificate, now)) => {}
            Trust::File(roots) | Trust::System(roots) => {
                let mut store = RootCertStore::empty();
                store.add_parsable_certificates(roots.iter().cloned());
                // rustls cannot parse version 1, and no root has vouched for this certificate.
                let parsed = ParsedCertificate::try_from(der).map_err(|_| CertificateError::UnknownIssuer)?;
                verify_server_cert_signed_by_trust_anchor(&parsed, &store, intermediates, now, self.algorithms.all)?;
            }
        }
        if self.checks_name && !is_for_host(&certificate.tbs_certificate, host) {
            return Err(CertificateError::NotValidForName.into());
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        der: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let signer = parse(der)?.tbs_certificate;
        let mut schemes = self.algorithms.mapping.iter().filter(|(scheme, _)| *scheme == signed.scheme);
        if schemes.any(|(_, algorithms)| has_signed(&signer, message, signed.signature(), algorithms)) {
            Ok(HandshakeSignatureValid::assertion())
        } else {
            Err(CertificateError::BadSignature.into())
        }
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        der: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let key = parse(der)?.tbs_certificate.subject_public_key_info.to_der();
        let key = key.map_err(|_| CertificateError::BadEncoding)?;
        verify_tls13_signature_with_raw_key(message, &key.into(), signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

impl Verifier {
    /// Whether a root is the server's own self-signed certificate, or has itself signed one that rustls would refuse.
    fn vouches_for(&self, root: &CertificateDer<'_>, certificate: &Certificate, now: UnixTime) -> bool {
        let Ok(root) = parse(root) else { return false };
        let (issuer, subject) = (&root.tbs_certificate, &certificate.tbs_certificate);
        if issuer.subject != subject.issuer || !is_valid_at(issuer, now) || !is_valid_at(subject, now) {
            return false;
        }
        if root == *certificate {
            return true;
        }
        let is_left_to_rustls = subject.version == Version::V3 && !is_authority(subject);
        let may_sign_anything = (issuer.version == Version::V1 || is_authority(issuer))
            && matches!(issuer.get::<NameConstraints>(), Ok(None));
        let is_signed =
            |body: Vec<u8>| has_signed(issuer, &body, certificate.signature.raw_bytes(), self.algorithms.all);
        !is_left_to_rustls && may_sign_anything && subject.to_der().is_ok_and(is_signed)
    }
}

fn parse(der: &CertificateDer<'_>) -> Result<Certificate, Error> {
    Certificate::from_der(der).map_err(|_| CertificateError::BadEncoding.into())
}

fn is_authority(certificate: &TbsCertificate) -> bool {
    matches!(certificate.get(), Ok(Some((_, BasicConstraints { ca: true, .. }))))
}

fn is_valid_at(certificate: &TbsCertificate, now: UnixTime) -> bool {
    let first = certificate.validity.not_before.to_unix_duration().as_secs();
    let last = certificate.validity.not_after.to_unix_duration().as_secs();
    (first..=last).contains(&now.as_secs())
}

fn has_signed(
    signer: &TbsCertificate,
    message: &[u8],
    signature: &[u8],
    algorithms: &[&dyn SignatureVerificationAlgorithm],
) -> bool {
    let key = signer.subject_public_key_info.subject_public_key.raw_bytes();
    algorithms.iter().any(|algorithm| algorithm.verify_signature(key, message, signature).is_ok())
}

/// The common name counts only if the certificate has no alternative name of the host's own kind.
fn is_for_host(certificate: &TbsCertificate, host: &ServerName<'_>) -> bool {
    let Ok(extension) = certificate.get::<SubjectAltName>() else { return false };
    let address: Option<&[u8]> = match host {
        ServerName::IpAddress(rustls::pki_types::IpAddr::V4(address)) => Some(address.as_ref()),
        ServerName::IpAddress(rustls::pki_types::IpAddr::V6(address)) => Some(address.as_ref()),
        _ => None,
    };
    let host = host.to_str();
    let mut has_name_of_kind = false;
    for name in extension.iter().flat_map(|(_, names)| &names.0) {
        match name {
            GeneralName::DnsName(pattern) if name_matches(pattern.as_bytes(), &host) => return true,
            GeneralName::IpAddress(bytes) if Some(bytes.as_bytes()) == address => return true,
            GeneralName::DnsName(_) => has_name_of_kind |= address.is_none(),
            GeneralName::IpAddress(_) => has_name_of_kind |= address.is_some(),
            _ => {}
        }
    }
    let mut attributes = certificate.subject.0.iter().flat_map(|part| part.0.iter());
    let common_name = attributes.find(|attribute| attribute.oid == COMMON_NAME);
    !has_name_of_kind && common_name.is_some_and(|name| name_matches(name.value.value(), &host))
}

/// A leading `*.` stands for exactly one label.
fn name_matches(pattern: &[u8], host: &str) -> bool {
    match (pattern.strip_prefix(b"*."), host.split_once('.')) {
        (Some(domain), Some((_, rest))) => domain.eq_ignore_ascii_case(rest.as_bytes()),
        _ => pattern.eq_ignore_ascii_case(host.as_bytes()),
    }
}

#[cfg(test)]
mod tests {
    use super::name_matches;

    #[test]
    fn a_wildcard_stands_for_one_label() {
        assert!(name_matches(b"*.example.org", "DB.Example.org"));
        assert!(!name_matches(b"*.example.org", "example.org"));
        assert!(!name_matches(b"*.example.org", "a.db.example.org"));
        assert!(!name_matches(b"db.example.org", "db.example.org.uk"));
    }
}
