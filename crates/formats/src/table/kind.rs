//! What a table lists, as its header tells.

use super::mapping::Column;
use stemma_model::stated::{CopyField, PatronField, StatedField};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableKind {
    Titles,
    /// Each row describes a title and one copy of it.
    TitlesWithCopies,
    Citations,
    /// Each row names its edition by record number or ISBN.
    Copies,
    Patrons,
}

/// What one column is read as. It may say something of both a title and its copy.
#[derive(Clone, Copy, Default)]
pub struct ColumnMeaning {
    pub title: Option<Column>,
    pub copy: Option<CopyField>,
    pub patron: Option<PatronField>,
}

impl ColumnMeaning {
    pub fn is_known(self) -> bool {
        self.title.is_some() || self.copy.is_some() || self.patron.is_some()
    }
}

/// Returns the kind of table and the meaning of each column, or `None` if the names are no header.
pub fn read(names: &[impl AsRef<str>]) -> Option<(TableKind, Vec<ColumnMeaning>)> {
    let meaning = |name: &str| ColumnMeaning {
        title: Column::from_header(name),
        copy: CopyField::from_header(name),
        patron: PatronField::from_header(name),
    };
    let all: Vec<ColumnMeaning> = names.iter().map(|name| meaning(name.as_ref())).collect();
    let kind = kind_of(&all)?;
    Some((kind, all.into_iter().map(|meaning| restrict_to(kind, meaning)).collect()))
}

fn kind_of(columns: &[ColumnMeaning]) -> Option<TableKind> {
    let has_column = |wanted: Column| columns.iter().any(|it| it.title == Some(wanted));
    let has_copy_field = |wanted: CopyField| columns.iter().any(|it| it.copy == Some(wanted));
    let has_patron_field = |wanted: PatronField| columns.iter().any(|it| it.patron == Some(wanted));
    let has_name = has_patron_field(PatronField::Name) || has_patron_field(PatronField::FamilyName);
    let has_copies =
        [CopyField::Barcode, CopyField::AccessionNumber, CopyField::Address].into_iter().any(has_copy_field);
    Some(if has_column(Column::Citing) && has_column(Column::Cited) {
        TableKind::Citations
    } else if has_patron_field(PatronField::CardNumber) && has_name {
        TableKind::Patrons
    } else if has_copies
        && (has_copy_field(CopyField::Record) || has_copy_field(CopyField::Isbn) && !has_column(Column::Title))
    {
        // Beside a record number a title is only a reminder, and must not replace the record.
        TableKind::Copies
    } else if !has_column(Column::Title) {
        return None;
    } else if has_copy_field(CopyField::Barcode) || has_copies && has_copy_field(CopyField::Branch) {
        TableKind::TitlesWithCopies
    } else {
        TableKind::Titles
    })
}

/// Drops the meanings that a column cannot have in this kind of table.
fn restrict_to(kind: TableKind, ColumnMeaning { title, copy, patron }: ColumnMeaning) -> ColumnMeaning {
    let is_of_citation = |column: &Column| matches!(column, Column::Citing | Column::Cited);
    let title_column = title.filter(|it| !is_of_citation(it));
    let nothing = ColumnMeaning::default();
    match kind {
        TableKind::Titles => ColumnMeaning { title: title_column, ..nothing },
        TableKind::TitlesWithCopies => {
            ColumnMeaning { title: title_column, copy: copy.filter(|_| title.is_none()), ..nothing }
        }
        TableKind::Citations => ColumnMeaning { title: title.filter(is_of_citation), ..nothing },
        TableKind::Copies => ColumnMeaning { copy, ..nothing },
        TableKind::Patrons => ColumnMeaning { patron, ..nothing },
    }
}
