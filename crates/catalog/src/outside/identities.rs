//! The outside records of agents and subjects, and the proposals among them.

use rustc_hash::FxHashMap;
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, Select};
use stemma_db::batch::{self, among};
use stemma_db::{Error, Load, LoadModels, OwnedBy, Reader, Result, Write};
use stemma_model::entity::{Entity, Named};
use stemma_model::heading::Heading;
use stemma_model::id::Id;
use stemma_model::outside::{self, Basis, OutsideIdentity, OutsideRecord, OutsideSource};
use stemma_model::visibility::Visibility;

use super::{OutsideStore, STEP_SIZE};
use crate::decisions::{Decisions, field};
use crate::entity_queries::is_live_entity;
use crate::pipeline;
use crate::tables::outside_match::{self, Column};
use crate::workspace::Workspace;

impl OutsideStore {
    /// Replaces what a source says of some agents and subjects.
    pub async fn save_identities(&self, source: OutsideSource, found: &[(Id, Vec<OutsideIdentity>)]) -> Result<()> {
        for step in found.chunks(STEP_SIZE) {
            let ids: Vec<Id> = step.iter().map(|(id, _)| *id).collect();
            let mut rows = Vec::new();
            for (id, identities) in step {
                rows.extend(identities.iter().map(|identity| row(*id, source, identity)));
            }
            let mut write = self.database.write().await?;
            let of_entities = among(write.transaction(), Column::EntityId, ids.clone());
            let former = outside_match::Entity::delete_many().filter(Column::Source.eq(source.name()));
            former.filter(of_entities).exec(write.transaction()).await?;
            batch::insert::<outside_match::Entity>(write.transaction(), rows).await?;
            self.compose_again(&mut write, &ids).await?;
            write.commit().await?;
        }
        Ok(())
    }

    pub(super) async fn remove_identities(&self, source: OutsideSource) -> Result<usize> {
        let of_source = outside_match::Entity::find().filter(Column::Source.eq(source.name()));
        let query = of_source.select_only().column(Column::EntityId).distinct();
        let ids: Vec<Id> = query.load_values(self.database.reader()).await?;
        let nothing: Vec<(Id, Vec<OutsideIdentity>)> = ids.into_iter().map(|id| (id, Vec::new())).collect();
        self.save_identities(source, &nothing).await?;
        Ok(nothing.len())
    }

    async fn compose_again(&self, write: &mut Write, ids: &[Id]) -> Result<()> {
        let mut workspace = Workspace::new(write);
        workspace.has_suppressed().await?;
        workspace.load(ids).await?;
        let mut matches = load(workspace.db(), ids).await?;
        let mut restricted = Vec::new();
        for &id in ids {
            let Some(named) = workspace.get::<Named>(id) else { continue };
            let forms: Vec<&Heading> = named.forms().collect();
            let outside = compose(matches.remove(&id).unwrap_or_default(), &forms, workspace.decisions(id));
            let named = Named { outside, ..named.clone() };
            if named.visibility != Visibility::Public {
                restricted.push(id);
            }
            workspace.put(id, Entity::Named(named));
        }
        pipeline::update_heading_visibility(&mut workspace, restricted).await?;
        workspace.save(&*self.dependents).await
    }
}

fn row(id: Id, source: OutsideSource, identity: &OutsideIdentity) -> outside_match::Model {
    outside_match::Model {
        entity_id: id.number(),
        uri: identity.record.uri.clone(),
        source: source.name().into(),
        is_certain: identity.basis != Basis::Name,
        document: serde_json::json!(identity).to_string(),
    }
}

fn parse(row: &outside_match::Model) -> Result<OutsideIdentity> {
    serde_json::from_str(&row.document).map_err(|cause| Error::Damaged(format!("{}: {cause}", row.uri)))
}

/// Returns all that the sources say of some agents and subjects, proposals included.
pub(crate) async fn load(db: &impl ConnectionTrait, ids: &[Id]) -> Result<FxHashMap<Id, Vec<OutsideIdentity>>> {
    let mut matches: FxHashMap<Id, Vec<OutsideIdentity>> = FxHashMap::default();
    if ids.is_empty() {
        return Ok(matches);
    }
    let of_entities = among(db, Column::EntityId, ids.iter().copied());
    for row in outside_match::Entity::find().filter(of_entities).all(db).await? {
        matches.entry(row.entity_id.try_into()?).or_default().push(parse(&row)?);
    }
    Ok(matches)
}

/// Returns the identities of an entity, from what the sources say and what catalogers have decided.
pub(crate) fn compose(
    matches: Vec<OutsideIdentity>,
    forms: &[&Heading],
    decisions: &Decisions,
) -> Vec<OutsideIdentity> {
    let chosen = decisions.chosen_authorities();
    let mut identities = Vec::new();
    for uri in &chosen {
        let fetched = matches.iter().find(|it| it.record.uri == *uri);
        let record = fetched.map_or_else(|| OutsideRecord::at(uri), |it| it.record.clone());
        identities.push(OutsideIdentity { record, basis: Basis::Cataloger, found_by: uri.clone() });
    }
    let is_decided = |uri: &str| decisions.has(&field::authority(uri));
    for identity in matches {
        let source = identity.record.source();
        if !is_decided(&identity.record.uri) && chosen.iter().all(|uri| OutsideSource::of_uri(uri) != source) {
            identities.push(identity);
        }
    }
    for identity in &mut identities {
        identity.record.identifiers.retain(|uri| !is_decided(uri));
    }
    identities.sort_by_cached_key(|it| (it.record.source(), it.record.uri.clone()));
    outside::supported(identities, forms)
}

/// Selects the proposals that a cataloger has neither decided on, nor passed over for another record.
fn find_open() -> Select<outside_match::Entity> {
    let prefix = field::AUTHORITY;
    let is_undecided = format!(
        "NOT EXISTS (SELECT 1 FROM decision WHERE decision.entity_id = outside_match.entity_id
        AND (decision.field = '{prefix}' || outside_match.uri
            OR (decision.field LIKE '{prefix}%' AND decision.value = 'true')))"
    );
    outside_match::Entity::find()
        .filter(Column::IsCertain.eq(false))
        .filter(is_live_entity(Column::EntityId.into_expr()))
        .filter(Expr::cust(is_undecided))
}

/// Returns the agents and subjects that have proposals, in the order of their ids.
pub async fn with_proposals(db: &dyn Reader) -> Result<Vec<Id>> {
    let ids = find_open().select_only().column(Column::EntityId).distinct();
    ids.order_by_asc(Column::EntityId).load_values(db).await
}

/// Returns the records that are proposed for an agent or subject.
pub async fn proposals(db: &dyn Reader, id: Id) -> Result<Vec<OutsideIdentity>> {
    let mut rows = find_open().owned_by(Column::EntityId, &[id]).load(db).await?;
    rows.sort_by(|one, other| one.uri.cmp(&other.uri));
    rows.iter().map(parse).collect()
}

/// Returns the agents and subjects that a source has matched with a URI. A cataloger may have rejected the match.
pub async fn matched_with(db: &dyn Reader, uri: &str) -> Result<Vec<Id>> {
    let ids = outside_match::Entity::find().select_only().column(Column::EntityId).filter(Column::Uri.eq(uri));
    ids.order_by_asc(Column::EntityId).load_values(db).await
}
