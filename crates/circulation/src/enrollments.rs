//! Patrons' enrollments at schools.

use sea_orm::{ColumnTrait, Condition};
use stemma_model::id::Id;

use crate::actor::{self, PatronAccess};
use crate::editing::{Deletable, Editable};
use crate::tables::enrollment::Column;
use crate::tables::{Enrollment, School};
use crate::{Result, Transaction, checking};

impl Editable for Enrollment {
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        validate_and_store(tx, self).await?;
        tx.report_change(self.id).await
    }
}

impl Deletable for Enrollment {
    async fn delete(self, tx: &mut Transaction<'_>) -> Result<()> {
        actor::patron(tx, Some(self.patron_id), PatronAccess::Full).await?;
        tx.delete(&self).await?;
        tx.report_change(self.id).await
    }
}

/// Saves an enrollment without calling the hooks. One that a patron enters or changes is not confirmed.
pub(crate) async fn validate_and_store(tx: &Transaction<'_>, enrollment: &mut Enrollment) -> Result<()> {
    actor::patron(tx, Some(enrollment.patron_id), PatronAccess::Full).await?;
    tx.find::<School>(enrollment.school_id, "schoolId").await?;
    checking::line("studentNumber", &mut enrollment.student_number)?;
    enrollment.is_confirmed &= tx.actor.is_librarian();
    tx.ensure_unique(enrollment, of_student(enrollment.patron_id, enrollment.school_id), "schoolId").await?;
    if enrollment.is_confirmed {
        let same_number = Condition::all()
            .add(Column::SchoolId.eq(enrollment.school_id))
            .add(Column::StudentNumber.eq(&enrollment.student_number))
            .add(Column::IsConfirmed.eq(true));
        tx.ensure_unique(enrollment, same_number, "studentNumber").await?;
    }
    Ok(tx.save(enrollment).await?)
}

pub(crate) fn of_student(patron: Id, school: Id) -> Condition {
    Condition::all().add(Column::PatronId.eq(patron)).add(Column::SchoolId.eq(school))
}
