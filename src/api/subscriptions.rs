//! Runs an operation that came over a WebSocket. A subscription runs again whenever something that it watches changes.

use std::sync::Arc;

use async_graphql::{Request, Response, Value};
use futures_util::stream::BoxStream;
use futures_util::{StreamExt, stream};
use stemma_circulation::events::Changed;
use tokio::sync::broadcast::Receiver;
use tokio::sync::broadcast::error::RecvError;

use crate::circulation::Watch;
use crate::error::ApiError;
use crate::{Api, Backend, Client};

struct Subscriber {
    api: Arc<Api>,
    backend: Backend,
    client: Client,
    request: Request,
    watch: Arc<Watch>,
    changes: Receiver<Changed>,
    /// The data last sent, so that it is not sent twice. It is `None` before the first run.
    last_data: Option<Value>,
}

/// The responses from one run of an operation.
struct Run {
    responses: Vec<Response>,
    is_last: bool,
}

impl Run {
    fn last(response: Response) -> Self {
        Self { responses: vec![response], is_last: true }
    }
}

impl Api {
    /// Returns the responses to any operation. A subscription's stream ends after a response that has errors.
    pub fn subscribe(
        self: Arc<Self>,
        backend: Backend,
        client: Client,
        request: Request,
    ) -> BoxStream<'static, Response> {
        // Listening starts before the first run, so that no change falls between the two.
        let changes = backend.circulation.listen();
        let watch = Arc::default();
        let subscriber = Subscriber { api: self, backend, client, request, watch, changes, last_data: None };
        let runs = stream::unfold(Some(subscriber), async |subscriber| {
            let mut subscriber = subscriber?;
            if subscriber.last_data.is_some() {
                subscriber.wait_for_change().await?;
            }
            let run = subscriber.run().await;
            Some((stream::iter(run.responses), (!run.is_last).then_some(subscriber)))
        });
        runs.flatten().boxed()
    }
}

impl Subscriber {
    /// Returns `None` once no more changes can come.
    async fn wait_for_change(&mut self) -> Option<()> {
        loop {
            match self.changes.recv().await {
                Ok(changed) if !self.watch.is_touched_by(&changed) => {}
                Ok(_) | Err(RecvError::Lagged(_)) => return Some(()),
                Err(RecvError::Closed) => return None,
            }
        }
    }

    async fn run(&mut self) -> Run {
        let is_first_run = self.last_data.is_none();
        let permit = if is_first_run {
            self.api.admission.enter(&self.backend.accounts, self.client.token.as_deref()).await
        } else {
            self.api.admission.wait_for_permit().await
        };
        if permit.is_none() {
            return Run::last(ApiError::Busy.into_response());
        }

        let mut request = Request::new(&self.request.query).variables(self.request.variables.clone());
        request.operation_name.clone_from(&self.request.operation_name);
        let parsed = match self.api.parse(request.data(self.watch.clone())) {
            Ok(parsed) => parsed,
            Err(response) => return Run::last(*response),
        };
        let backend = self.backend.clone();
        let client = self.client.clone();
        if !parsed.is_subscription {
            let (response, _) = self.api.execute(backend, client, parsed).await;
            return Run::last(response);
        }

        let schema = &self.api.schema;
        let execute = |request: Request| schema.execute_stream(request).collect::<Vec<Response>>();
        let (result, _) = self.api.run(backend, client, parsed, execute).await;
        let mut responses = result.unwrap_or_else(|error| vec![error.into_response()]);
        if responses.iter().any(Response::is_err) {
            return Run { responses, is_last: true };
        }
        if is_first_run {
            tracing::info!("subscribed");
        }
        let last_data = self.last_data.get_or_insert(Value::Null);
        if self.watch.reports_state() {
            responses.retain(|response| std::mem::replace(last_data, response.data.clone()) != response.data);
        }
        Run { responses, is_last: false }
    }
}
