//! One request's way to the stores, and its budget.

use std::marker::PhantomData;
use std::net::IpAddr;
use std::ops::Deref;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

use async_graphql::{Context, ID};

use crate::error::{ApiError, Result};
use crate::loaders::{Found, Loaders};
use crate::{Api, Backend, Cost, Limits};
use stemma_cataloging::changes::Difference;
use stemma_cataloging::records::Version;
use stemma_cataloging::store::{self, Stored};
use stemma_circulation::Circulation;
use stemma_circulation::accounts::{self, Accounts, Caller};
use stemma_db::Write;

use stemma_exchange::partners::Partners;
use stemma_graph::{Graph, OutOfTime};
use stemma_model::entity::Document;
use stemma_model::id::Id;
use stemma_projections::Projections;
use stemma_search::{Index, Results, Sort};

/// Each costs other libraries work, and anyone may ask for one.
const MAX_PARTNER_SEARCHES: usize = 3;

/// A GraphQL type that stands for one kind of entity.
pub trait FromEntity: Sized {
    /// `None` if the entity is of another kind, or not public.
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

impl<D> Loaded<D> {
    pub fn public_id(&self) -> ID {
        self.id.into()
    }
}

pub struct RequestContext {
    pub limits: Limits,
    stores: Arc<Projections>,
    pub loaders: Loaders,
    pub accounts: Arc<Accounts>,
    pub circulation: Arc<Circulation>,
    pub partners: Arc<Partners>,
    pub address: IpAddr,
    caller: Mutex<Option<Arc<Caller>>>,
    has_mutated: AtomicBool,
    has_searched: AtomicBool,
    deadline: Instant,
    nodes: AtomicUsize,
    graph_walks: AtomicUsize,
    partner_searches: AtomicUsize,
    refusal: OnceLock<ApiError>,
}

impl RequestContext {
    pub fn new(Backend { stores, accounts, circulation, partners }: Backend, address: IpAddr, api: &Api) -> Self {
        Self {
            limits: api.limits,
            loaders: Loaders::new(&circulation, api.documents.clone()),
            stores,
            accounts,
            circulation,
            partners,
            address,
            caller: Mutex::default(),
            has_mutated: AtomicBool::new(false),
            has_searched: AtomicBool::new(false),
            deadline: Instant::now() + api.limits.time,
            nodes: AtomicUsize::new(0),
            graph_walks: AtomicUsize::new(0),
            partner_searches: AtomicUsize::new(0),
            refusal: OnceLock::new(),
        }
    }

