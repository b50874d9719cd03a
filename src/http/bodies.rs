//! Bounds what a slow or oversize body can cost, in a request or in a response.

use std::io;
use std::pin::Pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll};
use std::time::Duration;

use futures_util::stream;
use poem::http::{HeaderValue, StatusCode, header};
use poem::{Body, Endpoint, Request, Response};
use tokio::io::{AsyncRead, AsyncReadExt, ReadBuf};
use tokio::sync::{OwnedSemaphorePermit, mpsc};

use crate::Site;

/// How much of a body that was refused is read and thrown away.
const MAX_DISCARDED_BYTES: u64 = 256 << 20;
/// A response of more than this size is sent in pieces of this size.
const PIECE_BYTES: usize = 256 << 10;
/// A client has this many times max-request-seconds to take in a response.
const SEND_TIME_FACTOR: u32 = 6;

/// A request's body, which stays readable after its route has dropped it.
#[derive(Clone)]
struct SharedBody(Arc<Mutex<Pin<Box<dyn AsyncRead + Send>>>>);

impl AsyncRead for SharedBody {
    fn poll_read(self: Pin<&mut Self>, task: &mut Context<'_>, buffer: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).as_mut().poll_read(task, buffer)
    }
}

/// Goes on reading a large body after its request is refused.
///
/// Most clients send a whole body before they read the response. If the connection closed meanwhile, they would see
/// only that, and not the reason.
pub async fn linger(next: Arc<impl Endpoint>, mut request: Request) -> poem::Result<Response> {
    let length = request.header(header::CONTENT_LENGTH).and_then(|length| length.parse::<usize>().ok());
    let is_chunked = request.headers().contains_key(header::TRANSFER_ENCODING);
    let may_be_large = is_chunked || length.is_some_and(|length| length > stemma_api::LARGE_REQUEST_BYTES);
    let Some(time) = request.data::<Arc<Site>>().filter(|_| may_be_large).map(|site| site.api.limits.time) else {
        return Ok(next.get_response(request).await);
    };
    let body = SharedBody(Arc::new(Mutex::new(Box::pin(request.take_body().into_async_read()))));
    request.set_body(Body::from_async_read(body.clone()));
    let response = next.get_response(request).await;
    let status = response.status();
    if status != StatusCode::REQUEST_TIMEOUT && (status.is_client_error() || status.is_server_error()) {
        tokio::spawn(async move {
            let mut rest = body.take(MAX_DISCARDED_BYTES);
            let _ = tokio::time::timeout(time, tokio::io::copy(&mut rest, &mut tokio::io::sink())).await;
        });
    }
    Ok(response)
}

/// Makes a large response give up its memory, and its permit for that, if the client is too slow to take it.
pub async fn with_deadline(
    mut response: Response,
    request_time: Duration,
    memory: Option<Arc<OwnedSemaphorePermit>>,
) -> Response {
    let Ok(bytes) = response.take_body().into_bytes().await else { return StatusCode::INTERNAL_SERVER_ERROR.into() };
    if bytes.len() <= PIECE_BYTES {
        response.set_body(bytes);
        return response;
    }
    response.headers_mut().insert(header::CONTENT_LENGTH, HeaderValue::from(bytes.len()));
    let (sender, mut pieces) = mpsc::channel::<io::Result<Vec<u8>>>(1);
    tokio::spawn(tokio::time::timeout(request_time * SEND_TIME_FACTOR, async move {
        let _memory = memory;
        for piece in bytes.chunks(PIECE_BYTES) {
            if sender.send(Ok(piece.to_vec())).await.is_err() {
                return;
            }
        }
    }));
    response.set_body(Body::from_bytes_stream(stream::poll_fn(move |task| pieces.poll_recv(task))));
    response
}
