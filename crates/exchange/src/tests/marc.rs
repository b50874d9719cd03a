//! MARC exports after catalogers' edits.

use stemma_cataloging::edit::input::{EditionInput, HeadingInput, NoteInput, PublicationInput, WorkInput};
use stemma_cataloging::edit::{Command, Merge, Mode, Session, Target};
use stemma_cataloging::records::editable;
use stemma_cataloging::store;
use stemma_formats::marc::edit::editable_text;
use stemma_formats::marc::record::Record;
use stemma_formats::write::marc::Audience;
use stemma_model::entity::{Document, Hub, Instance, Named, Work};
use stemma_model::id::Kind;

use super::*;
use crate::export::{Format, Selection};

struct Library(TestDatabase);

impl Library {
    async fn with(file: &str) -> Self {
        let database = TestDatabase::new(Backend::Sqlite).await;
        import(&database, file).await;
        Self(database)
    }

    async fn run(&self, command: Command) -> Id {
        let dependents = Follower::new(None, Vec::new());
        let session = Session { database: &self.0, author: "cat", dependents: &dependents, mode: Mode::Commit };
        session.execute(command).await.unwrap().change.expect("the command changed nothing")
    }

    async fn get<D: Document + Clone>(&self, id: Id) -> D {
        D::of(&store::load(self.0.reader(), &[id]).await.unwrap()[&id]).unwrap().clone()
    }

    async fn edition(&self, number: &str) -> Id {
        find::instance_of_record(self.0.reader(), SOURCE, number).await.unwrap().unwrap()
    }

    async fn work_of(&self, edition: Id) -> (Id, Work) {
        let id = self.get::<Instance>(edition).await.work;
        (id, self.get(id).await)
    }

    /// Returns the data fields of an edition's exported record.
    async fn fields(&self, edition: Id) -> Vec<String> {
        lines(&reader(&self.0).marc_records(&[edition], Audience::Owner).await.unwrap()[0].1)
    }

    async fn export(&self) -> String {
        let mut bytes = Vec::new();
        reader(&self.0).export(Format::MarcXml, Selection::Everything, Audience::Owner, &mut bytes).await.unwrap();
        String::from_utf8(bytes).unwrap()
    }
}

fn lines(record: &Record) -> Vec<String> {
    editable_text(record)
        .lines()
        .filter(|line| !line.starts_with("=00") && !line.starts_with("=LDR"))
        .map(|line| line[1..].replacen("  ", " ", 1).replace('\\', "#"))
        .collect()
}

fn only_in<'a>(one: &'a [String], other: &[String]) -> Vec<&'a str> {
    one.iter().filter(|line| !other.contains(line)).map(String::as_str).collect()
}

fn target(id: Id) -> Target {
    Target { id: id.to_string(), version: None }
}

fn add_subject(id: Id, work: &Work) -> Command {
    let kept = work.description.subjects.iter().map(|id| HeadingInput { id: Some(id.to_string()), label: None });
    let subjects = kept.chain([HeadingInput { id: None, label: Some("Zeppelins".into()) }]).collect();
    Command::UpdateWork(target(id), WorkInput { subjects: Some(subjects), ..Default::default() })
}

fn set_genre(id: Id, label: &str) -> Command {
    let genres = vec![HeadingInput { id: None, label: Some(label.into()) }];
    Command::UpdateWork(target(id), WorkInput { genres: Some(genres), ..Default::default() })
}

fn rename_agent(id: Id, name: String) -> Command {
    Command::UpdateAgent { target: target(id), name: Some(name), kind: None, details: Default::default() }
}

fn rename_subject(id: Id, label: String) -> Command {
    Command::UpdateSubject { target: target(id), label: Some(label), kind: None, details: Default::default() }
}

fn redate(edition: Id) -> Command {
    let publication = PublicationInput { date: Some(Some("1666".into())), ..Default::default() };
    Command::UpdateInstance(
        target(edition),
        EditionInput { publication: Some(Some(publication)), ..Default::default() },
    )
}

