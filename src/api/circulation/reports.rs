//! Reports, as rows and as CSV.

use async_graphql::{ID, InputObject, SimpleObject};

use crate::connection::Paging;
use crate::context::RequestContext;
use crate::error::Result;
use crate::listed::Listed;
use crate::records::{Date, GraphqlValue, ParseId, enums, object};
use stemma_circulation::dataset::{Dataset, Line};
use stemma_circulation::reports::{self, Grouping, Report as Asked};

const DEFAULT_WORKS: u16 = 50;
const DEFAULT_HOLDS_FOR_EACH_COPY: f64 = 2.0;

pub struct Reports;

object! {
    /// Reports on loans, fines and holds. A loan that has been forgotten still counts.
    impl Reports |_reports, request| {
        /// How many loans were made.
        loans(#[doc = "What to count by."] by: LoanGrouping, #[doc = "Which loans."] scope: Option<ReportScope>): Report =
            run(request, Asked::Loans(by.into(), ReportScope::read(scope))).await?;
        /// The most borrowed works, each with all its editions and translations.
        most_borrowed(#[doc = "Which loans."] scope: Option<ReportScope>, #[doc = "How many works: 50 by default."] size: Option<u16>): Report =
            run(request, Asked::MostBorrowed(ReportScope::read(scope), size.unwrap_or(DEFAULT_WORKS).into())).await?;
        /// The loans that are past their due day, the oldest first.
        overdue(#[doc = "Only those that this branch lent."] branch_id: Option<ID>): Report =
            run(request, Asked::Overdue(branch_id.parse_id())).await?;
        /// What was charged, paid, waived and refunded, by reason.
        fines(#[doc = "Which entries of the ledger."] scope: Option<ReportScope>): Report =
            run(request, Asked::Fines(ReportScope::read(scope))).await?;
        /// Who owes what, the largest debt first.
        debts: Report = run(request, Asked::Debts).await?;
        /// One patron's loans, the oldest first.
        patron_history(#[doc = "The patron."] patron_id: ID): Report =
            run(request, Asked::PatronHistory(patron_id.parse_id())).await?;
        /// One copy's loans, the oldest first.
        copy_history(#[doc = "The copy."] item_id: ID): Report = run(request, Asked::CopyHistory(item_id.parse_id())).await?;
        /// The works that have many waiting holds for their copies, the most first.
        hold_pressure(#[doc = "The least number of holds for each copy: 2 by default."] ratio: Option<f64>): Report =
            run(request, Asked::HoldPressure(ratio.unwrap_or(DEFAULT_HOLDS_FOR_EACH_COPY))).await?;
    }
}

async fn run(request: &RequestContext, asked: Asked) -> Result<Report> {
    // Each reads a whole table, so one request cannot ask for hundreds.
    request.spend(request.limits.nodes / 25)?;
    let circulation = request.circulation.clone();
    request.apart(async move { circulation.report(asked).await }).await.map(Report)
}

/// A span of days and a branch. Days are those of the branch concerned.
#[derive(Default, InputObject)]
struct ReportScope {
    /// The first day.
    from: Option<Date>,
    /// The last day, which is included.
    to: Option<Date>,
    /// Only this branch.
    branch_id: Option<ID>,
}

impl ReportScope {
    fn read(given: Option<Self>) -> reports::Scope {
        let Self { from, to, branch_id } = given.unwrap_or_default();
        reports::Scope {
            from: GraphqlValue::from_graphql(from),
            to: GraphqlValue::from_graphql(to),
            branch: branch_id.parse_id(),
        }
    }
}

enums! {
    /// What loans are counted by.
    LoanGrouping(Grouping) {
        /** The day of lending. */ Day,
        /** The ISO week of lending. */ Week,
        /** The month of lending. */ Month,
        /** The year of lending. */ Year,
        /** The branch that lent. */ Branch,
        /** The patron's category at the time. */ Category,
        /** A loan counts once for each subject of its work. */ Subject,
    }
}

pub struct Report(pub Dataset);

object! {
    /// A table.
    impl Report |report, request| {
        /// What it shows.
        title: String;
        /// The heading of each column.
        columns: Vec<&'static str> = report.0.columns.clone();
        /// Its rows.
        rows(
            #[doc = "The size of the page: 20 by default, 100 at most."] first: Option<i32>,
            #[doc = "The cursor that the page starts after."] after: Option<String>
        ): Listed<ReportRow> = {
            let rows = report.0.rows.iter().map(ReportRow::from).enumerate();
            Listed::page(request, &Paging::new(first, after)?, rows, |place| place.parse().ok())?
        };
        /// The whole table as CSV in UTF-8, in which no text can act as a spreadsheet's formula.
        csv: String = report.0.csv();
    }
}

/// One row of a report.
#[derive(Clone, SimpleObject)]
struct ReportRow {
    /// The work, subject, loan, patron, branch or category that it is about.
    about_id: Option<ID>,
    /// One text for each column.
    cells: Vec<String>,
}

impl From<&Line> for ReportRow {
    fn from(line: &Line) -> Self {
        Self { about_id: line.about.to_graphql(), cells: line.cells.iter().map(|cell| cell.text.clone()).collect() }
    }
}
