mod batching;
mod cache;
mod demo;
mod http;
mod limits;
mod paging;
mod schema;
