mod catalog;
mod filters;
mod index;
mod ranking;
mod sorting;
mod typos;
