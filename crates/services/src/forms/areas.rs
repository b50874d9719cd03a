//! The regions that the library serves: those of its branches, and those that have a service area.

use sea_orm::{ColumnTrait, Condition, QueryFilter, QueryOrder};
use stemma_circulation::editing::{Deletable, Editable};
use stemma_circulation::tables::{Branch, Region, branch, region};
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::{LoadModels, Reader, Record};
use stemma_model::id::Id;
use stemma_model::refusal::Code;
use stemma_model::text::fold;

use super::ServiceArea;
use crate::conditions::select_where;
use crate::tables::service_area;
use crate::validation::check_length;

/// The limit on an area's towns, and on its postal codes.
const MAX_NAMES: usize = 1_000;

impl Editable for ServiceArea {
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        tx.find::<Region>(self.region_id, "regionId").await?;
        tx.ensure_unique(self, service_area::Column::RegionId.eq(self.region_id), "regionId").await?;
        check_names("towns", &mut self.towns)?;
        check_names("postalCodes", &mut self.postal_codes)?;
        Ok(tx.save(self).await?)
    }
}

impl Deletable for ServiceArea {
    async fn delete(self, tx: &mut Transaction<'_>) -> Result<()> {
        Ok(tx.delete(&self).await?)
    }
}

/// Loads the served regions, by name.
pub async fn served_regions(db: &dyn Reader) -> stemma_db::Result<Vec<Region>> {
    let is_served = Condition::any()
        .add(region::Column::Id.in_subquery(select_where(branch::Column::RegionId, Branch::is_live())))
        .add(region::Column::Id.in_subquery(select_where(service_area::Column::RegionId, Condition::all())));
    Region::find_live().filter(is_served).order_by_asc(region::Column::NameKey).load(db).await
}

/// Returns the served region that an address lies in, or refuses. A library that names no region serves everyone.
///
/// It goes by the postal code, then by an area's towns, then by a region's own name. The street is ignored, because
/// London Road is seldom in London. Any address may lie in a region that lists no places, so with such a region an
/// unknown address has none, and is left to the librarian who reviews it.
pub(super) async fn region_of(db: &dyn Reader, town: &str, postal_code: Option<&str>) -> Result<Option<Id>> {
    let regions = served_regions(db).await?;
    if regions.is_empty() {
        return Ok(None);
    }
    let areas = ServiceArea::find_live().order_by_asc(service_area::Column::Id).load(db).await?;
    let code = normalize(postal_code.unwrap_or_default());
    let town_names: Vec<String> = town.split(',').chain([town]).map(normalize).filter(|it| !it.is_empty()).collect();
    let is_prefix = |prefix: &String| code.starts_with(&normalize(prefix));
    let is_town = |name: &String| town_names.contains(&normalize(name));

    if let Some(area) = areas.iter().find(|area| area.postal_codes.iter().any(is_prefix)) {
        return Ok(Some(area.region_id));
    }
    if let Some(area) = areas.iter().find(|area| area.towns.iter().any(is_town)) {
        return Ok(Some(area.region_id));
    }
    if let Some(region) = regions.iter().find(|region| is_town(&region.name)) {
        return Ok(Some(region.id));
    }
    let lists_places = |region: &Region| {
        areas.iter().any(|area| area.region_id == region.id && !(area.towns.is_empty() && area.postal_codes.is_empty()))
    };
    if !regions.iter().all(lists_places) {
        return Ok(None);
    }
    let message = "The address is outside what the library serves: neither its town nor its postal code is listed.";
    refuse(Code::OutsideServiceArea, "town", message)
}

fn check_names(field: &'static str, names: &mut [String]) -> Result<()> {
    check_length(field, names, MAX_NAMES)?;
    for name in &mut *names {
        checking::line(field, name)?;
    }
    if names.iter().any(|name| normalize(name).is_empty()) {
        return refuse(Code::Invalid, field, "Each needs a letter or a digit.");
    }
    Ok(())
}

/// Drops case, accents, punctuation and spaces.
fn normalize(text: &str) -> String {
    fold(text).replace(' ', "")
}
