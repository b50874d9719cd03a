mod backup;
mod import;
mod imports;
mod linked_data;
mod references;
pub mod round_trip;
mod settings;
mod stores;
mod workbooks;
