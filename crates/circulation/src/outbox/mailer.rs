//! Hands one message to the mail server. It gives the commands itself, to know which of them was refused.

use std::time::Duration;

use lettre::message::Mailbox;
use lettre::message::header::{ContentType, MIME_VERSION_1_0};
use lettre::transport::smtp::authentication::{Credentials, DEFAULT_MECHANISMS};
use lettre::transport::smtp::client::{AsyncSmtpConnection, Certificate, CertificateStore, TlsParameters};
use lettre::transport::smtp::extension::{ClientId, Extension, MailBodyParameter, MailParameter};
use lettre::transport::smtp::{SMTP_PORT, SUBMISSION_PORT, SUBMISSIONS_PORT, commands};
use lettre::{Address, Message};
use percent_encoding::percent_decode_str;
use stemma_model::text::digest;
use tokio::time::timeout;
use url::Url;

use super::failure::{Failure, Step, Verdict};
use crate::tables::Mail;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(30);
const SEND_TIMEOUT: Duration = Duration::from_secs(120);
const QUIT_TIMEOUT: Duration = Duration::from_secs(2);
const URL_ADVICE: &str = "smtp-url must look like smtps://USER:PASSWORD@HOST or smtp://HOST:25";

/// When a connection is encrypted.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Encryption {
    /// From its first byte.
    Implicit,
    /// By `STARTTLS`, which the server must offer.
    Required,
    /// By `STARTTLS`, if the server offers it.
    IfOffered,
    /// If that can be done at all, with any certificate (RFC 7435). This is for a relay that takes no password, which
    /// often has a certificate that it signed itself.
    BestEffort,
}

pub struct Mailer {
    host: String,
    port: u16,
    encryption: Encryption,
    tls: TlsParameters,
    credentials: Option<Credentials>,
    /// The name for `EHLO`, if the URL gives one or the machine has a full one.
    own_name: Option<String>,
    from: Mailbox,
}

impl Mailer {
    pub fn new(url: &str, from: Mailbox) -> Result<Self, String> {
        let url = Url::parse(url).map_err(|_| URL_ADVICE)?;
        let host = url.host_str().ok_or(URL_ADVICE)?.trim_matches(['[', ']']).to_owned();
        let decode = |text: &str| percent_decode_str(text).decode_utf8().map(String::from).map_err(|_| URL_ADVICE);
        let credentials = match url.password() {
            Some(password) => Some(Credentials::new(decode(url.username())?, decode(password)?)),
            None => None,
        };
        let tls_option = url.query_pairs().find(|(name, _)| name == "tls").map(|(_, value)| value);
        let (encryption, usual_port) = match (url.scheme(), tls_option.as_deref()) {
            ("smtps", _) => (Encryption::Implicit, SUBMISSIONS_PORT),
            ("smtp", Some("required")) => (Encryption::Required, SUBMISSION_PORT),
            ("smtp", Some("opportunistic")) => (Encryption::IfOffered, SUBMISSION_PORT),
            ("smtp", None) if credentials.is_some() => (Encryption::IfOffered, SMTP_PORT),
            ("smtp", None) => (Encryption::BestEffort, SMTP_PORT),
            _ => return Err(URL_ADVICE.into()),
        };
        let tls = tls_parameters(&host, encryption).map_err(|cause| format!("smtp-url cannot use TLS: {cause}"))?;
        let given_name = Some(url.path().trim_matches('/').to_owned()).filter(|name| !name.is_empty());
        let machine_name = || hostname::get().ok()?.into_string().ok().filter(|name| is_full_name(name));
        let own_name = given_name.or_else(machine_name);
        Ok(Self { host, port: url.port().unwrap_or(usual_port), encryption, tls, credentials, own_name, from })
    }

    pub(super) async fn send(&self, mail: &Mail, base_url: &str) -> Result<(), Failure> {
        let Some((recipient, message)) = self.compose(mail) else {
            return Err(Failure::new(Verdict::Final, "The address is not valid"));
        };
        let silent = |_| Failure::new(Verdict::ServerFault, "The mail server did not answer in time");
        let name = ClientId::Domain(self.greeting_name(base_url));
        let mut connection = timeout(CONNECT_TIMEOUT, self.connect(&name)).await.map_err(silent)??;
        let outcome = timeout(SEND_TIMEOUT, self.transfer(&mut connection, recipient, &message)).await;
        let _ = timeout(QUIT_TIMEOUT, connection.abort()).await;
        outcome.map_err(silent)?
    }

    /// Returns the name for `EHLO`. Many servers refuse one that is not a full domain name.
    fn greeting_name(&self, base_url: &str) -> String {
        let public_name = || Url::parse(base_url).ok()?.domain().filter(|name| is_full_name(name)).map(String::from);
        self.own_name.clone().or_else(public_name).unwrap_or_else(|| self.from.email.domain().into())
    }