#[tokio::test(flavor = "multi_thread")]
async fn a_genre_that_only_one_edition_has_stays_in_its_record() {
    let online = book("1", "Hale, Owen", "Masts").with("655 #0$aElectronic books.");
    let library = Library::with(&Marc::file(&[online, book("2", "Hale, Owen", "Masts")])).await;
    let edition = library.edition("1").await;
    let (id, work) = library.work_of(edition).await;
    assert_eq!((work.editions.len(), work.description.genres.len()), (2, 0));

    let genre = "655 #0$aElectronic books.".to_owned();
    assert!(library.fields(edition).await.contains(&genre));
    library.run(add_subject(id, &work)).await;
    assert!(library.fields(edition).await.contains(&genre));
    library.run(set_genre(id, "Sea stories")).await;
    assert!(library.fields(edition).await.contains(&genre));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_genre_that_is_taken_off_a_work_and_a_deleted_subject_leave_its_records() {
    let online =
        |number| book(number, "Hale, Owen", "Masts").with("650 #0$aBoats.$912").with("655 #0$aElectronic books.");
    let library = Library::with(&Marc::file(&[online("1"), online("2")])).await;
    let edition = library.edition("1").await;
    let (id, work) = library.work_of(edition).await;
    assert_eq!((work.editions.len(), work.description.genres.len()), (2, 1));

    let before = library.fields(edition).await;
    library.run(set_genre(id, "Sea stories")).await;
    library.run(Command::DeleteSubject(target(work.description.subjects[0]))).await;
    let after = library.fields(edition).await;
    assert_eq!(only_in(&before, &after), ["650 #0$aBoats.$912", "655 #0$aElectronic books."]);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_added_subject_is_all_that_changes_in_each_edition() {
    let first =
        book("1", "Hale, Owen", "Masts").with("650 #0$aBoats$xRepair.$912").with("650 #7$aBoats$xRepair.$2fast");
    let second = book("2", "Hale, Owen", "Masts").with("651 #0$aEurope$y1492-1648.$9557");
    let library = Library::with(&Marc::file(&[first, second])).await;
    let editions = [library.edition("1").await, library.edition("2").await];
    let before = [library.fields(editions[0]).await, library.fields(editions[1]).await];
    let (id, work) = library.work_of(editions[0]).await;
    assert_eq!(work.editions.len(), 2);
    library.run(add_subject(id, &work)).await;
    for (edition, before) in editions.into_iter().zip(before) {
        let after = library.fields(edition).await;
        assert_eq!((only_in(&before, &after), only_in(&after, &before)), (vec![], vec!["650 #4$aZeppelins"]));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_rename_reaches_every_use_and_the_authority_records() {
    let about = book("2", "", "Talks")
        .with("600 10$aHale, Owen,$d1939-$vInterviews.$97")
        .with("650 #0$aBoats$zGuam.$2x")
        .with("700 12$aHale, Owen,$d1939-$tMasts.");
    let records = [
        book("1", "Hale, Owen,$d1939-$97", "Masts").with("650 #0$aBoats."),
        about,
        book("7", "Hale, Owen,$d1939-", "").kind("z "),
        book("8", "Hale, Owen,$d1939-$tMasts", "").kind("z "),
    ];
    let library = Library::with(&Marc::file(&records)).await;
    let about = library.edition("2").await;
    let before = library.fields(about).await;
    let (_, work) = library.work_of(library.edition("1").await).await;
    library.run(rename_agent(work.description.contributions[0].agent, "Hale, Owen, 1939-2013".into())).await;
    library.run(rename_subject(work.description.subjects[0], "Vessels".into())).await;
    assert_eq!(
        only_in(&library.fields(about).await, &before),
        [
            "600 10$aHale, Owen,$d1939-2013$vInterviews.$97",
            "650 #0$aVessels$zGuam.$2x",
            "700 12$aHale, Owen,$d1939-2013.$tMasts."
        ]
    );
    let ids = reader(&library.0).imported_ids(None, Kind::Authority).await.unwrap();
    let written = reader(&library.0).authority_records(&ids).await.unwrap();
    assert_eq!(
        written.iter().map(|(_, record)| lines(record)).collect::<Vec<_>>(),
        [
            ["100 1#$aHale, Owen,$d1939-2013", "400 1#$aHale, Owen,$d1939-"],
            ["100 1#$aHale, Owen,$d1939-2013.$tMasts", "400 1#$aHale, Owen,$d1939-$tMasts"]
        ]
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_marc_edit_is_exported_as_it_was_typed() {
    let library = Library::with(&Marc::file(&[book("1", "", "Masts").with("910 ##$aOld")])).await;
    let edition = library.edition("1").await;
    let before = library.fields(edition).await;
    let record = editable::by_id(library.0.reader(), edition).await.unwrap().unwrap().current;
    let text = editable_text(&record).replace("$aOld", "$aNew\n650 #7 $a Spars $2 local");
    library.run(Command::UpdateMarcRecord { id: edition.to_string(), version: editable::version(&record), text }).await;
    assert_eq!(only_in(&library.fields(edition).await, &before), ["910 ##$aNew", "650 #7$aSpars$2local"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_export_keeps_hubs_and_splits_and_does_not_grow_on_each_round() {
    let books = [
        book("1", "Hale, Owen", "Masts").with("852 ##$bOLD$p999"),
        book("2", "Hale, Owen", "Les mâts").language("fre"),
        book("3", "Vale, Iris", "Ferns"),
        book("4", "Vale, Iris", "Ferns"),
        book("5", "Hale, Owen", "Masts").with("910 ##$aBound"),
    ];
    let library = Library::with(&Marc::file(&books)).await;
    let mut work_ids = Vec::new();
    for number in ["1", "2"] {
        work_ids.push(library.work_of(library.edition(number).await).await.0.to_string());
    }
    library.run(Command::CreateHub { title: Some("The mast book".into()), work_ids }).await;
    library
        .run(Command::SplitWork { instance_ids: vec![library.edition("4").await.to_string()], same_hub: false })
        .await;
    let merge =
        Merge { ids: vec![library.edition("5").await.to_string()], into_id: library.edition("1").await.to_string() };
    library.run(Command::MergeInstances(merge)).await;

    let first = library.export().await;
    let field_count = |file: &str| file.matches("<datafield").count();
    import(&library.0, &first).await;
    assert_eq!(field_count(&library.export().await), field_count(&first));

    let mut file = first.clone();
    for _ in 0..2 {
        let other = Library::with(&file).await;
        let mut works = Vec::new();
        for number in ["1", "2", "3", "4"] {
            works.push(other.work_of(other.edition(number).await).await);
        }
        let hub = works[0].1.hub.unwrap();
        assert_eq!(works.iter().map(|(_, work)| work.hub).collect::<Vec<_>>(), [Some(hub), Some(hub), None, None]);
        assert_ne!(works[2].0, works[3].0);
        assert_eq!(other.get::<Hub>(hub).await.title.main, "The mast book");
        file = other.export().await;
        assert_eq!(field_count(&file), field_count(&first));
    }
}

/// Makes each kind of edit to real records, and undoes it. Only the fields that the edit is about may differ.
#[tokio::test(flavor = "multi_thread")]
#[ignore = "reads ../shared/data"]
async fn in_shared_data_each_kind_of_edit_leaves_every_other_field_identical() {
    let data = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data");
    let database = TestDatabase::new(Backend::Sqlite).await;
    for name in [
        "koha/koha-sample.mrc.gz",
        "koha/koha-authorities.mrc.gz",
        "marc/lc-marc2bibframe2-dataset/princeton.xml.gz",
        "marc/lc-marc2bibframe2-dataset/oclc.xml.gz",
        "marc/lc-marc2bibframe2-dataset/dnb.xml.gz",
        "marc/nyu-arabic-collections/NNC_20170109_4_final_recs.mrc.gz",
    ] {
        let importer = Importer { source: name.split('-').next().unwrap().replace('/', "-"), ..importer(&database) };
        importer.import(name.into(), std::fs::read(data.join(name)).unwrap()).await.unwrap();
    }
    let library = Library(database);
    let editions = store::all_ids(library.0.reader(), Kind::Instance.only()).await.unwrap();
    let originals = stemma_cataloging::records::original::load(library.0.reader(), &editions).await.unwrap();
    let mut faults = Vec::new();
    let mut edit_count = 0;
    for &id in editions.iter().step_by(3) {
        let before = library.fields(id).await;
        assert_eq!(only_in(&lines(&originals[&id].marc().unwrap()), &before), [""; 0], "{id}");

        let instance: Instance = library.get(id).await;
        let (work_id, work) = library.work_of(id).await;
        let update = |input| Command::UpdateInstance(target(id), input);
        let notes =
            instance.description.notes.iter().map(|it| NoteInput { kind: it.kind.clone(), text: it.text.clone() });
        let notes = notes.chain([NoteInput { kind: None, text: "Signed.".into() }]).collect();
        let title = format!("{} again", instance.description.titles[0].main);
        let title = instance.description.titles[0].display().replacen(&instance.description.titles[0].main, &title, 1);
        // Each edit has the words that it adds, and the first digits of the tags that it may change.
        let mut edits = vec![
            (add_subject(work_id, &work), "Zeppelins", vec![]),
            (update(EditionInput { notes: Some(notes), ..Default::default() }), "Signed.", vec![]),
            (redate(id), "1666", vec!["26", "880"]),
            (update(EditionInput { title: Some(title), ..Default::default() }), " again", vec!["245"]),
        ];
        // One new size replaces those of all the 300s.
        if before.iter().filter(|line| line.starts_with("300")).count() < 2 {
            let resize = update(EditionInput { dimensions: Some(Some("99 cm".into())), ..Default::default() });
            edits.push((resize, "99 cm", vec!["300"]));
        }
        if let Some(agent) = instance.contributions.first().map(|it| it.agent) {
            let name = format!("Qx{}", library.get::<Named>(agent).await.label());
            edits.push((rename_agent(agent, name), "Qx", vec!["1", "26", "6", "7", "8"]));
        }
        if let Some(&subject) = work.description.subjects.first().filter(|_| work.editions.len() == 1) {
            // Each label is new, because the broader heading that a rename makes outlasts its undo.
            let label = format!("Qx{id}{}", library.get::<Named>(subject).await.label());
            edits.push((rename_subject(subject, label), "Qx", vec!["6"]));
        }
        for (command, words, tags) in edits {
            let change = library.run(command).await;
            edit_count += 1;
            let after = library.fields(id).await;
            let (removed, added) = (only_in(&before, &after), only_in(&after, &before));
            // A field's shape is its tag, its indicators, its subfield codes and the values of its control subfields.
            let shape = |line: &&str| -> Vec<String> {
                let part = |part: &str| {
                    if part.starts_with(char::is_alphabetic) && part.len() > 1 {
                        part[..1].to_owned()
                    } else {
                        part.to_owned()
                    }
                };
                // A body that one field miscodes as a jurisdiction gets its heading's own kind with its new name.
                line.replacen("610 1", "610 2", 1).split('$').map(part).collect()
            };
            let keeps_shape =
                |old: &&str| added.iter().map(shape).any(|new| shape(old).iter().all(|part| new.contains(part)));
            let is_sound = !added.is_empty()
                && added.iter().all(|line| line.contains(words))
                && removed.iter().all(|line| tags.iter().any(|tag| line.starts_with(tag)) && keeps_shape(line));
            if !is_sound {
                faults.push(format!("{id} {words}: {removed:?} became {added:?}"));
            }
            library.run(Command::Undo { change_id: change.to_string() }).await;
            assert_eq!(library.fields(id).await, before, "{id} after undoing {words}");
        }
    }
    assert!(edit_count > 1_500, "{edit_count}");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
