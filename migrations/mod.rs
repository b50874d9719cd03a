//! The steps that build the database. A released step never changes: a later one is added.

mod m0001_catalog;

use sea_orm_migration::{MigrationTrait, MigratorTrait};

pub struct Migrator;

impl MigratorTrait for Migrator {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![Box::new(m0001_catalog::Migration)]
    }
}
