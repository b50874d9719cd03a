mod backup;
mod import;
mod linked_data;
mod local_practice;
mod references;
pub mod round_trip;
mod settings;
mod stores;
mod workbooks;
