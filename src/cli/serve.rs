//! `stemma serve`.

use std::ops::ControlFlow;
use std::process::ExitCode;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use clap::Parser;
use poem::Server;
use poem::listener::TcpAcceptor;
use tokio::net::TcpListener;
use tokio::sync::{Semaphore, watch};

use crate::arguments::{Common, RequestLimits, Serve};
use crate::library::{self, Library};
use crate::{Failure, Result, demo, say};
use stemma_api::Api;
use stemma_circulation::accounts::Accounts;
use stemma_http::{Metrics, Site, Sockets, Uploads};
use stemma_projections::locks::ServerLock;
use stemma_projections::{Existing, Projections};
use stemma_runtime::job::{Job, StopSignal, stopped};

/// How often the change log is read.
const FOLLOW_INTERVAL: Duration = Duration::from_millis(100);
const FOLLOW_RETRY_DELAY: Duration = Duration::from_secs(2);

pub async fn run(common: &Common, options: Serve, assets: crate::Assets) -> Result<ExitCode> {
    if options.demo && common.database_url.is_some() {
        return Err(
            "--demo runs on embedded stores, so that it never writes into a real library: unset database-url".into()
        );
    }
    let signal = stop_signal()?;
    let library = Library::open(common, &library::folder(common, options.demo)).await?;
    let already_running =
        || format!("another server is running on {}: give each its own --data", library.folder.display());
    let lock = ServerLock::take(&library.folder).await?.ok_or_else(already_running)?;
    let listener = TcpListener::bind(&options.listen).await;
    let listener = listener.map_err(|cause| format!("cannot listen on {}: {cause}", options.listen))?;
    let accounts = Arc::new(Accounts::new(library.database.clone(), options.signing_in.policy()));
    let circulation = options.running.circulation(&library.database, options.records.rejects(&library.folder))?;
    let mut greeting = vec![format!("GraphiQL: http://{}/graphiql", listener.local_addr()?)];
    if options.demo {
        demo::load(&library).await?;
        greeting.extend(demo::sign_ins(&accounts, &circulation).await?);
    }
    greeting.push(format!("Web app: http://{}/", listener.local_addr()?));
    library.set_base_url(&options.base_url).await?;

    let limits = options.limits.of_api();
    let (stop_sender, stop) = watch::channel(false);
    let partners = options.partners.partners(circulation.clone(), &options.records, &library.folder, limits.time)?;
    let site = Arc::new(Site {
        assets,
        api: Arc::new(Api::new(limits)),
        sockets: Sockets {
            places: Arc::new(Semaphore::new(options.running.max_subscriptions.into())),
            stop: stop.clone(),
        },
        circulation: circulation.clone(),
        partners: partners.clone(),
        exchange: options.protocols.into_exchange(&library.folder, limits.search),
        uploads: Uploads {
            database: library.database.clone(),
            folder: library.folder.clone(),
            rejects: options.records.rejects(&library.folder),
            max_bytes: options.max_upload_bytes,
            limits: options.records.limits(),
        },
        metrics: Metrics::default(),
        stores: OnceLock::new(),
        accounts,
        address_header: options.signing_in.client_address_header,
        request_bytes: options.limits.max_request_bytes,
        cors_origins: options.cors_origins,
    });
    say(&greeting.join("\n"));

    let jobs = tokio::spawn(async move {
        tokio::join!(options.running.run_jobs(&circulation), crate::partners::run_jobs(&partners));
    });
    let server = Server::new_with_acceptor(TcpAcceptor::from_tokio(listener)?);
    let stopping = async {
        tokio::select! {
            () = signal => {}
            () = stopped(stop.clone()) => {}
        }
        stop_sender.send_replace(true);
    };
    let serving = server.run_with_graceful_shutdown(stemma_http::routes(site.clone()), stopping, Some(limits.time));
    let following = follow(&library, &lock, &site, stop.clone());
    let (served, followed) = tokio::join!(stop_on_error(serving, &stop_sender), stop_on_error(following, &stop_sender));
    jobs.abort();
    let _ = jobs.await;
    drop(site);
    followed.and(served)?;
    library.database.close().await?;
    tracing::info!("stopped");
    Ok(ExitCode::SUCCESS)
}

pub fn print_schema() -> Result<ExitCode> {
    say(Api::new(RequestLimits::try_parse_from(["stemma"])?.of_api()).describe().trim_end());
    Ok(ExitCode::SUCCESS)
}

/// Stops the rest of the server if one of its parts fails.
async fn stop_on_error<E: Into<Failure>>(
    part: impl Future<Output = std::result::Result<(), E>>,
    stop_sender: &watch::Sender<bool>,
) -> Result<()> {
    let outcome = part.await;
    if outcome.is_err() {
        stop_sender.send_replace(true);
    }
    outcome.map_err(Into::into)
}

/// Keeps the graph and the index caught up with the change log, until the server stops.
async fn follow(library: &Library, lock: &ServerLock, site: &Site, stop: StopSignal) -> Result<()> {
    let lock = tokio::select! {
        lock = lock.projections(&library.folder) => lock?,
        () = stopped(stop.clone()) => return Ok(()),
    };
    let stores = Arc::new(library.with_projections(lock, Existing::KeepUnlessDamaged, Ok).await?);
    let job = Job::new("following the change log", FOLLOW_INTERVAL)
        .retry_delay(FOLLOW_RETRY_DELAY)
        .failure_message("cannot follow the change log");
    job.run_until(stop.clone(), || catch_up(&stores, site, stop.clone())).await.unwrap_or(Ok(()))
}

/// Catches up once. A failure before the server is ready ends it, and a later one is tried again.
async fn catch_up(
    stores: &Arc<Projections>,
    site: &Site,
    stop: StopSignal,
) -> std::result::Result<ControlFlow<Result<()>>, stemma_projections::Error> {
    let follower = stores.clone();
    let mut task = tokio::task::spawn_blocking(move || follower.follow());
    let joined = tokio::select! {
        joined = &mut task => joined,
        () = stopped(stop) => {
            stores.stop();
            task.await
        }
    };
    match joined {
        Ok(Ok(checkpoint)) => {
            site.metrics.followed.set(checkpoint.position);
            if site.stores.set(stores.clone()).is_ok() {
                tracing::info!("ready");
            }
            Ok(ControlFlow::Continue(()))
        }
        Ok(Err(stemma_projections::Error::Stopped)) => Ok(ControlFlow::Break(Ok(()))),
        Ok(Err(cause)) if site.stores.get().is_some() => Err(cause),
        Ok(Err(cause)) => Ok(ControlFlow::Break(Err(cause.into()))),
        Err(panic) => Ok(ControlFlow::Break(Err(panic.into()))),
    }
}

/// Returns a future that ends at SIGTERM or SIGINT. It catches signals from this call on, even before it is polled.
#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! { _ = terminate.recv() => {}, _ = interrupt.recv() => {} }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { _ = tokio::signal::ctrl_c().await })
}
