//! The sea-orm entities of the services, one module for each table. Each area re-exports its own models.
//!
//! A column named `name_key` is a folded name to sort and compare by. The codes of enums are stored, and never change.

pub mod booking;
pub mod calendar_key;
pub mod card_application;
pub mod delivery;
pub mod delivery_piece;
pub mod equipment;
pub mod event;
pub mod event_listing;
pub mod form;
pub mod form_answer;
pub mod fund;
pub mod guest_submission;
pub mod notice_topic;
pub mod order_line;
pub mod print_job;
pub mod print_recall;
pub mod purchase_order;
pub mod purchase_request;
pub mod registration;
pub mod resource;
pub mod service_area;
pub mod subscription;
pub mod subscription_issue;
pub mod upload;
pub mod upload_content;