    pub fn of<'a>(context: &Context<'a>) -> &'a Self {
        context.data_unchecked::<Arc<Self>>()
    }

    /// With no token it costs nothing.
    pub async fn authenticate(&self, token: Option<&str>) -> Result<()> {
        let Some(token) = token else { return Ok(()) };
        let caller = self.accounts.authenticate(token).await?;
        *self.held_caller() = Some(Arc::new(caller));
        Ok(())
    }

    /// Fails if nobody is signed in.
    pub fn caller(&self) -> Result<Arc<Caller>> {
        let advice = "Sign in first, and send the token as `Authorization: Bearer TOKEN`.";
        self.held_caller().clone().ok_or_else(|| ApiError::Unauthenticated(advice.into()))
    }

    /// Forgets what the request's earlier mutations may have made stale: all that is loaded, and the caller's rights.
    pub async fn begin_mutation(&self) -> Result<()> {
        if !self.has_mutated.swap(true, Ordering::Relaxed) {
            return Ok(());
        }
        self.spend(0)?;
        self.loaders.clear();
        let Ok(caller) = self.caller() else { return Ok(()) };
        let current = match caller.confirmed(self.stores.database.reader()).await {
            Err(accounts::Error::BadToken) => None,
            confirmed => Some(Arc::new(confirmed?)),
        };
        *self.held_caller() = current;
        Ok(())
    }

    /// The cataloger's username, and a transaction of their own.
    pub async fn begin_cataloging(&self) -> Result<(String, Write)> {
        Ok((self.caller()?.account.profile.username.to_string(), self.stores.database.write().await?))
    }

    /// Lets the rest of a mutation see the entities as a change that was only tried would leave them.
    pub fn preview(&self, differences: Vec<Difference>, at: i64) {
        for Difference { id, after, .. } in differences {
            self.loaders.entities.prime(id, after.map(|entity| (id, Stored { entity, changed_at: store::time(at) })));
        }
    }

    /// Lets a cataloger read what they wrote. The change is safe by now, so a server that is far behind does not make
    /// it look failed: the wait ends in time for an answer.
    pub async fn catch_up(&self) {
        let stores = self.stores.clone();
        let patience = self.deadline.saturating_duration_since(Instant::now()) / 2;
        let caught_up = tokio::time::timeout(patience, tokio::task::spawn_blocking(move || stores.catch_up())).await;
        if !matches!(caught_up, Ok(Ok(Ok(_)))) {
            tracing::warn!("a change was answered before the graph and the index had caught up with it");
        }
    }

    /// Runs work that reads or writes SQL by itself, which must not stand still while the loaders run. Once begun, it
    /// ends even if the request does not wait.
    pub async fn apart<T: Send + 'static, E: Into<ApiError> + Send + 'static>(
        &self,
        work: impl Future<Output = Result<T, E>> + Send + 'static,
    ) -> Result<T> {
        tokio::spawn(work).await.map_err(ApiError::internal)?.map_err(Into::into)
    }

    fn held_caller(&self) -> MutexGuard<'_, Option<Arc<Caller>>> {
        self.caller.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn uri(&self, id: Id) -> String {
        self.stores.graph.uri(id)
    }

    /// The public address of a path.
    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.stores.graph.base_url())
    }

    /// In the order of the ids, less those that are gone or of another kind.
    pub async fn many<T: FromEntity>(&self, ids: &[Id]) -> Result<Vec<T>> {
        Ok(self.each(ids).await?.into_iter().flatten().collect())
    }

    /// One answer for each id.
    pub async fn each<T: FromEntity>(&self, ids: &[Id]) -> Result<Vec<Option<T>>> {
        self.spend(ids.len())?;
        let found = self.loaders.entities.load(ids).await?;
        self.spend(0)?;
        Ok(found.into_iter().map(|found| found.and_then(T::from_entity)).collect())
    }

    pub async fn one<T: FromEntity>(&self, id: Option<Id>) -> Result<Option<T>> {
        Ok(self.each(id.as_slice()).await?.pop().flatten())
    }

    /// For a field that cannot be null. What has only just been withdrawn may still be in the index or the graph, and
    /// is then shown as it last was.
    pub async fn required<T: FromEntity>(&self, id: Id) -> Result<T> {
        if let Some(live) = self.one(Some(id)).await? {
            return Ok(live);
        }
        let retirement = self.loaders.retirements.load_one(id).await?;
        let last = retirement.and_then(|it| T::from_entity((id, Stored { entity: it.last?, changed_at: it.at })));
        last.ok_or_else(|| ApiError::internal(format_args!("{id} does not exist")))
    }

    /// Loads what a list is sorted or filtered by. Only the page that is returned counts as nodes.
    pub async fn peek<D: Document>(&self, ids: &[Id]) -> Result<Vec<Loaded<D>>> {
        self.spend(0)?;
        Ok(self.loaders.entities.load(ids).await?.into_iter().flatten().filter_map(Loaded::from_entity).collect())
    }

    pub async fn history(&self, instance: Id) -> Result<Arc<Vec<Version>>> {
        let versions = self.loaders.histories.load_one(instance).await?.unwrap_or_default();
        self.spend(versions.len())?;
        Ok(versions)
    }

    /// A hop or two in the graph.
    pub fn walk<T>(&self, walk: impl FnOnce(&Graph) -> stemma_graph::Result<T>) -> Result<T> {
        self.spend(0)?;
        self.graph_walks.fetch_add(1, Ordering::Relaxed);
        Ok(walk(&self.stores.graph)?)
    }

    /// A walk that may be long. It blocks in place, so that the field keeps up with its siblings' batch.
    pub fn long_walk<T>(
        &self,
        walk: impl FnOnce(&Graph, Instant) -> stemma_graph::Result<Result<T, OutOfTime>>,
    ) -> Result<T> {
        let walked = tokio::task::block_in_place(|| self.walk(|graph| walk(graph, self.deadline)))?;
        walked.map_err(|OutOfTime| self.refuse(ApiError::out_of_time(&self.limits)))
    }

    pub fn ask_index<T>(&self, ask: impl FnOnce(&Index) -> Result<T, stemma_search::Error>) -> Result<T> {
        self.spend(0)?;
        Ok(tokio::task::block_in_place(|| ask(&self.stores.index))?)
    }

    /// Blocking in place hands the thread's other tasks to a new thread, which is not worth it for one quick search.
    pub fn search<T>(
        &self,
        request: stemma_search::Request,
        sort: Sort,
        read: impl FnOnce(Results) -> Result<T, stemma_search::Error>,
    ) -> Result<T> {
        let index = &self.stores.index;
        let keeps_thread = !self.has_searched.swap(true, Ordering::Relaxed) && index.is_quick(&request, sort)?;
        let ask = |index: &Index| read(index.search(request, self.limits.search)?);
        if keeps_thread { Ok(ask(index)?) } else { self.ask_index(ask) }
    }

    pub fn begin_partner_search(&self) -> Result<()> {
        if self.partner_searches.fetch_add(1, Ordering::Relaxed) < MAX_PARTNER_SEARCHES {
            return Ok(());
        }
        let message = format!("A request can search the partners at most {MAX_PARTNER_SEARCHES} times.");
        Err(self.refuse(ApiError::PastLimit(message)))
    }

    /// The limit that ended the request, if one did.
    pub fn refusal(&self) -> Option<ApiError> {
        self.refusal.get().cloned()
    }

    pub fn cost(&self, statements: usize) -> Cost {
        Cost {
            statements,
            graph_walks: self.graph_walks.load(Ordering::Relaxed),
            nodes: self.nodes.load(Ordering::Relaxed),
        }
    }

    /// Charges for some nodes, and fails once the request is past its nodes or its time.
    pub fn spend(&self, nodes: usize) -> Result<()> {
        let limit = self.limits.nodes;
        if self.nodes.fetch_add(nodes, Ordering::Relaxed) + nodes > limit {
            let message = format!("The request loads more than {limit} nodes, the limit set by max-request-nodes.");
            return Err(self.refuse(ApiError::PastLimit(message)));
        }
        if Instant::now() > self.deadline { Err(self.refuse(ApiError::out_of_time(&self.limits))) } else { Ok(()) }
    }

    fn refuse(&self, error: ApiError) -> ApiError {
        self.refusal.get_or_init(|| error).clone()
    }
}
