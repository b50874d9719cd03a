//! What the services store about a patron, for their own export.

use sea_orm::ActiveEnum;
use serde_json::{Map, Value, json};

use crate::acquisitions::PurchaseRequest;
use crate::bookings::{Booking, Resource};
use crate::events::{Event, Registration};
use crate::forms::{Answer, Application};
use crate::printing::{PrintJob, Upload};
use stemma_db::Result;
use stemma_db::query::{Reader, Record};
use stemma_model::id::Id;

pub(crate) async fn of_patron(sql: &dyn Reader, patron: Id) -> Result<Map<String, Value>> {
    let (mut bookings, mut registrations) = (Vec::new(), Vec::new());
    for it in own::<Booking>(sql, patron).await? {
        let resource: Resource = sql.referred(it.resource_id).await?;
        bookings.push(json!({
            "resource": resource.name, "startsAt": it.starts_at.utc(), "endsAt": it.ends_at.utc(),
            "status": it.status.to_value(), "note": it.note, "reason": it.reason,
        }));
    }
    for it in own::<Registration>(sql, patron).await? {
        let event: Event = sql.referred(it.event_id).await?;
        registrations.push(json!({
            "event": event.title, "startsAt": event.starts_at.utc(), "status": it.status.to_value(), "note": it.note,
            "attended": it.attended,
        }));
    }
    let uploads =
        each(sql, patron, |it: Upload| json!({ "name": it.name, "bytes": it.size, "at": it.created_at.utc() }));
    let print_jobs = each(sql, patron, |it: PrintJob| {
        json!({
            "name": it.name, "pages": it.pages, "copies": it.copies, "price": it.price.to_string(),
            "status": it.status.to_value(), "note": it.note, "reason": it.reason, "at": it.created_at.utc(),
        })
    });
    let applications = each(sql, patron, |it: Application| {
        json!({
            "givenName": it.given_name, "familyName": it.family_name, "address": it.address(), "email": it.email,
            "phone": it.phone, "birthDate": it.birth_date, "guardian": it.guardian, "at": it.created_at.utc(),
        })
    });
    let answers = each(
        sql,
        patron,
        |it: Answer| json!({ "form": it.form_title, "entries": it.entries.0, "reply": it.reply, "at": it.created_at.utc() }),
    );
    let requests = each(sql, patron, |it: PurchaseRequest| {
        json!({
            "title": it.title, "author": it.author, "isbn": it.isbn, "note": it.note, "status": it.status.to_value(),
            "reply": it.reply, "at": it.created_at.utc(),
        })
    });
    let parts = [
        ("bookings", bookings),
        ("eventRegistrations", registrations),
        ("uploads", uploads.await?),
        ("printJobs", print_jobs.await?),
        ("cardApplications", applications.await?),
        ("formAnswers", answers.await?),
        ("purchaseRequests", requests.await?),
    ];
    Ok(parts.into_iter().map(|(name, rows)| (name.into(), rows.into())).collect())
}

async fn own<T: Record>(sql: &dyn Reader, patron: Id) -> Result<Vec<T>> {
    sql.under("patron_id", &[patron], "TRUE").await
}

async fn each<T: Record>(sql: &dyn Reader, patron: Id, write: fn(T) -> Value) -> Result<Vec<Value>> {
    Ok(own(sql, patron).await?.into_iter().map(write).collect())
}
