//! The library's own wording of notices and slips.

use super::*;
use crate::policy::Policy;
use crate::slips::Slip;
use crate::templates::{TemplateKind, Wording};

fn wording(subject: &str, body: &str) -> Wording {
    Wording { subject: subject.into(), body: body.into() }
}

#[test]
fn each_built_in_template_is_one_that_a_library_could_save() {
    assert_eq!(TemplateKind::all().count(), 16);
    for kind in TemplateKind::all() {
        let preview = Policy::default().preview(kind, &mut kind.built_in().clone()).unwrap();
        assert!(!preview.subject.is_empty() && !preview.text().is_empty(), "{kind:?}");
    }
}

#[test]
fn a_template_that_is_wrong_or_could_run_away_is_refused_with_the_cause() {
    let nested = |inner: &str| format!("{}{inner}{}", "{% for a in loans %}".repeat(40), "{% endfor %}".repeat(40));
    for (body, cause) in [
        (nested(""), "too many steps"),
        (nested(&"x".repeat(2_000)), "writes too much"),
        ("{{ 'x' * 99999999 }}".into(), "cannot use `*`"),
        ("{% set a = library %}".into(), "not `set`"),
        ("{% for a in [library ~ library] %}{% endfor %}".into(), "cannot use `[`"),
        ("{% include 'other' %}".into(), "not `include`"),
        ("{% for a in range(9) %}{% endfor %}".into(), "no value called `range`"),
        (format!("{{{{ 1{} }}}}", "-1".repeat(1_900)), "at most 100 tags"),
        (format!("{{% if false %}}{}{{% endif %}}", "{% elif false %}".repeat(98)), ""),
        ("\n{{ patron.nmae }}".into(), "Line 2: there is no such value"),
        ("{% if count > 5 %}{{ cuont }}{% endif %}".into(), "no value called `cuont`"),
        ("{{ loans }}".into(), "one of this value's parts"),
        ("{% if count %}".into(), "Line 1: unexpected end"),
    ] {
        let outcome = Policy::default().preview(TemplateKind::Overdue, &mut wording("Late", &body));
        let message = outcome.err().map(|it| it.to_string()).unwrap_or_default();
        assert!(message.contains(cause) && message.is_empty() == cause.is_empty(), "{body:.60}: {message}");
    }
}

on_both_databases! {
    async fn a_title_stays_text_and_a_template_that_fails_loses_no_notice(backend) {
        let mut town = Town::open(backend).await;
        let set = async |kind, subject, body| town.circulation.set_template(&town.librarian, kind, Some(wording(subject, body))).await;
        set(TemplateKind::LoanSlip, "<Prêt>", "{{ item.title }}\nTome: {{ item.volume|upper }}\nRetour: {{ due_date }}").await.unwrap();
        set(TemplateKind::DueSoon, "Bientôt\n{{ library|upper }}", "{% for loan in loans %}{{ loan.title }}{% endfor %}").await.unwrap();
        set(TemplateKind::Overdue, "Late", "{% if count == 1 %}{{ patron.nmae }}{% endif %}").await.unwrap();
        assert_eq!(refusals(set(TemplateKind::Mail, "{{ subject }}", "Hello").await), [Code::Invalid]);

        let title = "{{ 7*7 }}: <b>& {% x";
        let patron = town.add_patron("a").await;
        town.add_copy_with("walden", "w1", town.north, |item| item.own_title = Some(title.into())).await;
        let slip = Slip::of_loan(town.db(), &town.lend("w1", "a").await).await.unwrap();
        assert_eq!(slip.lines, [(String::new(), title.into()), ("Retour".into(), "2030-03-15".into())]);
        assert!(slip.html().contains("<h1>&lt;Prêt&gt;</h1>") && !slip.html().contains("<b>"));

        town.advance_to("2030-03-10T15:00:00Z").await;
        assert_eq!(town.latest_notice(patron).await, format!("Bientôt LIBRARY\n{title}"));
        town.advance_to("2030-03-20T15:00:00Z").await;
        assert_eq!(town.latest_notice(patron).await, format!("1 loan is overdue\n\"{title}\" was due on Friday 15 March 2030."));
    }
}
