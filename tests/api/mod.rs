mod batching;
mod demo;
mod http;
mod limits;
mod paging;
mod schema;
