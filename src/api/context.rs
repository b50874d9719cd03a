//! The state of one request: its caller, its dataloaders, and how much of its limits it has used.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::net::IpAddr;
use std::ops::Deref;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

use async_graphql::{Context, ID};
use stemma_cataloging::records::Version;
use stemma_cataloging::store::Stored;
use stemma_circulation::Circulation;
use stemma_circulation::accounts::{Accounts, Caller};
use stemma_db::mutation::{self, Mutation};
use stemma_db::public::PublicRequest;
use stemma_enrichment::Enricher;
use stemma_exchange::partners::Partners;
use stemma_graph::{Graph, OutOfTime};
use stemma_model::entity::{Document, Entity, Named};
use stemma_model::heading::{AgentKind, Heading, HeadingKind};
use stemma_model::id::{Id, Kind};
use stemma_model::visibility::Viewer;
use stemma_projections::Projections;
use stemma_runtime::pacing::Pacer;
use stemma_search::{Index, Results, Scope, Sort};
use tokio::sync::Semaphore;

use crate::access::Access;
use crate::error::{ApiError, Result};
use crate::loaders::{Found, Loaders, Sources};
use crate::{Api, Backend, Cost, Limits};

/// A request may make only a few searches of partners, since anyone can ask and other libraries do the work.
const MAX_PARTNER_SEARCHES: usize = 3;
/// How many of one request's own tasks may run at once.
const MAX_TASKS: usize = 2;
/// The allowance of nodes of a request that is metered field by field.
const METERED: usize = usize::MAX;

/// A GraphQL type that stands for one kind of entity.
pub trait FromEntity: Sized {
    /// Returns `None` if the entity is of another kind, or is not public.
    fn from_entity(found: Found) -> Option<Self>;
}

impl FromEntity for Found {
    fn from_entity(found: Found) -> Option<Self> {
        Some(found)
    }
}

/// An entity's document, with its id.
pub struct Loaded<D> {
    pub id: Id,
    stored: Stored,
    document: PhantomData<D>,
}

impl<D: Document> FromEntity for Loaded<D> {
    fn from_entity((id, stored): Found) -> Option<Self> {
        D::of(&stored.entity).is_some().then_some(Self { id, stored, document: PhantomData })
    }
}

impl<D: Document> Deref for Loaded<D> {
    type Target = D;

    fn deref(&self) -> &D {
        D::of(&self.stored.entity).expect("its kind was checked when it was loaded")
    }
}

impl<D> Clone for Loaded<D> {
    fn clone(&self) -> Self {
        Self { id: self.id, stored: self.stored.clone(), document: PhantomData }
    }
}

impl<D: Document> Loaded<D> {
    /// Returns `None` if the entity is of another kind. All kinds of heading share one type of document.
    pub fn of_kind(kind: Kind, found: &Found) -> Option<Self> {
        let (id, _) = found;
        if id.kind() == kind { Self::from_entity(found.clone()) } else { None }
    }

    pub fn public_id(&self) -> ID {
        self.id.into()
    }
}

/// Returns a work or a heading that says nothing.
fn blank(id: Id) -> Option<Stored> {
    let named = |preferred: Heading| {
        let (details, visibility, focus) = Default::default();
        Entity::Named(Named { preferred, other_forms: Vec::new(), details, visibility, focus, outside: Vec::new() })
    };
    let entity = match id.kind() {
        Kind::Work => Entity::Work(Box::default()),
        Kind::Agent => named(Heading::new(HeadingKind::Agent(AgentKind::Person), "")),
        kind if Kind::HEADINGS.contains(&kind) => named(Heading::default()),
        _ => return None,
    };
    Some(Stored { entity: Arc::new(entity), changed_at: Default::default() })
}

