//! Reports, as rows and as CSV.

use async_graphql::{Context, Enum, ID, InputObject, Object, SimpleObject};
use stemma_circulation::dataset::{Dataset, Line};
use stemma_circulation::reports::{self, Scope};

use crate::connection::{Connection, Paging};
use crate::context::RequestContext;
use crate::error::Result;
use crate::scalars::{Date, ParseId};

const DEFAULT_WORKS: u16 = 50;
const DEFAULT_HOLDS_PER_COPY: f64 = 2.0;
/// A report reads a whole table, so each is charged this fraction of a request's budget of nodes.
const MAX_REPORTS_PER_REQUEST: usize = 25;

pub struct Reports;

/// The reports on loans, fines and holds. A loan that has been anonymized still counts.
#[Object]
impl Reports {
    /// The number of loans that were made, in groups.
    async fn loans(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to group the loans by.")] by: LoanGrouping,
        #[graphql(desc = "The days and the branch whose loans are counted.")] scope: Option<ReportScope>,
    ) -> Result<Report> {
        Report::run(ctx, reports::Report::Loans(by.into(), scope.unwrap_or_default().into())).await
    }

    /// The most borrowed works, each with all its editions and translations.
    async fn most_borrowed(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The days and the branch whose loans are counted.")] scope: Option<ReportScope>,
        #[graphql(desc = "The number of works.", default_with = "Some(50)")] size: Option<u16>,
    ) -> Result<Report> {
        let scope = scope.unwrap_or_default().into();
        let size = size.unwrap_or(DEFAULT_WORKS).into();
        Report::run(ctx, reports::Report::MostBorrowed { scope, size }).await
    }

    /// The loans that are past their due day, the oldest first.
    async fn overdue(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the loans that this branch made.")] branch_id: Option<ID>,
    ) -> Result<Report> {
        Report::run(ctx, reports::Report::Overdue { branch: branch_id.parse_id() }).await
    }

    /// The amounts that were charged, paid, waived and refunded, by reason.
    async fn fines(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The days and the branch whose ledger entries are added up.")] scope: Option<ReportScope>,
    ) -> Result<Report> {
        Report::run(ctx, reports::Report::Fines(scope.unwrap_or_default().into())).await
    }

    /// The refusals that staff overrode for loans and holds, with their reasons, the latest first.
    async fn overrides(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The days and the branch whose overrides are listed.")] scope: Option<ReportScope>,
    ) -> Result<Report> {
        Report::run(ctx, reports::Report::Overrides(scope.unwrap_or_default().into())).await
    }

    /// The patrons who owe money, the largest debt first.
    async fn debts(&self, ctx: &Context<'_>) -> Result<Report> {
        Report::run(ctx, reports::Report::Debts).await
    }

    /// One patron's loans, the oldest first.
    async fn patron_history(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The patron's id.")] patron_id: ID,
    ) -> Result<Report> {
        Report::run(ctx, reports::Report::PatronHistory(patron_id.parse_id())).await
    }

    /// One copy's loans, the oldest first.
    async fn copy_history(&self, ctx: &Context<'_>, #[graphql(desc = "The copy's id.")] item_id: ID) -> Result<Report> {
        Report::run(ctx, reports::Report::CopyHistory(item_id.parse_id())).await
    }

    /// The works that have many waiting holds for their copies, the highest ratio first.
    async fn hold_pressure(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The least number of holds for each copy.", default_with = "Some(2.0)")] ratio: Option<f64>,
    ) -> Result<Report> {
        let min_holds_per_copy = ratio.unwrap_or(DEFAULT_HOLDS_PER_COPY);
        Report::run(ctx, reports::Report::HoldPressure { min_holds_per_copy }).await
    }
}

/// The days and the branch that a report covers. Days are in the time zone of the branch concerned.
#[derive(Default, InputObject)]
struct ReportScope {
    /// The first day to include.
    from: Option<Date>,
    /// The last day to include.
    to: Option<Date>,
    /// The one branch to include.
    branch_id: Option<ID>,
}

impl From<ReportScope> for Scope {
    fn from(scope: ReportScope) -> Self {
        Self { from: scope.from.map(|day| day.0), to: scope.to.map(|day| day.0), branch: scope.branch_id.parse_id() }
    }
}

/// What a report groups loans by.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "reports::Grouping")]
pub enum LoanGrouping {
    /// The day of the check-out.
    Day,
    /// The ISO week of the check-out.
    Week,
    /// The month of the check-out.
    Month,
    /// The year of the check-out.
    Year,
    /// The lending branch.
    Branch,
    /// The patron's category at the time of the loan.
    Category,
    /// The subjects of the work. A loan counts once for each.
    Subject,
}

pub struct Report(Dataset);

impl Report {
    async fn run(ctx: &Context<'_>, report: reports::Report) -> Result<Self> {
        let request = RequestContext::of(ctx);
        request.spend(request.limits.nodes / MAX_REPORTS_PER_REQUEST)?;
        let circulation = request.circulation.clone();
        request.spawn(async move { circulation.report(report).await }).await.map(Self)
    }
}

/// The table that a report produces.
#[Object]
impl Report {
    /// The report's title.
    async fn title(&self) -> &str {
        &self.0.title
    }

    /// The heading of each column.
    async fn columns(&self) -> &[&str] {
        &self.0.columns
    }

    /// The report's rows, in order.
    async fn rows(&self, ctx: &Context<'_>) -> Result<Connection<ReportRow>> {
        let request = RequestContext::of(ctx);
        let paging = Paging::of(ctx)?;
        let rows = self.0.rows.iter().map(ReportRow::from).enumerate();
        Connection::from_values(request, &paging, rows, |index| index.parse().ok())
    }

    /// The whole table as CSV in UTF-8. No text in it can act as a spreadsheet formula.
    async fn csv(&self) -> String {
        self.0.csv()
    }
}

/// One row of a report.
#[derive(Clone, SimpleObject)]
struct ReportRow {
    /// The id of the work, subject, loan, patron, branch or category that the row is about.
    about_id: Option<ID>,
    /// The row's text in each column.
    cells: Vec<String>,
}

impl From<&Line> for ReportRow {
    fn from(line: &Line) -> Self {
        Self { about_id: line.about.map(ID::from), cells: line.cells.iter().map(|cell| cell.text.clone()).collect() }
    }
}
