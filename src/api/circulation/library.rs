//! The library's own settings, and the rule sets that it can start from.

use async_graphql::{Context, Enum, InputObject, MaybeUndefined, Object, SimpleObject};
use stemma_circulation::policy::Policy;
use stemma_circulation::rule_sets;

use super::PatronCategory;
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{set_if_given, set_or_clear};

pub struct LibrarySettings(pub Policy);

/// The library's name, currency and other settings.
#[Object]
impl LibrarySettings {
    /// The library's name, which heads slips and signs mail.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// The ISO 4217 code that slips print after amounts.
    async fn currency(&self) -> Option<&str> {
        self.0.currency.as_deref()
    }

    /// The age below which a patron is a child, and needs a guardian.
    async fn adult_age(&self) -> i32 {
        self.0.adult_age
    }

    /// The number of years without a loan after which a copy is listed for weeding.
    async fn weeding_years(&self) -> i32 {
        self.0.weeding_years
    }

    /// The address of the cover of an edition that has no other, with placeholders such as `{isbn}`.
    async fn cover_url_pattern(&self) -> Option<&str> {
        self.0.cover_url_pattern.as_deref()
    }

    /// The hosts from which the web app loads covers, besides that of `coverUrlPattern`. Each sees the address of a
    /// reader who looks at one of its covers. `*.example.org` stands for every host under that domain.
    async fn cover_hosts(&self) -> &[String] {
        &self.0.cover_hosts
    }

    /// Changes with each edit. `libraryUpdate` takes it, to detect that a colleague has saved first.
    async fn version(&self) -> String {
        self.0.version()
    }
}

/// A set of patron categories that comes with Stemma.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "rule_sets::RuleSet")]
pub enum RuleSet {
    /// Undergraduates, postgraduates, research scholars and faculty.
    Institute,
    /// Students and staff, who borrow at the desk.
    College,
    /// Adults and children.
    Public,
}

#[derive(Default)]
pub struct LibraryMutation;

#[Object]
impl LibraryMutation {
    /// Adds a rule set's categories. A category whose code the library already has is left as it is.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn rule_set_load(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The rule set to load.")] input: RuleSetLoadInput,
    ) -> Result<RuleSetLoadPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.circulation.load_rule_set(&caller, input.set.into()).await;
        let (categories, errors) = split_refusals(outcome)?;
        let patron_categories = categories.map(|rows| request.records(rows)).transpose()?;
        Ok(RuleSetLoadPayload { patron_categories, errors })
    }

    /// Changes the library's settings. A field that is left out stays as it is.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn library_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The settings to change.")] input: LibraryUpdateInput,
    ) -> Result<LibraryUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let change = |policy: &mut Policy| {
            set_if_given(&mut policy.name, input.name);
            set_or_clear(&mut policy.currency, input.currency);
            set_if_given(&mut policy.adult_age, input.adult_age);
            set_if_given(&mut policy.weeding_years, input.weeding_years);
            set_or_clear(&mut policy.cover_url_pattern, input.cover_url_pattern);
            set_if_given(&mut policy.cover_hosts, input.cover_hosts);
        };
        let outcome = request.circulation.update_policy(&caller, input.version, change).await;
        let (library, errors) = split_refusals(outcome)?;
        Ok(LibraryUpdatePayload { library: library.map(LibrarySettings), errors })
    }
}

/// The rule set to load.
#[derive(InputObject)]
pub struct RuleSetLoadInput {
    /// The name of the set.
    set: RuleSet,
}

/// The result of `ruleSetLoad`.
#[derive(SimpleObject)]
pub struct RuleSetLoadPayload {
    /// All of the set's categories.
    patron_categories: Option<Vec<PatronCategory>>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The settings to change.
#[derive(InputObject)]
pub struct LibraryUpdateInput {
    /// The library's name, which heads slips and signs mail.
    name: Option<String>,
    /// An ISO 4217 code, such as `EUR`. Changing it converts no amount.
    currency: MaybeUndefined<String>,
    /// The age below which a patron is a child.
    adult_age: Option<i32>,
    /// The number of years without a loan after which a copy is listed for weeding.
    weeding_years: Option<i32>,
    /// An `https` address with `{isbn}`, `{issn}`, `{oclc}`, `{lccn}`, `{ean}` or `{upc}` in it. Only an admin may
    /// change it.
    cover_url_pattern: MaybeUndefined<String>,
    /// Up to 20 hosts from which the web app may load covers, such as `covers.example.org` or `*.example.org`. Only an
    /// admin may change them.
    cover_hosts: Option<Vec<String>>,
    /// The `version` that the edit is based on. If there has been a change since, the edit is refused with `CONFLICT`.
    version: Option<String>,
}

/// The result of `libraryUpdate`.
#[derive(SimpleObject)]
pub struct LibraryUpdatePayload {
    /// The changed settings.
    library: Option<LibrarySettings>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
