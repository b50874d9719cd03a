//! Every field of the schema is either listed here as public, or lies behind a rule that is enforced.

use std::collections::{BTreeMap, BTreeSet};

use async_graphql_parser::types::{
    BaseType, FieldDefinition, InputValueDefinition, Type, TypeKind, TypeSystemDefinition,
};
use async_graphql_parser::{Positioned, parse_schema};

use super::*;
use crate::support::town::Town;

const PUBLIC_QUERIES: &str = "
    agent browse citationPath genre hub instance instances instancesByIdentifier likelyMatches node nodes
    readingList retirement search series shelf subject suggest work
    works bibliography feed feedCursor library branches regions schools patronCategories itemTypes collections course courses
    equipment equipmentList resource resources event events form forms servedRegions serviceAreas serviceSettings
    partnerLibraries partnerSearch";

/// With their connections and edges.
const PUBLIC_TYPES: &str = "
    PartnerAnswer PartnerLibrary PartnerProblem PartnerRecord ReadingListEntry
    Agent AgentRole BrowseEntry CitationEdge CitationNeighborhood CitationNode Classification Collaborator
    Contribution EditionCounts Evidence ExtraLanguage Facet FacetValue Genre Hub Identifier Instance Issue LikelyMatches Note OnlineLink
    OriginalScript PageInfo Publication RecordVersion Reference RelatedWork Relation Retirement SearchConnection
    SearchHit SearchMatch Series SeriesPlace ShelfEntry SourceRecord Subject Suggestion Term TextRange Thesis Title
    Work YearBucket YearCount YearHistogram YearRange FeedEntry FormattedCitation
    OutsideIdentity OutsideRecord OutsideTerm
    Availability BranchAvailability Branch ClosedDays Floor Item LibrarySettings Location OpeningHours PatronCategory Region Room
    RuleException School Shelf Collection HoldingsSummary ItemType Course
    BookingRules Calendar CalendarEntry Equipment Event Form FormField Resource ServiceArea ServiceSettings Slot";

/// What `node` gives only to those with the right, and is null to anyone else.
const HIDDEN_NODES: &str = "
    Change Import MarcRecord Account Token StaffMember Patron Guardian PatronBlock PatronNote Enrollment Loan Hold Charge
    LedgerEntry Receipt Notice Mail Vendor Booking Registration Upload PrintJob FormAnswer PurchaseRequest CardApplication
    Fund Order OrderLine Delivery DeliveryPiece JournalSubscription SubscriptionIssue Partner Interloan";

/// Each field below the roots that has a rule, and a way to it for a stranger and for someone signed in. The ways to
/// the roots' fields are made from the schema.
const WAYS: &[(&str, [&str; 2])] = &[
    (
        "Account.tokens",
        [
            r#"mutation { sessionCreate(input: { username: "patron", password: "a long pass phrase" }) {
        account { tokens { totalCount } } } }"#,
            "{ viewer { tokens { totalCount } } }",
        ],
    ),
    ("Work.candidateNumber", ["{ works(first: 1) { nodes { candidateNumber } } }"; 2]),
    ("SourceRecord.text", ["{ instances(first: 1) { nodes { sourceRecords { text } } } }"; 2]),
    ("Work.history", ["{ works(first: 1) { nodes { history { totalCount } } } }"; 2]),
    ("Hub.history", ["{ works(first: 1) { nodes { hub { history { totalCount } } } } }"; 2]),
    ("Instance.history", ["{ instances(first: 1) { nodes { history { totalCount } } } }"; 2]),
    ("Subject.history", ["{ works(first: 1) { nodes { subjects { history { totalCount } } } } }"; 2]),
    ("Agent.history", ["{ works(first: 1) { nodes { contributions { agent { history { totalCount } } } } } }"; 2]),
];

