//! The design of forms, the values of their fields, and applications for a card.

use std::net::{IpAddr, Ipv4Addr};

use super::*;
use crate::forms::{CardApplication, Field, FieldKind, Form, FormAnswer, Forms, Submission};

const ADDRESS: IpAddr = IpAddr::V4(Ipv4Addr::LOCALHOST);

fn field(key: &str, kind: FieldKind, choices: &[&str]) -> Field {
    let choices = choices.iter().map(|choice| choice.to_string()).collect();
    Field { key: key.into(), label: key.into(), help: None, kind, is_required: false, choices }
}

async fn create_form(library: &Library, fields: Vec<Field>) -> Result<Form> {
    let form = Form { name: "Volunteers".into(), fields: Json(fields), is_open: true, ..Form::default() };
    library.circulation.create(&library.librarian, form).await
}

async fn answer(library: &Library, form: &Form, values: &[(&str, &str)]) -> Result<FormAnswer> {
    let values = values.iter().map(|(key, value)| (key.to_string(), value.to_string())).collect();
    let submission = Submission { form: form.id, values, ..Submission::default() };
    Forms::new(&library.circulation).submit_answer(Some(&library.reader("a").await), submission, ADDRESS).await
}

fn application(library: &Library) -> CardApplication {
    CardApplication {
        family_name: "Applicant".into(),
        street: "1 Hudson Road".into(),
        town: "Hudson".into(),
        branch_id: library.branch,
        ..CardApplication::default()
    }
}

on_both_databases! {
    async fn a_form_needs_fields_with_distinct_keys_and_a_choice_needs_choices(backend) {
        let library = Library::open(backend).await;
        let text = field("a", FieldKind::Text, &[]);
        for fields in [vec![], vec![text.clone(), text], vec![field("a", FieldKind::Choice, &[])]] {
            assert_eq!(outcome(create_form(&library, fields).await), "Invalid fields");
        }
    }

    async fn each_value_is_checked_and_normalized_by_its_kind(backend) {
        let library = Library::open(backend).await;
        let fields = vec![
            Field { is_required: true, ..field("age", FieldKind::Number, &[]) },
            field("day", FieldKind::Date, &[]),
            field("mail", FieldKind::Email, &[]),
            field("car", FieldKind::YesNo, &[]),
            field("shift", FieldKind::Choice, &["Early", "Late"]),
            field("tasks", FieldKind::Choices, &["Shelving", "Events"]),
            field("more", FieldKind::Paragraph, &[]),
        ];
        let form = create_form(&library, fields).await.unwrap();

        let wrong = [
            ("day", "1/2/30"),
            ("mail", "me"),
            ("car", "maybe"),
            ("shift", "Early"),
            ("shift", "Late"),
            ("tasks", "Tea"),
            ("more", "\0"),
        ];
        let refusals: Vec<String> = form.fields.iter().map(|field| format!("Invalid values.{}", field.key)).collect();
        assert_eq!(outcome(answer(&library, &form, &wrong).await), refusals.join(", "));
        assert_eq!(outcome(answer(&library, &form, &[("age", "1,5")]).await), "Invalid values.age");
        assert_eq!(outcome(answer(&library, &form, &[("age", "1"), ("pay", "9")]).await), "NotFound values");

        let right = [
            ("age", " 41 "),
            ("day", "2030-4-1"),
            ("mail", ""),
            ("car", "Yes"),
            ("tasks", "Events"),
            ("tasks", "Shelving"),
        ];
        let entries = answer(&library, &form, &right).await.unwrap().entries.0;
        let values: Vec<String> = entries.into_iter().flat_map(|entry| entry.values).collect();
        assert_eq!(values, ["41", "2030-04-01", "true", "Events", "Shelving"]);
    }

    async fn a_patron_with_the_same_birth_date_and_family_name_in_any_case_is_a_likely_duplicate(backend) {
        let library = Library::open(backend).await;
        let birth_date = NaiveDate::from_ymd_opt(1990, 1, 1);
        let name_and_date = |patron: &mut Patron| {
            patron.family_name = Some("Åberg".into());
            patron.birth_date = birth_date;
        };
        let patron = library.add_adult("e", name_and_date).await;
        let application = CardApplication { family_name: "åBERG".into(), birth_date, ..application(&library) };
        let application = Forms::new(&library.circulation).apply_for_card(None, application, ADDRESS).await.unwrap();

        let duplicates = application.likely_duplicates(library.db()).await.unwrap();
        let duplicates = duplicates.page(library.db(), 9, None).await.unwrap();
        assert_eq!(duplicates.iter().map(|(patron, _)| patron.id).collect::<Vec<_>>(), [patron.id]);
    }

    async fn refused_applications_count_against_the_rate_limit(backend) {
        let library = Library::open(backend).await;
        let invalid = CardApplication { email: Some("nobody".into()), ..application(&library) };
        let forms = Forms::new(&library.circulation);
        let mut outcomes = Vec::new();
        for _ in 0..100 {
            outcomes.push(outcome(forms.apply_for_card(None, invalid.clone(), ADDRESS).await));
        }
        assert_eq!(outcomes[0], "Invalid email");
        assert!(outcomes.iter().any(|outcome| outcome == "TooManyAttempts"));
    }
}