    async fn connect(&self, name: &ClientId) -> Result<AsyncSmtpConnection, Failure> {
        let mut connection = self.open(name).await?;
        if self.encryption == Encryption::Required || connection.can_starttls() {
            match connection.starttls(self.tls.clone(), name).await {
                Ok(()) => {}
                Err(_) if self.encryption == Encryption::BestEffort => connection = self.open(name).await?,
                Err(error) => return Err(Failure::at(Step::Encryption, &error)),
            }
        }
        if let Some(credentials) = &self.credentials {
            connection.auth(DEFAULT_MECHANISMS, credentials).await.map_err(|it| Failure::at(Step::SignIn, &it))?;
        }
        Ok(connection)
    }

    async fn open(&self, name: &ClientId) -> Result<AsyncSmtpConnection, Failure> {
        let tls = (self.encryption == Encryption::Implicit).then(|| self.tls.clone());
        let opened = AsyncSmtpConnection::connect_tokio1((self.host.as_str(), self.port), None, name, tls, None).await;
        opened.map_err(|error| Failure::at(Step::Connection, &error))
    }

    async fn transfer(&self, connection: &mut AsyncSmtpConnection, to: Address, message: &[u8]) -> Result<(), Failure> {
        let mut parameters = Vec::new();
        if !to.to_string().is_ascii() || !self.from.email.to_string().is_ascii() {
            if !connection.server_info().supports_feature(Extension::SmtpUtfEight) {
                return Err(Failure::new(Verdict::Final, "The mail server takes only addresses in ASCII"));
            }
            parameters = vec![MailParameter::SmtpUtfEight, MailParameter::Body(MailBodyParameter::EightBitMime)];
        }
        let sender = commands::Mail::new(Some(self.from.email.clone()), parameters);
        connection.command(sender).await.map_err(|it| Failure::at(Step::Sender, &it))?;
        connection
            .command(commands::Rcpt::new(to, Vec::new()))
            .await
            .map_err(|it| Failure::at(Step::Recipient, &it))?;
        connection.command(commands::Data).await.map_err(|it| Failure::at(Step::Message, &it))?;
        connection.message(message).await.map_err(|it| Failure::at(Step::Message, &it))?;
        Ok(())
    }

    fn compose(&self, mail: &Mail) -> Option<(Address, Vec<u8>)> {
        let recipient: Address = mail.recipient.parse().ok()?;
        // The id is the same at every attempt, so that a mail client can drop a duplicate.
        let id = format!("<{}.{:x}@{}>", mail.id, digest([&mail.body]), self.from.email.domain());
        let message = Message::builder()
            .from(self.from.clone())
            .to(Mailbox::new(None, recipient.clone()))
            .message_id(Some(id))
            .subject(&mail.subject)
            .header(MIME_VERSION_1_0)
            .header(ContentType::TEXT_PLAIN)
            .body(mail.body.clone());
        Some((recipient, message.ok()?.formatted()))
    }
}

/// Trusts the system's certificate authorities, and the public ones even where the system lists none.
fn tls_parameters(host: &str, encryption: Encryption) -> Result<TlsParameters, lettre::transport::smtp::Error> {
    let mut builder = TlsParameters::builder(host.into()).certificate_store(CertificateStore::WebpkiRoots);
    if encryption == Encryption::BestEffort {
        return builder.dangerous_accept_invalid_certs(true).dangerous_accept_invalid_hostnames(true).build();
    }
    for certificate in rustls_native_certs::load_native_certs().certs {
        // A system's store may hold old certificates that rustls cannot read, and lettre would fail on one.
        if rustls::RootCertStore::empty().add(certificate.clone()).is_ok() {
            builder = builder.add_root_certificate(Certificate::from_der(certificate.to_vec())?);
        }
    }
    builder.build()
}

fn is_full_name(name: &str) -> bool {
    let is_private = [".local", ".localdomain", ".localhost"].iter().any(|ending| name.ends_with(ending));
    name.contains('.') && !is_private
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_greeting_gives_a_full_host_name() {
        let mut mailer = Mailer::new("smtp://[::1]/out.example.org", "desk@example.org".parse().unwrap()).unwrap();
        assert_eq!(mailer.greeting_name("https://catalog.example.org/"), "out.example.org");
        mailer.own_name = None;
        assert_eq!(mailer.greeting_name("https://catalog.example.org/"), "catalog.example.org");
        assert_eq!(mailer.greeting_name("http://127.0.0.1:8080/"), "example.org");
    }
}
