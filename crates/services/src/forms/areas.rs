//! The regions that the library serves: those of its branches, and those with a service area.

use super::ServiceArea;
use crate::at_most;
use stemma_circulation::tables::Region;
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::query::{Reader, sql};
use stemma_model::id::Id;
use stemma_model::refusal::Code;
use stemma_model::text::fold;

const MAX_NAMES: usize = 1_000;

pub async fn served(sql: &dyn Reader) -> stemma_db::Result<Vec<Region>> {
    let served = "(id IN (SELECT region_id FROM branch WHERE deleted_at IS NULL)
        OR id IN (SELECT region_id FROM service_area)) ORDER BY name_key";
    sql.select(sql!(served)).await
}

/// The served region of an address. A library that names no region serves everyone. The street is not looked at, since
/// London Road is seldom in London.
pub(super) async fn region_of(sql: &dyn Reader, town: &str, postal_code: Option<&str>) -> Result<Option<Id>> {
    let (regions, areas): (Vec<Region>, Vec<ServiceArea>) =
        (served(sql).await?, sql.select(sql!("TRUE ORDER BY id")).await?);
    let (code, parts) = (squeezed(postal_code.unwrap_or_default()), town.split(',').chain([town]));
    let parts: Vec<String> = parts.map(squeezed).filter(|part| !part.is_empty()).collect();
    let is_named = |name: &String| parts.contains(&squeezed(name));
    let by_code = areas.iter().find(|area| area.postal_codes.iter().any(|start| code.starts_with(&squeezed(start))));
    let by_area = by_code.or_else(|| areas.iter().find(|area| area.towns.iter().any(is_named))).map(|it| it.region_id);
    let found = by_area.or_else(|| regions.iter().find(|region| is_named(&region.name)).map(|region| region.id));
    if found.is_none() && !regions.is_empty() {
        let names: Vec<&str> = regions.iter().map(|region| region.name.as_str()).collect();
        let message = format!("The address is outside what the library serves: {:.300}.", names.join(", "));
        return refuse(Code::OutsideServiceArea, "town", message);
    }
    Ok(found)
}

fn squeezed(text: &str) -> String {
    fold(text).replace(' ', "")
}

impl ServiceArea {
    pub async fn keep(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        tx.find::<Region>(self.region_id, "regionId").await?;
        tx.be_alone(self, sql!("region_id = ?", self.region_id), "regionId").await?;
        for (field, names) in [("towns", &mut self.towns), ("postalCodes", &mut self.postal_codes)] {
            at_most(field, names, MAX_NAMES)?;
            names.iter_mut().try_for_each(|name| checking::line(field, name))?;
            if names.iter().any(|name| squeezed(name).is_empty()) {
                return refuse(Code::Invalid, field, "Each needs a letter or a digit.");
            }
        }
        Ok(tx.save(self).await?)
    }

    pub async fn discard(&self, tx: &mut Transaction<'_>) -> Result<()> {
        Ok(tx.delete(self).await?)
    }
}
