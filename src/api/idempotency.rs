//! Turns a request's `Idempotency-Key` into the keys of its mutations, and keeps secrets out of what is stored.

use async_graphql::parser::types::{Field, Selection, SelectionSet};
use async_graphql::registry::{MetaField, MetaInputValue, MetaType, MetaTypeName, Registry};
use async_graphql::{Context, Value};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use sha2::{Digest, Sha256};
use stemma_circulation::accounts::{AccountId, network};
use stemma_db::idempotency::{ANONYMOUS, Key};
use stemma_model::time::Timestamp;

use crate::context::RequestContext;
use crate::error::{ApiError, Result};

const MAX_KEY_BYTES: usize = 255;
/// A key of this length is taken to be random, and so to be no other anonymous caller's.
const MIN_UNIQUE_KEY_BYTES: usize = 32;
/// The mutations that run again when they are repeated. A session's token cannot be stored, and a stored request for a
/// password reset would show that the card exists.
const UNKEYED: [&str; 2] = ["sessionCreate", "passwordResetRequest"];
/// The tag of a payload's field that shows a secret.
const SECRET_TAG: &str = "secret";

/// A key as the client sent it.
#[derive(Clone)]
pub struct IdempotencyKey(String);

impl IdempotencyKey {
    /// Reads a key, which may be in quotes. The error is a message for the client.
    pub fn parse(given: &[u8]) -> Result<Self, String> {
        let key = given.strip_prefix(b"\"").and_then(|rest| rest.strip_suffix(b"\"")).unwrap_or(given);
        if key.is_empty() || key.len() > MAX_KEY_BYTES || !key.iter().all(|byte| (b' '..=b'~').contains(byte)) {
            return Err(format!("An Idempotency-Key must have 1 to {MAX_KEY_BYTES} printable ASCII characters."));
        }
        Ok(Self(String::from_utf8_lossy(key).into()))
    }

    /// Returns the key of an upload, given a digest of its address and its file. It is stored where that of a request's
    /// first mutation would be, so one key cannot serve both.
    pub fn of_upload(&self, account: AccountId, content: &[u8], now: Timestamp) -> Key {
        let caller = account.to_string();
        let mut digest = Sha256::new();
        for part in [caller.as_str(), self.0.as_str(), "0"] {
            add(&mut digest, part);
        }
        Key { digest: URL_SAFE_NO_PAD.encode(digest.finalize()), caller, request: URL_SAFE_NO_PAD.encode(content), now }
    }
}

/// What the keys of one request's mutations are made from.
pub struct RequestKey {
    sent: Sha256,
    caller: String,
    request: String,
}

impl RequestKey {
    /// Call it before the first mutation, which may change who the caller is.
    pub fn new(ctx: &Context<'_>, IdempotencyKey(key): &IdempotencyKey) -> Self {
        let request = RequestContext::of(ctx);
        let caller = request.caller().map_or(ANONYMOUS.into(), |caller| caller.account.id.to_string());
        let mut sent = Sha256::new();
        add(&mut sent, &caller);
        add(&mut sent, key);
        if caller == ANONYMOUS && key.len() < MIN_UNIQUE_KEY_BYTES {
            add(&mut sent, &network(request.address).to_string());
        }
        let mut content = Sha256::new();
        for field in fields_of(ctx, &ctx.query_env.operation.node.selection_set.node) {
            add_field(&mut content, ctx, field, mutation_definition(ctx, field));
        }
        Self { sent, caller, request: URL_SAFE_NO_PAD.encode(content.finalize()) }
    }

    /// Returns the key of the mutation that is being resolved. `place` is the number of those before it that have one.
    pub fn of_mutation(&self, ctx: &Context<'_>, place: usize) -> Option<Key> {
        if UNKEYED.contains(&ctx.item.node.name.node.as_str()) {
            return None;
        }
        let mut digest = self.sent.clone();
        add(&mut digest, &place.to_string());
        Some(Key {
            digest: URL_SAFE_NO_PAD.encode(digest.finalize()),
            caller: self.caller.clone(),
            request: self.request.clone(),
            now: RequestContext::of(ctx).now(),
        })
    }
}

pub fn another_request() -> ApiError {
    ApiError::KeyReused("This Idempotency-Key came with another request in the last day. Use a new key.".into())
}

