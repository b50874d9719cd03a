//! Settings that belong to the data, and so are stored with it.

use sea_orm::{ConnectionTrait, EntityTrait};

use crate::{Database, Result, Write, batch, table};

const DEFAULT_BASE_URL: &str = "http://127.0.0.1:8080/";

table! {
    row "setting" {
        #[sea_orm(primary_key, auto_increment = false)]
        pub name: String,
        pub value: String,
    }
}

#[derive(Clone, Copy)]
pub enum Setting {
    /// How many migrations have run.
    Format,
    BaseUrl,
    /// `true` in a database that holds nothing but the demo library.
    Demo,
    /// Its name, currency and the like, as JSON.
    Library,
    /// The terms and limits of printing, forms and budgets, as JSON.
    Services,
}

impl Setting {
    pub fn name(self) -> &'static str {
        match self {
            Self::Format => "format",
            Self::BaseUrl => "base_url",
            Self::Demo => "demo",
            Self::Library => "library",
            Self::Services => "services",
        }
    }
}

pub async fn get(sql: &impl ConnectionTrait, setting: Setting) -> Result<Option<String>> {
    Ok(row::Entity::find_by_id(setting.name()).one(sql).await?.map(|row| row.value))
}

pub async fn set(write: &Write, setting: Setting, value: &str) -> Result<()> {
    batch::upsert::<row::Entity>(write.sql(), vec![row::Model { name: setting.name().into(), value: value.into() }])
        .await
}

pub async fn base_url(sql: &impl ConnectionTrait) -> Result<String> {
    Ok(get(sql, Setting::BaseUrl).await?.unwrap_or_else(|| DEFAULT_BASE_URL.into()))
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
