//! `stemma serve`.

use std::process::ExitCode;
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use clap::Parser;
use poem::endpoint::BoxEndpoint;
use poem::listener::TcpAcceptor;
use poem::{Endpoint, Server};
use tokio::net::TcpListener;
use tokio::sync::{Semaphore, watch};

use crate::arguments::{Common, RequestLimits, Serve};
use crate::follower::{Ending, Follower};
use crate::library::{self, Library};
use crate::{Failure, Result, demo, say};
use stemma_api::Api;
use stemma_cataloging::outside::OutsideStore;
use stemma_circulation::accounts::Accounts;
use stemma_http::{Metrics, Site, Sockets, Uploads};
use stemma_projections::Projections;
use stemma_projections::locks::ServerLock;
use stemma_runtime::job::stopped;

pub async fn run(common: &Common, options: Serve, assets: crate::Assets) -> Result<ExitCode> {
    if options.demo && common.database_url.is_some() {
        return Err(
            "--demo runs on embedded stores, so that it never writes into a real library: unset database-url".into()
        );
    }
    options.enrich_job.check(&options.outside)?;
    let signal = stop_signal()?;
    let library = Library::open(common, &library::folder(common, options.demo)).await?;
    let already_running =
        || format!("another server is running on {}: give each its own --data", library.folder.display());
    let lock = ServerLock::take(&library.folder).await?.ok_or_else(already_running)?;
    stemma_db::ScratchCopy::remove_abandoned(&library.folder);
    let listener = TcpListener::bind(&options.listen).await;
    let listener = listener.map_err(|cause| format!("cannot listen on {}: {cause}", options.listen))?;
    let options = Arc::new(options);
    let epoch = library.database.epoch().await?;
    let builder = SiteBuilder { library: &library, options: &options, assets, metrics: Metrics::default() };
    let first = builder.build(None)?;
    let mut greeting = vec![format!("GraphiQL: http://{}/graphiql", listener.local_addr()?)];
    if options.demo {
        demo::load(&library).await?;
        greeting.extend(demo::sign_ins(&first.site.accounts, &first.site.circulation).await?);
    }
    greeting.push(format!("Web app: http://{}/", listener.local_addr()?));
    library.set_base_url(&options.base_url).await?;

    let routes = Arc::new(RwLock::new(first.routes()));
    say(&greeting.join("\n"));

    let (stop_sender, stop) = watch::channel(false);
    let server = Server::new_with_acceptor(TcpAcceptor::from_tokio(listener)?);
    let stopping = async {
        tokio::select! {
            () = signal => {}
            () = stopped(stop.clone()) => {}
        }
        stop_sender.send_replace(true);
    };
    let latest_routes = routes.clone();
    let endpoint = poem::endpoint::make(move |request| {
        let routes = latest_routes.read().unwrap_or_else(PoisonError::into_inner).clone();
        async move { routes.get_response(request).await }
    });
    let serving = server.run_with_graceful_shutdown(endpoint, stopping, Some(options.limits.of_api().time));
    let mut follower = Follower::new(&library, &lock, epoch, stop.clone());
    let following = async {
        let mut current = first;
        while current.run(&options, &mut follower).await? == Ending::Outdated {
            current = builder.build(follower.stores())?;
            *routes.write().unwrap_or_else(PoisonError::into_inner) = current.routes();
        }
        Result::Ok(())
    };
    let (served, followed) = tokio::join!(stop_on_error(serving, &stop_sender), stop_on_error(following, &stop_sender));
    follower.close().await;
    drop(routes);
    followed.and(served)?;
    library.database.close().await?;
    tracing::info!("stopped");
    Ok(ExitCode::SUCCESS)
}

/// Builds everything that keeps part of the database in memory. That is done again if the database is replaced.
struct SiteBuilder<'a> {
    library: &'a Library,
    options: &'a Serve,
    assets: crate::Assets,
    metrics: Metrics,
}

struct LiveSite {
    site: Arc<Site>,
    close_sockets: watch::Sender<bool>,
}

impl SiteBuilder<'_> {
    fn build(&self, stores: Option<Arc<Projections>>) -> Result<LiveSite> {
        let Self { library, options, .. } = *self;
        let accounts = Arc::new(Accounts::new(library.database.clone(), options.signing_in.policy()));
        let circulation = options.running.circulation(&library.database, options.records.rejects(&library.folder))?;
        let limits = options.limits.of_api();
        let (close_sockets, stop) = watch::channel(false);
        let partners =
            options.partners.partners(circulation.clone(), &options.records, &library.folder, limits.time)?;
        let dependents = Arc::new(circulation.follower(None));
        let enricher = options.outside.enricher(OutsideStore { database: library.database.clone(), dependents })?;
        let site = Arc::new(Site {
            assets: self.assets,
            api: Arc::new(Api::new(limits)),
            sockets: Sockets { places: Arc::new(Semaphore::new(options.running.max_subscriptions.into())), stop },
            circulation,
            partners,
            enricher,
            exchange: options.protocols.clone().into_exchange(&library.folder, limits.search),
            uploads: Uploads {
                database: library.database.clone(),
                folder: library.folder.clone(),
                rejects: options.records.rejects(&library.folder),
                max_bytes: options.max_upload_bytes,
                limits: options.records.limits(),
            },
            metrics: self.metrics.clone(),
            stores: stores.map_or_else(OnceLock::new, OnceLock::from),
            accounts,
            address_header: options.signing_in.client_address_header.clone(),
            request_bytes: options.limits.max_request_bytes,
            cors_origins: options.cors_origins.clone(),
        });
        Ok(LiveSite { site, close_sockets })
    }
}

impl LiveSite {
    fn routes(&self) -> Arc<BoxEndpoint<'static>> {
        Arc::new(stemma_http::routes(self.site.clone()))
    }

    /// Runs the site's jobs and follows the change log, until the server stops or the site is outdated.
    async fn run(self, options: &Arc<Serve>, follower: &mut Follower<'_>) -> Result<Ending> {
        let (options, circulation, partners) =
            (options.clone(), self.site.circulation.clone(), self.site.partners.clone());
        let enricher = self.site.enricher.clone();
        let jobs = tokio::spawn(async move {
            tokio::join!(
                options.running.run_jobs(&circulation),
                crate::partners::run_jobs(&partners),
                options.enrich_job.run(&enricher)
            );
        });
        let ending = follower.run(&self.site).await;
        self.close_sockets.send_replace(true);
        jobs.abort();
        let _ = jobs.await;
        ending
    }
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
