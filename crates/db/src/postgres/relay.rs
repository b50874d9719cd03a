//! The socket that the pools connect to, and the thread that serves it.
//!
//! The thread is its own, so that keep-alives go out however busy the rest of the process is.

use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use sea_orm::sqlx::postgres::{PgConnectOptions, PgSslMode};
use tokio::net::{UnixListener, UnixStream};
use tokio::sync::watch;

use super::message::{self, answer};
use super::target::Target;
use super::watchdog::Watchdog;
use super::{handshake, session};

/// The SQLSTATE of a server that is starting, after which the pool tries again.
const CANNOT_CONNECT_NOW: &str = "57P03";
const UNABLE_TO_CONNECT: &str = "08001";

/// The thread ends when this is dropped.
pub struct Relay {
    shared: Arc<Shared>,
    stop: watch::Sender<()>,
}

struct Shared {
    target: Target,
    watchdog: Arc<Watchdog>,
    /// Why the latest connection could not be made.
    last_failure: Mutex<Option<String>>,
}

impl Relay {
    /// Starts the thread, and returns the options with which sqlx connects to it.
    pub fn start(
        target: Target,
        options: PgConnectOptions,
        watchdog: Arc<Watchdog>,
    ) -> io::Result<(Self, PgConnectOptions)> {
        let socket = PrivateSocket::bind(options.get_port())?;
        // PgBouncer refuses `extra_float_digits`, and no table has a floating-point column.
        let options = options.socket(&socket.folder).ssl_mode(PgSslMode::Disable).extra_float_digits(None);
        let shared = Arc::new(Shared { target, watchdog, last_failure: Mutex::default() });
        let (stop, mut stopped) = watch::channel(());
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;

        let (served, watched) = (shared.clone(), options.clone());
        std::thread::Builder::new().name("postgres".into()).spawn(move || {
            runtime.block_on(async {
                tokio::select! {
                    Err(cause) = socket.accept_all(&served) => tracing::error!("PostgreSQL cannot be called: {cause}"),
                    () = served.watchdog.run(&watched) => {}
                    _ = stopped.changed() => {}
                }
            });
        })?;
        Ok((Self { shared, stop }, options))
    }

    pub fn last_failure(&self) -> Option<String> {
        self.shared.last_failure.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn stop(&self) {
        self.stop.send_replace(());
    }
}

/// A Unix socket that only this process can use, since its connections carry this process's credentials.
struct PrivateSocket {
    listener: std::os::unix::net::UnixListener,
    /// The folder to give to sqlx, which adds the socket's name.
    folder: PathBuf,
    #[cfg(not(target_os = "linux"))]
    _temporary: tempfile::TempDir,
}

impl PrivateSocket {
    /// Binds an abstract socket, which leaves no file behind if the process is killed.
    #[cfg(target_os = "linux")]
    fn bind(port: u16) -> io::Result<Self> {
        use std::os::linux::net::SocketAddrExt;

        let folder = format!("stemma-{}", super::watchdog::new_tag());
        let address = std::os::unix::net::SocketAddr::from_abstract_name(format!("{folder}/.s.PGSQL.{port}"))?;
        let listener = std::os::unix::net::UnixListener::bind_addr(&address)?;
        Ok(Self { listener, folder: format!("\0{folder}").into() })
    }

    #[cfg(not(target_os = "linux"))]
    fn bind(port: u16) -> io::Result<Self> {
        let temporary = tempfile::TempDir::new()?;
        let listener = std::os::unix::net::UnixListener::bind(temporary.path().join(format!(".s.PGSQL.{port}")))?;
        Ok(Self { listener, folder: temporary.path().into(), _temporary: temporary })
    }

    async fn accept_all(&self, shared: &Arc<Shared>) -> io::Result<()> {
        self.listener.set_nonblocking(true)?;
        let listener = UnixListener::from_std(self.listener.try_clone()?)?;
        let own_process = Some(std::process::id().cast_signed());
        loop {
            match listener.accept().await {
                Ok((client, _)) if client.peer_cred().is_ok_and(|peer| peer.pid() == own_process) => {
                    tokio::spawn(serve(client, shared.clone()));
                }
                Ok(_) => {}
                // The process is out of file descriptors, which passes.
                Err(_) => tokio::time::sleep(shared.watchdog.tick).await,
            }
        }
    }
}

async fn serve(mut client: UnixStream, shared: Arc<Shared>) {
    let watched = shared.watchdog.watch();
    let timeout = shared.watchdog.timeout();
    let Ok(startup) = handshake::read_startup(&mut client, watched.tag()).await else { return };
    let handshake = tokio::time::timeout(timeout, handshake::establish(&mut client, &startup, &shared.target, timeout));
    let outcome = handshake.await.unwrap_or_else(|_| Err(io::Error::new(io::ErrorKind::TimedOut, "it did not answer")));

    let describe = |cause: &io::Error| format!("{}: {cause}", shared.target);
    *shared.last_failure.lock().unwrap_or_else(PoisonError::into_inner) = outcome.as_ref().err().map(describe);
    match outcome {
        Ok(None) => {}
        Ok(Some(established)) => match session::run(client, established, &watched).await {
            Err(cause) if cause.kind() == io::ErrorKind::TimedOut => {
                tracing::warn!("a connection to PostgreSQL was silent for {timeout:?}, and has been closed");
            }
            Err(cause) => tracing::debug!("a connection to PostgreSQL broke: {cause}"),
            Ok(()) => {}
        },
        Err(cause) => {
            let may_pass = matches!(cause.kind(), io::ErrorKind::ConnectionRefused | io::ErrorKind::TimedOut);
            let code = if may_pass { CANNOT_CONNECT_NOW } else { UNABLE_TO_CONNECT };
            let fields = format!("SFATAL\0VFATAL\0C{code}\0M{}\0\0", describe(&cause).replace('\0', ""));
            // The pool may have stopped waiting.
            let _ = message::send(&mut client, answer::ERROR, &[fields.as_bytes()]).await;
        }
    }
}
