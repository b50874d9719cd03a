//! `stemma serve`.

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
use crate::{Result, demo, say};
use stemma_api::Api;
use stemma_circulation::accounts::Accounts;
use stemma_http::{Metrics, Site, Sockets, Uploads};
use stemma_projections::Existing;
use stemma_projections::locks::ServerLock;

/// How often the change log is looked at, and how soon again after a failure.
const POLL: Duration = Duration::from_millis(100);
const RETRY: Duration = Duration::from_secs(2);

/// Becomes true when the server is to stop.
type Stop = watch::Receiver<bool>;

pub async fn run(common: &Common, options: Serve, assets: crate::Assets) -> Result<ExitCode> {
    if options.demo && common.database_url.is_some() {
        return Err(
            "--demo runs on embedded stores, so that it never writes into a real library: unset database-url".into()
        );
    }
    let signal = stop_signal()?;
    let library = Library::open(common, &library::folder(common, options.demo)).await?;
    let taken = || format!("another server is running on {}: give each its own --data", library.folder.display());
    let lock = ServerLock::take(&library.folder).await?.ok_or_else(taken)?;
    let listener = TcpListener::bind(&options.listen).await;
    let listener = listener.map_err(|cause| format!("cannot listen on {}: {cause}", options.listen))?;
    let accounts = Arc::new(Accounts::new(library.database.clone(), options.signing_in.policy()));
    let circulation = options.running.circulation(&library.database)?;
    let mut greeting = vec![format!("GraphiQL: http://{}/graphiql", listener.local_addr()?)];
    if options.demo {
        demo::load(&library).await?;
        greeting.extend(demo::sign_ins(&accounts, &circulation).await?);
    }
    greeting.push(format!("Web app: http://{}/", listener.local_addr()?));
    library.set_base_url(&options.base_url).await?;

    let limits = options.limits.of_api();
    let (stopper, stop) = watch::channel(false);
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
            most_bytes: options.max_upload_bytes,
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

    let working =
        tokio::spawn(async move { tokio::join!(options.running.work(&circulation), super::partners::work(&partners)) });
    let server = Server::new_with_acceptor(TcpAcceptor::from_tokio(listener)?);
    let stopping = async {
        tokio::select! { () = signal => {}, () = stopped(stop.clone()) => {} }
        stopper.send_replace(true);
    };
    let serving = server.run_with_graceful_shutdown(stemma_http::routes(site.clone()), stopping, Some(limits.time));
    let (served, followed) =
        tokio::join!(async { serving.await.inspect_err(|_| _ = stopper.send_replace(true)) }, async {
            follow(&library, &lock, &site, stop.clone()).await.inspect_err(|_| _ = stopper.send_replace(true))
        },);
    working.abort();
    let _ = working.await;
    drop(site);
    followed.and(served.map_err(Into::into))?;
    library.database.close().await?;
    tracing::info!("stopped");
    Ok(ExitCode::SUCCESS)
}

pub fn print_schema() -> Result<ExitCode> {
    say(Api::new(RequestLimits::try_parse_from(["stemma"])?.of_api()).describe().trim_end());
    Ok(ExitCode::SUCCESS)
}

/// Keeps the graph and the index caught up. Once they have been, a failure is logged and tried again.
async fn follow(library: &Library, lock: &ServerLock, site: &Site, stop: Stop) -> Result<()> {
    let lock = tokio::select! {
        lock = lock.projections(&library.folder) => lock?,
        () = stopped(stop.clone()) => return Ok(()),
    };
    let stores = Arc::new(library.with_projections(lock, Existing::KeepUnlessDamaged, Ok).await?);
    while !*stop.borrow() {
        let following = stores.clone();
        let mut catching_up = tokio::task::spawn_blocking(move || following.follow());
        let outcome = tokio::select! {
            outcome = &mut catching_up => outcome,
            () = stopped(stop.clone()) => {
                stores.stop();
                catching_up.await
            }
        };
        let pause = match outcome? {
            Ok(mark) => {
                site.metrics.followed.set(mark.position);
                if site.stores.set(stores.clone()).is_ok() {
                    tracing::info!("ready");
                }
                POLL
            }
            Err(stemma_projections::Error::Stopped) => break,
            Err(cause) if site.stores.get().is_none() => return Err(cause.into()),
            Err(cause) => {
                tracing::error!("cannot follow the change log: {cause}");
                RETRY
            }
        };
        let _ = tokio::time::timeout(pause, stopped(stop.clone())).await;
    }
    Ok(())
}

async fn stopped(mut stop: Stop) {
    let _ = stop.wait_for(|is_stopping| *is_stopping).await;
}

/// Listens from the moment that it is called.
#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! { _ = terminate.recv() => {}, _ = interrupt.recv() => {} }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { _ = tokio::signal::ctrl_c().await })
}
