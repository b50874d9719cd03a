mod batching;
mod cache;
mod demo;
mod http;
mod idempotency;
mod limits;
mod paging;
mod schema;
