//! Slips to print.

use async_graphql::{Object, SimpleObject};
use stemma_circulation::slips;

pub struct Slip(pub slips::Slip);

/// A slip to print, both as separate lines and ready formatted.
#[Object]
impl Slip {
    /// The kind of slip, such as `Loan`.
    async fn heading(&self) -> &str {
        &self.0.heading
    }

    /// The names of the library and the branch.
    async fn issuer(&self) -> &str {
        &self.0.issuer
    }

    /// The slip's lines, for a client that lays them out itself.
    async fn lines(&self) -> Vec<SlipLine> {
        self.0.lines.iter().map(|(label, text)| SlipLine { label: label.clone(), text: text.clone() }).collect()
    }

    /// The slip as plain text, for a receipt printer.
    async fn text(&self) -> String {
        self.0.text()
    }

    /// The slip as a whole HTML page, with no script or style.
    async fn html(&self) -> String {
        self.0.html()
    }
}

/// One line of a slip.
#[derive(SimpleObject)]
struct SlipLine {
    /// The line's label, such as `Due`. It is empty for a line of plain text.
    label: String,
    /// The line's value, in plain text.
    text: String,
}
