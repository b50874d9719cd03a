pub use crate::tables::delivery::Model as Shipment;
pub use crate::tables::delivery_piece::{MatchKind, Model as Piece};
pub use crate::tables::fund::Model as Fund;
pub use crate::tables::order_line::{LineKind, Model as OrderLine};
pub use crate::tables::purchase_order::{Model as PurchaseOrder, OrderStatus};
pub use crate::tables::purchase_request::{Model as PurchaseRequest, RequestStatus};
pub use crate::tables::subscription::{Cadence, Model as Subscription};
pub use crate::tables::subscription_issue::{IssueStatus, Model as Issue};
