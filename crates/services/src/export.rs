//! What the services store about a patron, as parts of that patron's data export.

use sea_orm::{ActiveEnum, EntityTrait, QueryOrder};
use serde_json::{Map, Value, json};
use stemma_db::{ColumnOf, LoadModels, OwnedBy, Reader, Record, Result};
use stemma_model::id::Id;

use crate::acquisitions::PurchaseRequest;
use crate::bookings::{Booking, Resource};
use crate::events::{Event, Registration};
use crate::forms::{CardApplication, FormAnswer};
use crate::printing::{PrintJob, Upload};
use crate::tables::{booking, card_application, form_answer, print_job, purchase_request, registration, upload};

pub async fn of_patron(db: &dyn Reader, patron: Id) -> Result<Map<String, Value>> {
    let mut bookings = Vec::new();
    for booking in load_own::<Booking>(db, booking::Column::PatronId, patron).await? {
        let resource = Resource::load_required(db, booking.resource_id).await?;
        bookings.push(booking_json(&booking, &resource));
    }
    let mut registrations = Vec::new();
    for registration in load_own::<Registration>(db, registration::Column::PatronId, patron).await? {
        let event = Event::load_required(db, registration.event_id).await?;
        registrations.push(registration_json(&registration, &event));
    }
    let uploads = load_own::<Upload>(db, upload::Column::PatronId, patron).await?;
    let print_jobs = load_own::<PrintJob>(db, print_job::Column::PatronId, patron).await?;
    let applications = load_own::<CardApplication>(db, card_application::Column::PatronId, patron).await?;
    let answers = load_own::<FormAnswer>(db, form_answer::Column::PatronId, patron).await?;
    let requests = load_own::<PurchaseRequest>(db, purchase_request::Column::PatronId, patron).await?;

    Ok(Map::from_iter([
        ("bookings".into(), bookings.into()),
        ("eventRegistrations".into(), registrations.into()),
        ("uploads".into(), uploads.iter().map(upload_json).collect()),
        ("printJobs".into(), print_jobs.iter().map(print_job_json).collect()),
        ("cardApplications".into(), applications.iter().map(application_json).collect()),
        ("formAnswers".into(), answers.iter().map(answer_json).collect()),
        ("purchaseRequests".into(), requests.iter().map(request_json).collect()),
    ]))
}

async fn load_own<T: Record>(db: &dyn Reader, column: ColumnOf<T>, patron: Id) -> Result<Vec<T>> {
    T::Entity::find().order_by_asc(T::id_column()).owned_by(column, &[patron]).load(db).await
}

fn booking_json(booking: &Booking, resource: &Resource) -> Value {
    json!({
        "resource": resource.name,
        "startsAt": booking.starts_at.utc(),
        "endsAt": booking.ends_at.utc(),
        "status": booking.status.to_value(),
        "note": booking.note,
        "reason": booking.reason,
    })
}

fn registration_json(registration: &Registration, event: &Event) -> Value {
    json!({
        "event": event.title,
        "startsAt": event.starts_at.utc(),
        "status": registration.status.to_value(),
        "note": registration.note,
        "attended": registration.attended,
    })
}

fn upload_json(upload: &Upload) -> Value {
    json!({ "name": upload.name, "bytes": upload.size, "at": upload.created_at.utc() })
}

fn print_job_json(job: &PrintJob) -> Value {
    json!({
        "name": job.name,
        "pages": job.pages,
        "copies": job.copies,
        "price": job.price.to_string(),
        "status": job.status.to_value(),
        "note": job.note,
        "reason": job.reason,
        "at": job.created_at.utc(),
    })
}

fn application_json(application: &CardApplication) -> Value {
    json!({
        "givenName": application.given_name,
        "familyName": application.family_name,
        "address": application.address(),
        "email": application.email,
        "phone": application.phone,
        "birthDate": application.birth_date,
        "guardian": application.guardian,
        "at": application.created_at.utc(),
    })
}

fn answer_json(answer: &FormAnswer) -> Value {
    json!({
        "form": answer.form_title,
        "entries": answer.entries.0,
        "reply": answer.reply,
        "at": answer.created_at.utc(),
    })
}

fn request_json(request: &PurchaseRequest) -> Value {
    json!({
        "title": request.title,
        "author": request.author,
        "isbn": request.isbn,
        "note": request.note,
        "status": request.status.to_value(),
        "reply": request.reply,
        "at": request.created_at.utc(),
    })
}
