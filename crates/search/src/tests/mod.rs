mod catalog;
mod filters;
mod index;
mod operators;
mod partial;
mod ranking;
mod sorting;
mod typos;
