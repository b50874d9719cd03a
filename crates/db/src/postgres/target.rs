//! The server that a connection URL names, and the ways to reach it.

use std::fmt;
use std::io;
use std::net::IpAddr;
use std::path::PathBuf;

use sea_orm::sqlx::ConnectOptions;
use sea_orm::sqlx::postgres::PgConnectOptions;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::{TcpStream, UnixStream};
use url::Url;

use super::tls::{Mode, Tls};

/// `SSLRequest`: its length, and the code that stands in place of a protocol version.
const TLS_REQUEST: [u8; 8] = [0, 0, 0, 8, 4, 210, 22, 47];

pub trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

pub enum Target {
    Socket(PathBuf),
    Tcp {
        host: String,
        /// `hostaddr`, which is connected to in place of the host.
        address: Option<IpAddr>,
        port: u16,
        tls: Tls,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Transport {
    Plain,
    Tls,
}

/// Looks up an environment variable.
pub type Environment<'a> = &'a dyn Fn(&str) -> Option<String>;

/// libpq's parameters. Each comes from the URL, or else from its environment variable.
pub struct Parameters<'a> {
    url: &'a Url,
    pub environment: Environment<'a>,
}

impl Parameters<'_> {
    /// Returns the last value under any of a parameter's names. An empty one counts as missing.
    pub fn get(&self, names: &[&str], variable: &str) -> Option<String> {
        let given = self.url.query_pairs().filter(|(name, _)| names.contains(&name.as_ref())).last();
        let value = given.map(|(_, value)| value.into_owned()).or_else(|| (self.environment)(variable));
        value.filter(|value| !value.is_empty())
    }
}

impl Target {
    /// Reads a URL. The options that it returns have the user, the password and the database.
    pub fn parse(url: &str, environment: Environment<'_>) -> Result<(Self, PgConnectOptions), String> {
        let url = Url::parse(url).map_err(|cause| format!("its URL is not valid: {cause}"))?;
        let options = PgConnectOptions::from_url(&url).map_err(|cause| cause.to_string())?;
        let (host, port) = (options.get_host(), options.get_port());
        let folder = options.get_socket().cloned().or_else(|| host.starts_with('/').then(|| host.into()));
        if let Some(folder) = folder {
            return Ok((Self::Socket(folder.join(format!(".s.PGSQL.{port}"))), options));
        }
        let parameters = Parameters { url: &url, environment };
        let address = parameters.get(&["hostaddr"], "PGHOSTADDR").map(|address| address.parse()).transpose();
        let address = address.map_err(|_| "hostaddr is not an IP address")?;
        let host = host.trim_matches(['[', ']']).to_owned();
        Ok((Self::Tcp { host, address, port, tls: Tls::new(&parameters)? }, options))
    }

    /// Returns the transport to try first, and the one to try if that fails.
    pub fn transports(&self) -> (Transport, Option<Transport>) {
        let Self::Tcp { tls, .. } = self else { return (Transport::Plain, None) };
        match tls.mode {
            Mode::Disable => (Transport::Plain, None),
            Mode::Allow => (Transport::Plain, Some(Transport::Tls)),
            Mode::Prefer => (Transport::Tls, Some(Transport::Plain)),
            Mode::Require | Mode::VerifyCa | Mode::VerifyFull => (Transport::Tls, None),
        }
    }

    pub async fn connect(&self, transport: Transport) -> io::Result<Box<dyn Stream>> {
        let (host, address, port, tls) = match self {
            Self::Socket(path) => return Ok(Box::new(UnixStream::connect(path).await?)),
            Self::Tcp { host, address, port, tls } => (host.as_str(), *address, *port, tls),
        };
        let mut stream = match address {
            Some(address) => TcpStream::connect((address, port)).await?,
            None => TcpStream::connect((host, port)).await?,
        };
        stream.set_nodelay(true)?;
        if transport == Transport::Plain {
            return Ok(Box::new(stream));
        }
        stream.write_all(&TLS_REQUEST).await?;
        match stream.read_u8().await? {
            b'S' => Ok(Box::new(tls.connect(host, stream).await?)),
            b'N' if tls.mode == Mode::Prefer => Ok(Box::new(stream)),
            _ => Err(io::Error::other("the server does not offer TLS, which sslmode requires")),
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Socket(path) => write!(out, "{}", path.display()),
            Self::Tcp { host, port, .. } => write!(out, "{host}, port {port}"),
        }
    }
}
