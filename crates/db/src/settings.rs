//! Settings that belong to the data, and so are stored with it.

use sea_orm::EntityTrait;

use crate::{Database, LoadModels, Reader, Result, Write, batch};

pub const DEFAULT_BASE_URL: &str = "http://127.0.0.1:8080/";

mod setting {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "setting")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub name: String,
        pub value: String,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

#[derive(Clone, Copy)]
pub enum Setting {
    /// How many migrations have run.
    Format,
    BaseUrl,
    /// The start of every OAI-PMH identifier, once a harvester may know one.
    OaiPrefix,
    /// `true` in a database that holds nothing but the demo library.
    Demo,
    /// Its name, currency and the like, as JSON.
    Library,
    /// The terms and limits of printing, forms and budgets, as JSON.
    Services,
    /// How far the stored records have been read again by the rules of this release, as JSON.
    Rereading,
    /// When personal data was last deleted, while the SQLite file may still have traces of it.
    ScrubRequestedAt,
}

impl Setting {
    pub fn name(self) -> &'static str {
        match self {
            Self::Format => "format",
            Self::BaseUrl => "base_url",
            Self::OaiPrefix => "oai_prefix",
            Self::Demo => "demo",
            Self::Library => "library",
            Self::Services => "services",
            Self::Rereading => "rereading",
            Self::ScrubRequestedAt => "scrub_requested_at",
        }
    }
}

pub async fn get(db: &dyn Reader, setting: Setting) -> Result<Option<String>> {
    Ok(setting::Entity::find_by_id(setting.name()).load_one(db).await?.map(|row| row.value))
}

pub async fn set(write: &Write, setting: Setting, value: &str) -> Result<()> {
    batch::upsert::<setting::Entity>(
        write.transaction(),
        vec![setting::Model { name: setting.name().into(), value: value.into() }],
    )
    .await
}

pub async fn base_url(db: &dyn Reader) -> Result<String> {
    Ok(get(db, Setting::BaseUrl).await?.unwrap_or_else(|| DEFAULT_BASE_URL.into()))
}

/// Changes the base URL. If an earlier one was set, OAI-PMH identifiers go on starting with that.
pub async fn set_base_url(database: &Database, base_url: &str) -> Result<()> {
    if get(database.reader(), Setting::BaseUrl).await?.as_deref() == Some(base_url) {
        return Ok(());
    }
    let write = database.write().await?;
    if let Some(former) = get(write.transaction(), Setting::BaseUrl).await? {
        set_if_missing(&write, Setting::OaiPrefix, former).await?;
    }
    set(&write, Setting::BaseUrl, base_url).await?;
    write.commit().await
}

/// Stores a setting unless it has a value, and returns the value that it then has.
pub async fn set_if_missing(write: &Write, setting: Setting, value: String) -> Result<String> {
    if let Some(stored) = get(write.transaction(), setting).await? {
        return Ok(stored);
    }
    set(write, setting, &value).await?;
    Ok(value)
}

/// An import makes a demo library a real one.
pub async fn end_demo(database: &Database) -> Result<()> {
    if get(database.reader(), Setting::Demo).await?.as_deref() == Some("true") {
        let write = database.write().await?;
        set(&write, Setting::Demo, "false").await?;
        write.commit().await?;
    }
    Ok(())
}
