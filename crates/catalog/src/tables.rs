//! The catalog's tables.

use stemma_db::table;

table! {
    /// Every live entity, as one JSON document. A link also has the works at its ends.
    entity "entity" {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i64,
        pub from_work: Option<i64>,
        pub to_work: Option<i64>,
        pub changed_at: i64,
        pub document: String,
    }
}

table! {
    /// A redirect, or a tombstone where there is no successor.
    retired "retired" {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i64,
        pub successor_id: Option<i64>,
        pub at: i64,
/// As it last was.
pub document: String,
    }
}

table! {
    /// What each entity can be found by.
    lookup "lookup" {
        #[sea_orm(primary_key, auto_increment = false)]
        pub key: i64,
        #[sea_orm(primary_key, auto_increment = false)]
        pub owner_id: i64,
    }
}

table! {
    /// One record of one source, as it now stands.
    source_record "source_record" {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i64,
        pub key: i64,
        pub source: String,
        pub control_number: Option<String>,
        /// An authority record has an id of its own kind here. It is kept while the record is deleted,
/// so that its edition returns under the same id.
        pub instance_id: Option<i64>,
        /// Names the current version.
        pub digest: i64,
        /// The newest 005 of any version.
        pub stamp: Option<i64>,
        pub deleted: bool,
        /// What it last said, as compressed JSON.
        pub description: Option<Vec<u8>>,
    }
}

table! {
    /// Every version of a record that was ever imported, compressed but otherwise as it came.
    record_version "record_version" {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i64,
        pub record_id: i64,
        pub digest: i64,
        pub agency: Option<String>,
        pub stamp: Option<i64>,
        pub imported_at: i64,
        pub syntax: String,
        pub bytes: Vec<u8>,
    }
}

table! {
    /// One thing that a cataloger has decided about an entity, as JSON.
    decision "decision" {
        #[sea_orm(primary_key, auto_increment = false)]
        pub entity_id: i64,
        #[sea_orm(primary_key, auto_increment = false)]
        pub field: String,
        pub value: String,
    }
}

table! {
    /// One change by a cataloger, as a JSON document.
    catalog_change "catalog_change" {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i64,
        pub undone_by: Option<i64>,
        pub document: String,
    }
}

table! {
    /// Two works that may be one.
    doubt "doubt" {
        #[sea_orm(primary_key, auto_increment = false)]
        pub work_id: i64,
        #[sea_orm(primary_key, auto_increment = false)]
        pub other_id: i64,
        pub likelihood: i16,
        pub reason: String,
    }
}

table! {
    /// The progress and report of an uploaded file's import, as a JSON document.
    import_job "import_job" {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i64,
        pub document: String,
    }
}