/// A way to one value of a type, for all its fields that have a rule. Each role has a card with all of these.
const WAYS_TO_TYPES: &[(&str, &str)] = &[
    ("Availability", "works(first: 1).nodes.availability"),
    ("Item", r#"item(barcode: "copy-admin")"#),
    ("School", "schools(first: 1).nodes"),
    ("Patron", "patron"),
    ("Guardian", "patron.children.guardians"),
    ("Loan", "patron.loans.nodes"),
    ("Hold", "patron.holds.nodes"),
    ("LedgerEntry", "patron.ledger(first: 1).nodes"),
    ("Receipt", "patron.receipts.nodes"),
    ("Equipment", "equipmentList.nodes"),
    ("Resource", "resources.nodes"),
    ("Event", "events.nodes"),
    ("Form", "forms.nodes"),
    ("CalendarEntry", r#"branch(code: "NORTH").calendar.entries"#),
    ("Booking", "patron.bookings.nodes"),
    ("Registration", "patron.registrations.nodes"),
    ("PrintJob", "patron.printJobs.nodes"),
    ("FormAnswer", "patron.formAnswers.nodes"),
    ("PurchaseRequest", "patron.purchaseRequests.nodes"),
];

/// Gives the account of each role a card, with a child, a loan, a hold and a receipt.
fn furnish(town: &Town) {
    town.creates("school", json!({ "name": "Hill" }));
    town.copies("tides", ["held"]);
    for role in ROLES {
        let own = id_of(&town.server.user(&town.library.token(role, role)));
        let (card, account) = if role == "patron" { (role.into(), None) } else { (format!("card-{role}"), Some(own)) };
        let patron = town.patron_with(&card, json!({ "staffAccountId": account }));
        town.patron_with(&format!("child-{role}"), json!({ "birthDate": "2025-01-01", "guardianIds": [patron] }));
        let barcode = format!("copy-{role}");
        town.copies("walden", [barcode.as_str()]);
        town.lend(&barcode, &card);
        town.hold(&town.work("tides"), &card);
        town.creates("charge", json!({ "patronId": patron, "amount": "1" }));
        town.does("paymentCreate", json!({ "patronId": patron }), "");
    }
}

struct Schema(BTreeMap<String, TypeKind>);

impl Schema {
    fn of(library: &Library) -> Self {
        let definitions = parse_schema(library.run(&["schema"]).out).unwrap().definitions.into_iter();
        let types = definitions.filter_map(|definition| match definition {
            TypeSystemDefinition::Type(it) => Some((it.node.name.node.to_string(), it.node.kind)),
            _ => None,
        });
        Self(types.collect())
    }

    fn fields(&self, name: &str) -> impl Iterator<Item = &FieldDefinition> {
        let fields = match self.0.get(name) {
            Some(TypeKind::Object(object)) => &object.fields[..],
            Some(TypeKind::Interface(interface)) => &interface.fields[..],
            _ => &[],
        };
        fields.iter().map(|field| &field.node)
    }

    /// The types with fields that a value of this type may have.
    fn possible_types(&self, name: &str) -> Vec<&str> {
        let members = match self.0.get(name) {
            Some(TypeKind::Union(union)) => &union.members[..],
            _ => &[],
        };
        let is_one = |(own, kind): &(&String, &TypeKind)| {
            matches!(kind, TypeKind::Object(object) if *own == name
                || object.implements.iter().any(|it| it.node == name)
                || members.iter().any(|it| it.node == own.as_str()))
        };
        self.0.iter().filter(is_one).map(|(own, _)| own.as_str()).collect()
    }

    /// The fields with no rule that are mutations, or lead to something not listed as public.
    fn unstated(&self) -> Vec<String> {
        let is_listed = |list: &str, name: &str| list.split_whitespace().any(|it| it == name);
        let is_public = |name: &str| {
            let entry = name.strip_suffix("Connection").or(name.strip_suffix("Edge"));
            is_listed(PUBLIC_TYPES, name) || entry.is_some_and(|entry| is_listed(PUBLIC_TYPES, entry))
        };
        let (mut unstated, mut seen) = (Vec::new(), BTreeSet::new());
        let mut open = vec!["Query", "Mutation", "Subscription"];
        while let Some(parent) = open.pop() {
            for field in self.fields(parent).filter(|field| rule(field).is_none()) {
                let (name, leads_to) = (field.name.node.as_str(), self.possible_types(named(&field.ty.node)));
                let is_hidden = |it: &&str| named(&field.ty.node) == "Node" && is_listed(HIDDEN_NODES, it);
                let leads_to: Vec<&str> = leads_to.into_iter().filter(|it| !is_hidden(it)).collect();
                let is_open = is_public(parent) || parent == "Query" && is_listed(PUBLIC_QUERIES, name);
                if is_open && leads_to.iter().all(|it| is_public(it)) {
                    open.extend(leads_to.into_iter().filter(|it| seen.insert(*it)));
                } else {
                    unstated.push(format!("{parent}.{name}"));
                }
            }
        }
        unstated
    }

    /// A valid request for a field, from a stranger and from someone signed in.
    fn ways_to(&self, parent: &str, field: &FieldDefinition) -> [String; 2] {
        let name = &field.name.node;
        if let Some((_, ways)) = WAYS.iter().find(|(to, _)| *to == format!("{parent}.{name}")) {
            return ways.map(String::from);
        }
        let arguments = self.required(&field.arguments);
        let arguments = if arguments.is_empty() { arguments } else { format!("({arguments})") };
        let selection = if self.possible_types(named(&field.ty.node)).is_empty() { "" } else { "{ __typename }" };
        let way = match (parent, WAYS_TO_TYPES.iter().find(|(to, _)| *to == parent)) {
            ("Query" | "Mutation", _) => parent.to_lowercase(),
            (_, Some((_, way))) => format!("query.{way}"),
            _ => panic!("add a way to {parent} to WAYS_TO_TYPES"),
        };
        let closing = " }".repeat(way.split('.').count());
        [(); 2].map(|()| format!("{} {{ {name}{arguments} {selection}{closing}", way.replace('.', " { ")))
    }

    fn required(&self, inputs: &[Positioned<InputValueDefinition>]) -> String {
        let required = inputs.iter().map(|input| &input.node).filter(|input| !input.ty.node.nullable);
        required.map(|input| format!("{}: {} ", input.name.node, self.sample(&input.ty.node))).collect()
    }

    fn sample(&self, of: &Type) -> String {
        let BaseType::Named(name) = &of.base else { return "[]".into() };
        match (name.as_str(), self.0.get(name.as_str())) {
            (_, Some(TypeKind::InputObject(object))) => format!("{{ {} }}", self.required(&object.fields)),
            (_, Some(TypeKind::Enum(choice))) => choice.values[0].node.value.node.to_string(),
            ("Int" | "Float", _) => "1".into(),
            ("Boolean", _) => "false".into(),
            ("DateTime", _) => r#""2000-01-01T00:00:00Z""#.into(),
            ("Date", _) => r#""2000-01-01""#.into(),
            ("LocalTime", _) => r#""09:00""#.into(),
            ("Money", _) => r#""1""#.into(),
            ("Period", _) => r#""P1D""#.into(),
            _ => r#""x""#.into(),
        }
    }
}

fn named(of: &Type) -> &str {
    match &of.base {
        BaseType::Named(name) => name,
        BaseType::List(entry) => named(entry),
    }
}

fn rule(field: &FieldDefinition) -> Option<String> {
    let stated = field.directives.iter().find(|directive| directive.node.name.node == "access")?;
    Some(stated.node.get_argument("to")?.node.to_string())
}

fn granted(rule: &str) -> &'static [&'static str] {
    match rule {
        "ANYONE" | "SIGNED_IN" => &ROLES,
        "PATRON" => &["patron"],
        "STAFF" => &["clerk", "cataloger", "librarian", "admin"],
        "CLERK" => &["clerk", "librarian", "admin"],
        "CATALOGER" => &["cataloger", "librarian", "admin"],
        "LIBRARIAN" => &["librarian", "admin"],
        "ADMIN" => &["admin"],
        _ => panic!("{rule} is not a known rule"),
    }
}

#[test]
fn every_mutation_and_private_field_has_a_rule_that_holds_for_each_role() {
    let library = Library::new();
    let schema = Schema::of(&library);
    assert_eq!(schema.unstated(), [""; 0], "state a rule of access for each, or list it as public");

    add_account(&library, "patron", "patron");
    let town = Town::open(library);
    furnish(&town);
    crate::services::furnish(&town, &["patron", "card-clerk", "card-cataloger", "card-librarian", "card-admin"]);
    let Town { library, server, .. } = &town;
    let mut tokens = ROLES.map(|role| library.token(role, role));
    let mut ruled = 0;
    for (parent, field) in schema.0.keys().flat_map(|name| schema.fields(name).map(move |field| (name, field))) {
        // Subscriptions need a socket, and are tried with circulation.
        let Some(rule) = rule(field).filter(|_| parent != "Subscription") else { continue };
        let [way, own] = schema.ways_to(parent, field);
        // A field may yet refuse its arguments, once it has let the caller in.
        let verdict = |user: &User, way: &str| user.verdict(way).replace("BAD_USER_INPUT", "ok");
        let stranger = if rule == "ANYONE" { "ok" } else { "UNAUTHENTICATED" };
        assert_eq!(verdict(&server.stranger(), &way), stranger, "a stranger: {way}");
        for (role, token) in ROLES.iter().zip(&mut tokens) {
            let user = server.user(token);
            assert_eq!(
                verdict(&user, &own),
                if granted(&rule).contains(role) { "ok" } else { "FORBIDDEN" },
                "{role}: {own}"
            );
            if user.verdict(VIEWER) != "ok" {
                *token = library.token(role, role);
            }
        }
        ruled += 1;
    }
    assert!(ruled > schema.fields("Mutation").count());
}

#[test]
fn a_refused_field_leaves_its_siblings_standing() {
    let library = Library::new();
    let response = library.serve().post(r#"{ works { totalCount } staffMember(id: "account-1") { name } }"#, json!({}));
    assert_eq!(response["data"], json!({ "works": { "totalCount": 0 }, "staffMember": null }));
    assert_eq!(at(&response, "errors.path"), ["staffMember"]);
}

#[test]
fn aliases_and_fragments_are_under_the_same_rule() {
    let library = Library::new();
    let server = library.serve();
    let clerk = server.user(&library.token("clerk", "desk"));
    for request in [
        "{ works: staff { totalCount } }",
        "{ ...Staff } fragment Staff on Query { ... { staff @include(if: true) { totalCount } } }",
        r#"mutation { ... on Mutation { sessionCreate: staffEnable(input: { accountId: "x" }) { __typename } } }"#,
    ] {
        assert_eq!(clerk.verdict(request), "FORBIDDEN", "{request}");
    }
    let account = format!(r#"{{ node(id: "{}") {{ id }} }}"#, id_of(&clerk));
    assert_eq!(clerk.read(&account, "node.id"), [id_of(&clerk)]);
    assert_eq!(server.user(&library.token("clerk", "other")).read(&account, "node"), ["null"]);
}

on_both_databases! {
    fn a_stranger_costs_no_statement_and_a_token_one(library) {
        let token = library.token("admin", "root");
        library.token("clerk", "desk");
        let server = library.serve();
        assert_eq!(server.cost(VIEWER)["statements"], 0);
        let statements = |query: &str| {
            assert_eq!(server.user(&token).verdict(query), "ok");
            server.log().pop().unwrap()["span"]["statements"].take()
        };
        assert_eq!(statements(VIEWER), 1);
        assert_eq!(statements("{ staff { nodes { tokens { totalCount } } } }"), 3);
    }

    fn a_mutation_sees_what_those_before_it_did(library) {
        let server = library.serve();
        let [desk, root] = [("clerk", "desk"), ("admin", "root")].map(|(role, name)| server.user(&library.token(role, name)));
        let step = |name: &str| format!(r#"{name}(input: {{ accountId: "{}" }}) {{ account {{ tokens {{ totalCount }} }} }}"#, id_of(&desk));
        let both = format!("mutation {{ {} {} }}", step("staffEnable"), step("staffDisable"));
        let data = root.post(&both, json!({}))["data"].take();
        assert_eq!(["staffEnable", "staffDisable"].map(|it| at(&data[it], "account.tokens.totalCount")), [["1"], ["0"]]);

        let after_leaving = r#"mutation { sessionDelete { __typename } staffEnable(input: { accountId: "x" }) { __typename } }"#;
        assert_eq!(root.verdict(after_leaving), "UNAUTHENTICATED");
    }
}