pub struct RequestContext {
    pub limits: Limits,
    stores: Arc<Projections>,
    pub loaders: Loaders,
    pub accounts: Arc<Accounts>,
    pub circulation: Arc<Circulation>,
    pub partners: Arc<Partners>,
    pub enricher: Arc<Enricher>,
    pub address: IpAddr,
    caller: Mutex<Option<Arc<Caller>>>,
    has_mutated: AtomicBool,
    has_searched: AtomicBool,
    deadline: Instant,
    nodes: AtomicUsize,
    graph_walks: AtomicUsize,
    partner_searches: AtomicUsize,
    exceeded_limit: OnceLock<ApiError>,
    /// How many nodes the request may load before it must start again, metered.
    unmetered_nodes: AtomicUsize,
    needs_metering: AtomicBool,
    /// Whether a mutation has left [`Self::catch_up`] until its commit.
    is_catch_up_due: AtomicBool,
    pacer: Arc<Pacer>,
    tasks: OnceLock<Arc<Semaphore>>,
}

impl RequestContext {
    pub fn new(backend: Backend, address: IpAddr, api: &Api) -> Self {
        let Backend { stores, accounts, circulation, partners, enricher } = backend;
        Self {
            limits: api.limits,
            loaders: Loaders::new(Sources::new(circulation.clone(), stores.clone(), api.documents.clone())),
            stores,
            accounts,
            circulation,
            partners,
            enricher,
            address,
            caller: Mutex::default(),
            has_mutated: AtomicBool::new(false),
            has_searched: AtomicBool::new(false),
            deadline: Instant::now() + api.limits.time,
            nodes: AtomicUsize::new(0),
            graph_walks: AtomicUsize::new(0),
            partner_searches: AtomicUsize::new(0),
            exceeded_limit: OnceLock::new(),
            unmetered_nodes: AtomicUsize::new(METERED),
            needs_metering: AtomicBool::new(false),
            is_catch_up_due: AtomicBool::new(false),
            pacer: api.admission.pacer.clone(),
            tasks: OnceLock::new(),
        }
    }

