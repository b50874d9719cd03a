//! Tests that use the built `stemma` from outside, as its users do.

#[macro_use]
mod support;

mod accounts;
mod api;
mod catalog;
mod cataloging;
mod circulation;
mod commands;
mod discovery;
mod exchange;
mod outside;
mod partners;
mod resilience;
mod services;
mod shared_data;
mod suppression;
