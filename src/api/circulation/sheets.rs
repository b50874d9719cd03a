//! Sheets of labels and cards to print.

use async_graphql::{Context, Enum, InputObject, Object, SimpleObject};
use stemma_circulation::selection::{CopyFilter, PatronFilter, Selection};
use stemma_circulation::sheets::{self, Grid, SheetOptions, Sheets};

use super::selection::{ItemSelection, PatronSelection};
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};

#[derive(Default)]
pub struct SheetQuery;

#[Object]
impl SheetQuery {
    /// Sheets of barcode or spine labels for up to 1,000 copies.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn item_labels(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The copies.")] selection: ItemSelection,
        #[graphql(desc = "The kind of label.")] kind: ItemLabelKind,
        #[graphql(desc = "The paper and the symbology.")] sheet: Option<LabelSheetInput>,
    ) -> Option<Result<LabelSheets>> {
        let request = RequestContext::of(ctx);
        let circulation = request.circulation.clone();
        let selection: Selection<CopyFilter> = selection.into();
        let options = sheet.unwrap_or_default().into_options();
        let work =
            async move { sheets::copy_labels(circulation.database.reader(), &selection, kind.into(), options).await };
        Some(LabelSheets::from_outcome(request.spawn(work).await))
    }

    /// Sheets of library cards for up to 1,000 patrons.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn patron_cards(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The patrons.")] selection: PatronSelection,
        #[graphql(desc = "The paper and the symbology.")] sheet: Option<LabelSheetInput>,
    ) -> Option<Result<LabelSheets>> {
        let request = RequestContext::of(ctx);
        let circulation = request.circulation.clone();
        let selection: Selection<PatronFilter> = selection.into();
        let options = sheet.unwrap_or_default().into_options();
        let work = async move { sheets::patron_cards(circulation.database.reader(), &selection, options).await };
        Some(LabelSheets::from_outcome(request.spawn(work).await))
    }
}

/// Pages of labels or cards.
#[derive(SimpleObject)]
pub struct LabelSheets {
    /// Each page as an SVG document, to be printed at its own size with no margins.
    pages: Vec<String>,
    /// The number of labels on the pages.
    count: usize,
    /// A sentence for each label that was left out.
    problems: Vec<String>,
    /// Why nothing was drawn. It is empty on success.
    errors: Vec<UserError>,
}

impl LabelSheets {
    fn from_outcome(outcome: Result<Sheets>) -> Result<Self> {
        let (drawn, errors) = split_refusals(outcome)?;
        let (pages, count, problems) = drawn.map(|it| (it.pages, it.count, it.problems)).unwrap_or_default();
        Ok(Self { pages, count, problems, errors })
    }
}

/// How to print labels or cards.
#[derive(Default, InputObject)]
pub struct LabelSheetInput {
    /// The kind of barcode. Without one, it is Code 39.
    symbology: Option<Symbology>,
    /// The size of the sheets. Without one, it is A4.
    paper: Option<LabelPaper>,
    /// The labels on a sheet. Without one, it is a common layout for the paper and the kind of label.
    grid: Option<LabelGridInput>,
    /// How many labels of the first sheet have already been used.
    skip: Option<u32>,
}

impl LabelSheetInput {
    fn into_options(self) -> SheetOptions {
        let grid = self.grid.map(|it| Grid {
            columns: it.columns,
            rows: it.rows,
            width: it.width,
            height: it.height,
            column_gap: it.column_gap.unwrap_or_default(),
            row_gap: it.row_gap.unwrap_or_default(),
        });
        SheetOptions {
            symbology: self.symbology.unwrap_or(Symbology::Code39).into(),
            paper: self.paper.unwrap_or(LabelPaper::A4).into(),
            grid,
            skip: self.skip.unwrap_or_default() as usize,
        }
    }
}

/// Equal labels in rows and columns, centred on the sheet.
#[derive(InputObject)]
pub struct LabelGridInput {
    /// The number of labels across.
    columns: u32,
    /// The number of labels down.
    rows: u32,
    /// A label's width in millimetres.
    width: f64,
    /// A label's height in millimetres.
    height: f64,
    /// The space between columns in millimetres, if there is any.
    column_gap: Option<f64>,
    /// The space between rows in millimetres, if there is any.
    row_gap: Option<f64>,
}

/// What a copy's label shows.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "sheets::CopyLabel")]
pub enum ItemLabelKind {
    /// The library's name, the title and the barcode.
    Barcode,
    /// The call number, one part on a line, and the volume.
    Spine,
}

/// A kind of barcode.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "sheets::Symbology")]
pub enum Symbology {
    /// Code 39, which has digits, capital letters and a few signs.
    #[graphql(name = "CODE_39")]
    Code39,
    /// Codabar, which has digits and a few signs. It starts and stops with A.
    Codabar,
}

/// A size of paper for labels.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "sheets::Paper")]
pub enum LabelPaper {
    /// 210 by 297 mm.
    #[graphql(name = "A4")]
    A4,
    /// 8.5 by 11 inches.
    Letter,
}
