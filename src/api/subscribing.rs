//! Runs an operation that came over a WebSocket: once, or for a subscription whenever what it watches changes.

use std::sync::Arc;

use async_graphql::{Request, Response, Value};
use futures_util::{Stream, StreamExt, stream};
use tokio::sync::broadcast::Receiver;
use tokio::sync::broadcast::error::RecvError;

use crate::circulation::Watch;
use crate::error::ApiError;
use crate::{Api, Backend, Client};
use stemma_circulation::events::Changed;

struct Subscriber {
    api: Arc<Api>,
    backend: Backend,
    client: Client,
    request: Request,
    watch: Arc<Watch>,
    changes: Receiver<Changed>,
    /// The last answer, which is not sent twice. `None` before the first run.
    last: Option<Value>,
}

impl Api {
    /// It ends after an answer that has errors.
    pub fn subscribe(
        self: Arc<Self>,
        backend: Backend,
        client: Client,
        request: Request,
    ) -> impl Stream<Item = Response> {
        // Listening starts before the first run, so that no change falls between the two.
        let changes = backend.circulation.listen();
        let subscriber = Subscriber { api: self, backend, client, request, watch: Arc::default(), changes, last: None };
        let runs = stream::unfold(Some(subscriber), async |subscriber| {
            let mut subscriber = subscriber?;
            if subscriber.last.is_some() {
                subscriber.wait().await?;
            }
            let (answers, goes_on) = subscriber.run().await;
            Some((stream::iter(answers), goes_on.then_some(subscriber)))
        });
        runs.flatten()
    }
}

impl Subscriber {
    async fn wait(&mut self) -> Option<()> {
        loop {
            match self.changes.recv().await {
                Ok(changed) if !self.watch.is_touched_by(&changed) => {}
                Ok(_) | Err(RecvError::Lagged(_)) => return Some(()),
                Err(RecvError::Closed) => return None,
            }
        }
    }

    /// And whether more may follow.
    async fn run(&mut self) -> (Vec<Response>, bool) {
        let place = match self.last {
            None => self.api.admission.enter(&self.backend.accounts, self.client.token.as_deref()).await,
            Some(_) => self.api.admission.wait_turn().await,
        };
        if place.is_none() {
            return (vec![Response::from_errors(vec![ApiError::Busy.into_error()])], false);
        }
        let mut request = Request::new(&self.request.query).variables(self.request.variables.clone());
        request.operation_name.clone_from(&self.request.operation_name);
        let admitted = match self.api.admit(request.data(self.watch.clone())) {
            Ok(admitted) => admitted,
            Err(refusal) => return (vec![*refusal], false),
        };
        let (backend, client, schema) = (self.backend.clone(), self.client.clone(), &self.api.schema);
        if !admitted.is_subscription {
            return (vec![self.api.execute(backend, client, admitted).await.0], false);
        }
        let gather = |request: Request| schema.execute_stream(request).collect::<Vec<Response>>();
        let mut answers = self.api.run(backend, client, admitted, gather).await.0.unwrap_or_else(|it| vec![*it]);
        let goes_on = answers.iter().all(Response::is_ok);
        if goes_on && self.last.is_none() {
            tracing::info!("subscribed");
        }
        let last = self.last.get_or_insert(Value::Null);
        if goes_on && self.watch.tells_state() {
            answers.retain(|it| std::mem::replace(last, it.data.clone()) != it.data);
        }
        (answers, goes_on)
    }
}
