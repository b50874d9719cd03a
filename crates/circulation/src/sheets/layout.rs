//! Where the labels are on a sheet. All lengths are in millimetres.

use stemma_model::refusal::Code;

use super::LabelKind;
use crate::{Result, refuse};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Paper {
    A4,
    Letter,
}

/// Equal labels in rows and columns, centred on the page.
#[derive(Clone, Copy)]
pub struct Grid {
    pub columns: u32,
    pub rows: u32,
    pub width: f64,
    pub height: f64,
    pub column_gap: f64,
    pub row_gap: f64,
}

impl Paper {
    pub fn size(self) -> (f64, f64) {
        match self {
            Self::A4 => (210.0, 297.0),
            Self::Letter => (215.9, 279.4),
        }
    }
}

impl Grid {
    pub(super) fn usual(kind: LabelKind, paper: Paper) -> Self {
        let (columns, rows, width, height, column_gap) = match (kind, paper) {
            (LabelKind::Barcode, Paper::A4) => (3, 8, 63.5, 33.9, 2.5),
            (LabelKind::Barcode, Paper::Letter) => (3, 10, 66.675, 25.4, 3.175),
            (LabelKind::Spine, Paper::A4) => (5, 13, 38.1, 21.2, 2.5),
            (LabelKind::Spine, Paper::Letter) => (5, 10, 38.1, 25.4, 3.175),
            (LabelKind::Card, Paper::A4) => (2, 5, 85.0, 54.0, 10.0),
            (LabelKind::Card, Paper::Letter) => (2, 5, 88.9, 50.8, 0.0),
        };
        Self { columns, rows, width, height, column_gap, row_gap: 0.0 }
    }

    pub(super) fn check(self, paper: Paper) -> Result<()> {
        let (left, top) = self.margins(paper);
        let is_sound = self.columns > 0 && self.rows > 0 && self.width >= 10.0 && self.height >= 10.0;
        if is_sound && self.column_gap >= 0.0 && self.row_gap >= 0.0 && left > -0.1 && top > -0.1 {
            return Ok(());
        }
        refuse(Code::Invalid, "grid", "The labels must be at least 10 mm each way, and fit on the paper.")
    }

    pub(super) fn per_page(self) -> usize {
        self.columns as usize * self.rows as usize
    }

    /// Returns the top left corner of a label, which are counted along the rows.
    pub(super) fn corner(self, paper: Paper, index: usize) -> (f64, f64) {
        let (left, top) = self.margins(paper);
        let column = (index % self.columns as usize) as f64;
        let row = (index / self.columns as usize) as f64;
        (left + column * (self.width + self.column_gap), top + row * (self.height + self.row_gap))
    }

    fn margins(self, paper: Paper) -> (f64, f64) {
        let (page_width, page_height) = paper.size();
        let width = f64::from(self.columns) * (self.width + self.column_gap) - self.column_gap;
        let height = f64::from(self.rows) * (self.height + self.row_gap) - self.row_gap;
        ((page_width - width) / 2.0, (page_height - height) / 2.0)
    }
}
