//! Slips to print.

use async_graphql::SimpleObject;

use crate::records::object;
use stemma_circulation::slips;

pub struct Slip(pub slips::Slip);

object! {
    /// Something to print, in parts and ready made.
    impl Slip |slip, _visit| {
        /// What it is, such as `Loan`.
        heading: String = slip.0.heading.into();
        /// The library and the branch.
        issuer: String;
        /// Its lines, for a page that lays them out itself.
        lines: Vec<SlipLine> = slip.0.lines.iter().map(|(label, text)| SlipLine { label, text: text.clone() }).collect();
        /// As plain text, for a receipt printer.
        text: String = slip.0.text();
        /// As a whole HTML page, with no script or style.
        html: String = slip.0.html();
    }
}

/// One line of a slip.
#[derive(SimpleObject)]
struct SlipLine {
    /// What it tells, such as `Due`.
    label: &'static str,
    /// Plain text.
    text: String,
}
