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
pub struct Meaning {
    pub title: Option<Column>,
    pub copy: Option<CopyField>,
    pub patron: Option<PatronField>,
}

impl Meaning {
    pub fn is_known(self) -> bool {
        self.title.is_some() || self.copy.is_some() || self.patron.is_some()
    }
}

/// `None` if the names are no header.
pub fn read(names: &[impl AsRef<str>]) -> Option<(TableKind, Vec<Meaning>)> {
    let meaning = |name: &str| Meaning {
        title: Column::from_header(name),
        copy: CopyField::from_header(name),
        patron: PatronField::from_header(name),
    };
    let all: Vec<Meaning> = names.iter().map(|name| meaning(name.as_ref())).collect();
    let kind = kind_of(&all)?;
    Some((kind, all.into_iter().map(|meaning| within(kind, meaning)).collect()))
}

fn kind_of(columns: &[Meaning]) -> Option<TableKind> {
    let of_title = |wanted: Column| columns.iter().any(|it| it.title == Some(wanted));
    let of_copy = |wanted: CopyField| columns.iter().any(|it| it.copy == Some(wanted));
    let of_patron = |wanted: PatronField| columns.iter().any(|it| it.patron == Some(wanted));
    let has_name = of_patron(PatronField::Name) || of_patron(PatronField::FamilyName);
    let has_copies = [CopyField::Barcode, CopyField::AccessionNumber, CopyField::Address].into_iter().any(of_copy);
    Some(if of_title(Column::Citing) && of_title(Column::Cited) {
        TableKind::Citations
    } else if of_patron(PatronField::CardNumber) && has_name {
        TableKind::Patrons
    } else if has_copies && (of_copy(CopyField::Record) || of_copy(CopyField::Isbn) && !of_title(Column::Title)) {
        // Beside a record number a title is only a reminder, and must not replace the record.
        TableKind::Copies
    } else if !of_title(Column::Title) {
        return None;
    } else if of_copy(CopyField::Barcode) || has_copies && of_copy(CopyField::Branch) {
        TableKind::TitlesWithCopies
    } else {
        TableKind::Titles
    })
}

fn within(kind: TableKind, Meaning { title, copy, patron }: Meaning) -> Meaning {
    let is_of_citation = |column: &Column| matches!(column, Column::Citing | Column::Cited);
    let (of_title, nothing) = (title.filter(|it| !is_of_citation(it)), Meaning::default());
    match kind {
        TableKind::Titles => Meaning { title: of_title, ..nothing },
        TableKind::TitlesWithCopies => Meaning { title: of_title, copy: copy.filter(|_| title.is_none()), ..nothing },
        TableKind::Citations => Meaning { title: title.filter(is_of_citation), ..nothing },
        TableKind::Copies => Meaning { copy, ..nothing },
        TableKind::Patrons => Meaning { patron, ..nothing },
    }
}
