//! `sslmode`, `sslrootcert`, `sslcert` and `sslkey`, with the meanings that libpq gives them.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustls::ClientConfig;
use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName};
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;
use tokio_rustls::client::TlsStream;

use super::certificate::{Trust, Verifier};
use super::target::Parameters;

/// The value of `sslrootcert` that stands for the system's certificates.
const SYSTEM: &str = "system";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Disable,
    Allow,
    Prefer,
    Require,
    VerifyCa,
    VerifyFull,
}

/// The files are read for each connection, so a certificate can be replaced while Stemma runs.
pub struct Tls {
    pub mode: Mode,
    root_file: PathBuf,
    certificate_file: PathBuf,
    key_file: PathBuf,
}

impl Tls {
    pub fn new(parameters: &Parameters<'_>) -> Result<Self, String> {
        let home = (parameters.environment)("HOME").map(PathBuf::from).or_else(std::env::home_dir);
        let default_folder = home.unwrap_or_else(|| "/".into()).join(".postgresql");
        let file = |names: &[&str], variable: &str, default: &str| {
            parameters.get(names, variable).map_or_else(|| default_folder.join(default), PathBuf::from)
        };
        let root_file = file(&["sslrootcert", "ssl-root-cert", "ssl-ca"], "PGSSLROOTCERT", "root.crt");
        let trusts_system = root_file == Path::new(SYSTEM);

        let mode = match parameters.get(&["sslmode", "ssl-mode"], "PGSSLMODE").as_deref() {
            None if trusts_system => Mode::VerifyFull,
            None | Some("prefer") => Mode::Prefer,
            Some("disable") => Mode::Disable,
            Some("allow") => Mode::Allow,
            Some("require") => Mode::Require,
            Some("verify-ca") => Mode::VerifyCa,
            Some("verify-full") => Mode::VerifyFull,
            Some(other) => return Err(format!("`{other}` is not an sslmode")),
        };
        // Anyone can get a public authority's certificate for some name, so the name must be checked.
        if trusts_system && mode != Mode::VerifyFull {
            return Err("sslrootcert=system needs sslmode=verify-full".into());
        }
        Ok(Self {
            mode,
            root_file,
            certificate_file: file(&["sslcert", "ssl-cert"], "PGSSLCERT", "postgresql.crt"),
            key_file: file(&["sslkey", "ssl-key"], "PGSSLKEY", "postgresql.key"),
        })
    }

    pub async fn connect(&self, host: &str, stream: TcpStream) -> io::Result<TlsStream<TcpStream>> {
        #[allow(deprecated, reason = "ring is the provider that Stemma's other TLS clients are built with")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let verifier = Verifier {
            trust: self.trust()?,
            checks_name: self.mode == Mode::VerifyFull,
            algorithms: provider.signature_verification_algorithms,
        };
        let identity = self.identity(&provider)?;
        let builder = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(io::Error::other)?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        let config = match identity {
            Some(identity) => builder.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(identity))),
            None => builder.with_no_client_auth(),
        };
        let name = ServerName::try_from(host.to_owned()).map_err(io::Error::other)?;
        TlsConnector::from(Arc::new(config)).connect(name, stream).await
    }

    /// A file of root certificates is used in every mode if it exists, and it is then the only thing that is trusted.
    fn trust(&self) -> io::Result<Trust> {
        if self.root_file == Path::new(SYSTEM) {
            Ok(Trust::System(rustls_native_certs::load_native_certs().certs))
        } else if self.root_file.exists() {
            Ok(Trust::File(read_certificates(&self.root_file)?))
        } else if matches!(self.mode, Mode::VerifyCa | Mode::VerifyFull) {
            let advice = "name one in sslrootcert, or give sslrootcert=system";
            let file = self.root_file.display();
            Err(io::Error::other(format!("the root certificate file {file} does not exist: {advice}")))
        } else {
            Ok(Trust::Anything)
        }
    }

    fn identity(&self, provider: &CryptoProvider) -> io::Result<Option<CertifiedKey>> {
        if !self.certificate_file.exists() {
            return Ok(None);
        }
        let key = PrivateKeyDer::from_pem_file(&self.key_file).map_err(|cause| unreadable(&self.key_file, cause))?;
        let key = provider.key_provider.load_private_key(key).map_err(|cause| unreadable(&self.key_file, cause))?;
        Ok(Some(CertifiedKey::new(read_certificates(&self.certificate_file)?, key)))
    }
}

fn read_certificates(file: &Path) -> io::Result<Vec<CertificateDer<'static>>> {
    match CertificateDer::pem_file_iter(file).and_then(Iterator::collect::<Result<Vec<_>, _>>) {
        Ok(certificates) if certificates.is_empty() => Err(unreadable(file, "it has no certificate")),
        certificates => certificates.map_err(|cause| unreadable(file, cause)),
    }
}

fn unreadable(file: &Path, cause: impl std::fmt::Display) -> io::Error {
    io::Error::other(format!("{} cannot be read: {cause}", file.display()))
}