/// Sets the secrets in the payload of the mutation that is being resolved to null. Returns whether it had any.
pub fn remove_secrets(ctx: &Context<'_>, payload: &mut Value) -> bool {
    let registry = &ctx.schema_env.registry;
    let payload_type = mutation_definition(ctx, &ctx.item.node).and_then(|it| named_type(registry, &it.ty));
    let (Some(payload_type), Value::Object(values)) = (payload_type, payload) else { return false };
    let mut has_secrets = false;
    for field in fields_of(ctx, &ctx.item.node.selection_set.node) {
        let definition = payload_type.field_by_name(&field.name.node);
        if definition.is_some_and(|it| it.tags.iter().any(|tag| tag == SECRET_TAG))
            && let Some(value) = values.get_mut(&field.response_key().node)
        {
            has_secrets |= std::mem::take(value) != Value::Null;
        }
    }
    has_secrets
}

/// Returns the fields of a selection, with its fragments expanded.
pub fn fields_of<'a>(ctx: &Context<'a>, set: &'a SelectionSet) -> Vec<&'a Field> {
    let mut fields = Vec::new();
    for selection in &set.items {
        match &selection.node {
            Selection::Field(field) => fields.push(&field.node),
            Selection::InlineFragment(fragment) => fields.extend(fields_of(ctx, &fragment.node.selection_set.node)),
            Selection::FragmentSpread(spread) => {
                if let Some(fragment) = ctx.query_env.fragments.get(&spread.node.fragment_name.node) {
                    fields.extend(fields_of(ctx, &fragment.node.selection_set.node));
                }
            }
        }
    }
    fields
}

fn mutation_definition<'a>(ctx: &Context<'a>, field: &Field) -> Option<&'a MetaField> {
    let registry = &ctx.schema_env.registry;
    registry.types.get(registry.mutation_type.as_deref()?)?.field_by_name(&field.name.node)
}

fn named_type<'a>(registry: &'a Registry, type_name: &str) -> Option<&'a MetaType> {
    registry.types.get(MetaTypeName::concrete_typename(type_name))
}

fn add(digest: &mut Sha256, text: &str) {
    digest.update((text.len() as u64).to_le_bytes());
    digest.update(text);
}

/// Adds a field with its arguments and its selection. Only a mutation's own arguments can be secrets.
fn add_field<'a>(digest: &mut Sha256, ctx: &Context<'a>, field: &'a Field, definition: Option<&MetaField>) {
    add(digest, &field.response_key().node);
    add(digest, &field.name.node);
    for (name, value) in &field.arguments {
        let variable = |name| Ok::<_, ()>(ctx.query_env.variables.get(&name).cloned().unwrap_or_default());
        let value = value.node.clone().into_const_with(variable).unwrap_or_default();
        add(digest, &name.node);
        add_value(digest, &ctx.schema_env.registry, &value, definition.and_then(|it| it.args.get(name.node.as_str())));
    }
    add(digest, "{");
    for inner in fields_of(ctx, &field.selection_set.node) {
        add_field(digest, ctx, inner, None);
    }
    add(digest, "}");
}

/// Adds a value, but no secret, since a password could be guessed from a fast digest of it.
fn add_value(digest: &mut Sha256, registry: &Registry, value: &Value, definition: Option<&MetaInputValue>) {
    match value {
        _ if definition.is_some_and(|it| it.is_secret) => {}
        Value::List(entries) => {
            add(digest, "[");
            for entry in entries {
                add_value(digest, registry, entry, definition);
            }
            add(digest, "]");
        }
        Value::Object(fields) => {
            let definitions = match definition.and_then(|it| named_type(registry, &it.ty)) {
                Some(MetaType::InputObject { input_fields, .. }) => Some(input_fields),
                _ => None,
            };
            let mut fields: Vec<_> = fields.iter().collect();
            fields.sort_unstable_by_key(|(name, _)| *name);
            add(digest, "{");
            for (name, value) in fields {
                add(digest, name);
                add_value(digest, registry, value, definitions.and_then(|it| it.get(name.as_str())));
            }
            add(digest, "}");
        }
        scalar => add(digest, &scalar.to_string()),
    }
}