    pub fn of<'a>(ctx: &Context<'a>) -> &'a Self {
        ctx.data_unchecked::<Arc<Self>>()
    }

    /// Finds the caller that a token belongs to. Without a token, the request is anonymous and nothing is read.
    pub async fn authenticate(&self, token: Option<&str>) -> Result<()> {
        let Some(token) = token else { return Ok(()) };
        let caller = Box::pin(self.accounts.authenticate(token)).await?;
        self.set_caller(Some(Arc::new(caller)));
        Ok(())
    }

    /// Returns the caller, or fails if nobody is signed in.
    pub fn caller(&self) -> Result<Arc<Caller>> {
        let advice = "Sign in first, and send the token as `Authorization: Bearer TOKEN`.";
        self.lock_caller().clone().ok_or_else(|| ApiError::Unauthenticated(advice.into()))
    }

    pub fn is_staff(&self) -> bool {
        self.lock_caller().as_ref().is_some_and(|caller| caller.account.profile.role.is_staff())
    }

    /// Clears the dataloaders and reads the caller again, because an earlier mutation of the request may have changed
    /// them.
    pub async fn begin_mutation(&self) -> Result<()> {
        self.check_limits()?;
        if !self.has_mutated.swap(true, Ordering::Relaxed) {
            return Ok(());
        }
        self.loaders.clear();
        let Ok(caller) = self.caller() else { return Ok(()) };
        let current = match caller.confirmed(self.stores.database.reader()).await {
            Err(stemma_circulation::Error::BadToken) => None,
            confirmed => Some(Arc::new(confirmed?)),
        };
        self.set_caller(current);
        Ok(())
    }

    /// Waits for the graph and the index to catch up, so that a cataloger reads what they wrote. The change is already
    /// committed, so the wait ends in time for an answer even if the server is far behind.
    ///
    /// If the commit waits for the answer, then so does this, unless the answer needs the graph or the index.
    pub async fn catch_up(&self) {
        if mutation::is_holding() {
            return self.is_catch_up_due.store(true, Ordering::Relaxed);
        }
        let stores = self.stores.clone();
        let max_wait = self.deadline.saturating_duration_since(Instant::now()) / 2;
        let caught_up = tokio::time::timeout(max_wait, tokio::task::spawn_blocking(move || stores.catch_up())).await;
        if !matches!(caught_up, Ok(Ok(Ok(_)))) {
            tracing::warn!("a change was answered before the graph and the index had caught up with it");
        }
    }

    /// Does what [`Self::catch_up`] has left until the commit.
    pub async fn catch_up_if_due(&self) {
        if self.is_catch_up_due.swap(false, Ordering::Relaxed) && mutation::finish_commit().await.is_ok() {
            self.catch_up().await;
        }
    }

    /// Prepares to read the graph or the index, and fails if the request has run out of nodes or time.
    fn begin_reading_projection(&self) -> Result<()> {
        if self.is_catch_up_due.load(Ordering::Relaxed) {
            let caught_up = self.until_deadline(self.catch_up_if_due());
            tokio::task::block_in_place(|| tokio::runtime::Handle::current().block_on(caught_up))?;
        }
        self.check_limits()
    }

    /// Runs work on a task of its own. This is for work that uses SQL directly, which must go on while a batch loads.
    /// A mutation's work runs to its end even if the request is dropped, and other work ends at the deadline.
    pub async fn spawn<T: Send + 'static, E: Into<ApiError> + Send + 'static>(
        &self,
        work: impl Future<Output = Result<T, E>> + Send + 'static,
    ) -> Result<T> {
        self.require_metering()?;
        mutation::finish_commit().await?;
        let tasks = self.tasks.get_or_init(|| Arc::new(Semaphore::new(MAX_TASKS))).clone();
        let permit = tasks.acquire_owned().await.map_err(ApiError::internal)?;
        let (mutation, public) = (Mutation::current(), PublicRequest::current());
        let (pacer, deadline, limits) = (self.pacer.clone(), self.deadline, self.limits);
        let work = Box::pin(async move {
            let _permit = permit;
            let done = match mutation {
                Some(mutation) => {
                    mutation.stop_holding();
                    Some(mutation.scope(work).await)
                }
                None => tokio::time::timeout_at(deadline.into(), work).await.ok(),
            };
            done.ok_or_else(|| ApiError::out_of_time(&limits))?.map_err(Into::into)
        });
        let task = tokio::spawn(async move {
            match public {
                Some(public) => pacer.run_public(public.scope(work), || public.is_writing()).await,
                None => work.await,
            }
        });
        task.await.map_err(ApiError::internal)?
    }

    /// Resolves fields, and loads what they ask for. Fails if they exceed a limit, or if they need metering.
    pub async fn drive<T>(&self, fields: impl Future<Output = T>) -> Result<T> {
        let is_stopped = || self.exceeded_limit.get().is_some() || self.needs_metering.load(Ordering::Relaxed);
        let resolved = self.until_deadline(self.loaders.drive(fields, is_stopped)).await?;
        resolved.ok_or_else(|| self.exceeded_limit.get().cloned().unwrap_or(ApiError::Internal))
    }

    /// Runs work, and ends the request if the deadline comes first.
    pub async fn until_deadline<T>(&self, work: impl Future<Output = T>) -> Result<T> {
        let done = tokio::time::timeout_at(self.deadline.into(), work).await;
        done.map_err(|_| self.abort(ApiError::out_of_time(&self.limits)))
    }

    /// Lets the request load some nodes without being metered field by field.
    pub fn begin_unmetered(&self, nodes: usize) {
        self.unmetered_nodes.store(nodes, Ordering::Relaxed);
    }

    /// Returns whether the request has outgrown [`Self::begin_unmetered`], and if so prepares it to start again.
    pub fn end_unmetered(&self) -> bool {
        self.unmetered_nodes.store(METERED, Ordering::Relaxed);
        let starts_again = self.needs_metering.swap(false, Ordering::Relaxed) && self.exceeded_limit.get().is_none();
        if starts_again {
            self.nodes.store(0, Ordering::Relaxed);
            self.graph_walks.store(0, Ordering::Relaxed);
        }
        starts_again
    }

    /// Stops a request that is not metered, so that it starts again with a meter. The client never sees the error.
    fn require_metering(&self) -> Result<()> {
        if self.unmetered_nodes.load(Ordering::Relaxed) == METERED {
            return Ok(());
        }
        self.needs_metering.store(true, Ordering::Relaxed);
        Err(ApiError::Internal)
    }

    /// Returns how much of the catalog the caller sees.
    pub fn viewer(&self) -> Viewer {
        self.loaders.sources.viewer()
    }

    fn set_caller(&self, caller: Option<Arc<Caller>>) {
        self.loaders.sources.set_viewer(caller.as_ref().map_or(Viewer::Public, |it| it.account.profile.role.viewer()));
        *self.lock_caller() = caller;
    }

    fn lock_caller(&self) -> MutexGuard<'_, Option<Arc<Caller>>> {
        self.caller.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns an entity's URI in the graph.
    pub fn uri(&self, id: Id) -> String {
        self.stores.graph.uri(id)
    }

    /// Reads an id, or a URI of this catalog.
    pub fn id_or_uri(&self, text: &str) -> Option<Id> {
        Id::parse(text.strip_prefix(self.stores.graph.base_url()).unwrap_or(text))
    }

    /// Returns the public URL of a path.
    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.stores.graph.base_url())
    }

    /// Loads entities in the order of their ids. Those that are gone or of another kind are left out.
    pub async fn many<T: FromEntity>(&self, ids: &[Id]) -> Result<Vec<T>> {
        Ok(self.each(ids).await?.into_iter().flatten().collect())
    }

    /// Loads entities, with `None` for each that is gone or of another kind.
    pub async fn each<T: FromEntity>(&self, ids: &[Id]) -> Result<Vec<Option<T>>> {
        self.spend(ids.len())?;
        let found = self.loaders.entities.load(ids).await?;
        self.check_limits()?;
        Ok(found.into_iter().map(|found| found.and_then(T::from_entity)).collect())
    }

    /// Loads one entity, or returns `None` if it is gone or of another kind.
    pub async fn one<T: FromEntity>(&self, id: Option<Id>) -> Result<Option<T>> {
        Ok(self.each(id.as_slice()).await?.pop().flatten())
    }

    /// Loads an entity for a field that cannot be null. The index or the graph may still name one that has just been
    /// withdrawn, which is then shown as it last was, or one that has just been suppressed, which is shown blank.
    pub async fn required<T: FromEntity>(&self, id: Id) -> Result<T> {
        if let Some(live) = self.one(Some(id)).await? {
            return Ok(live);
        }
        let retirement = self.loaders.retirements.load_one(id).await?;
        let stored = retirement.and_then(|it| Some(Stored { entity: it.last?, changed_at: it.at }));
        let stored = stored.or_else(|| blank(id).filter(|_| self.viewer() == Viewer::Public));
        let last = stored.and_then(|stored| T::from_entity((id, stored)));
        last.ok_or_else(|| ApiError::internal(format_args!("{id} does not exist")))
    }

    /// Loads entities in order to sort or filter a list. They do not count as nodes, since only a page is returned.
    pub async fn peek<D: Document>(&self, ids: &[Id]) -> Result<Vec<Loaded<D>>> {
        self.check_limits()?;
        Ok(self.loaders.entities.load(ids).await?.into_iter().flatten().filter_map(Loaded::from_entity).collect())
    }

    /// Loads every version of an edition's source record.
    pub async fn record_versions(&self, instance: Id) -> Result<Arc<Vec<Version>>> {
        let versions = self.loaders.histories.load_one(instance).await?.unwrap_or_default();
        self.spend(versions.len())?;
        Ok(versions)
    }

    /// Runs a short walk of one or two hops in the graph.
    pub fn walk<T>(&self, walk: impl FnOnce(&Graph) -> stemma_graph::Result<T>) -> Result<T> {
        self.begin_reading_projection()?;
        self.graph_walks.fetch_add(1, Ordering::Relaxed);
        Ok(walk(&self.stores.graph)?)
    }

    /// Runs a walk that may be long, until the request's deadline. It blocks in place, so that the field stays in the
    /// same batch as its siblings.
    pub fn long_walk<T>(
        &self,
        walk: impl FnOnce(&Graph, Instant) -> stemma_graph::Result<Result<T, OutOfTime>>,
    ) -> Result<T> {
        let walked = tokio::task::block_in_place(|| self.walk(|graph| walk(graph, self.deadline)))?;
        walked.map_err(|OutOfTime| self.abort(ApiError::out_of_time(&self.limits)))
    }

    /// Returns the part of the index that the caller asks for, by default all that they see.
    pub fn index(&self, scope: Option<Scope>) -> Result<Cow<'_, Index>> {
        let scope = scope.unwrap_or(if self.viewer() == Viewer::Staff { Scope::All } else { Scope::Public });
        if scope == Scope::Public {
            return Ok(Cow::Borrowed(&self.stores.index));
        }
        Access::Staff.admit(self)?;
        Ok(Cow::Owned(self.stores.index.scoped(scope)))
    }

    /// Reads the search index. That blocks the thread, so the thread's other tasks move to a new one first.
    pub fn ask_index<T>(&self, ask: impl FnOnce(&Index) -> Result<T, stemma_search::Error>) -> Result<T> {
        self.begin_reading_projection()?;
        let index = self.index(None)?;
        Ok(tokio::task::block_in_place(|| ask(&index))?)
    }

    /// Runs a search and reads its results. A request's first search stays on this thread if the index expects it to be
    /// quick, because moving the thread's other tasks would cost more.
    pub fn search<T>(
        &self,
        request: stemma_search::Request,
        scope: Option<Scope>,
        sort: Sort,
        read: impl FnOnce(Results) -> Result<T, stemma_search::Error>,
    ) -> Result<T> {
        let index = self.index(scope)?;
        let is_first_search = !self.has_searched.swap(true, Ordering::Relaxed);
        let keeps_thread = is_first_search && index.is_quick(&request, sort)?;
        let ask = || read(index.search(request, self.limits.search)?);
        if keeps_thread { Ok(ask()?) } else { self.ask_index(|_| ask()) }
    }

    /// Counts a search of the partners, and fails if the request has made too many.
    pub fn begin_partner_search(&self) -> Result<()> {
        self.require_metering()?;
        if self.partner_searches.fetch_add(1, Ordering::Relaxed) < MAX_PARTNER_SEARCHES {
            return Ok(());
        }
        let message = format!("A request can search the partners at most {MAX_PARTNER_SEARCHES} times.");
        Err(self.abort(ApiError::LimitExceeded(message)))
    }

    pub fn cost(&self, statements: usize) -> Cost {
        Cost {
            statements,
            graph_walks: self.graph_walks.load(Ordering::Relaxed),
            nodes: self.nodes.load(Ordering::Relaxed),
        }
    }

    /// Counts loaded nodes, and fails if the request has run out of nodes or time.
    pub fn spend(&self, nodes: usize) -> Result<()> {
        let limit = self.limits.nodes;
        let total = self.nodes.fetch_add(nodes, Ordering::Relaxed) + nodes;
        if total > limit {
            let message = format!("The request loads more than {limit} nodes, the limit set by max-request-nodes.");
            return Err(self.abort(ApiError::LimitExceeded(message)));
        }
        if Instant::now() > self.deadline {
            return Err(self.abort(ApiError::out_of_time(&self.limits)));
        }
        if total > self.unmetered_nodes.load(Ordering::Relaxed) {
            return self.require_metering();
        }
        Ok(())
    }

    /// Fails if the request has run out of nodes or time.
    fn check_limits(&self) -> Result<()> {
        self.spend(0)
    }

    /// Ends the whole request with an error. Only the first such error is reported.
    pub fn abort(&self, error: ApiError) -> ApiError {
        self.exceeded_limit.get_or_init(|| error).clone()
    }
}
