mod import;
mod settings;
mod stores;
