//! `stemma evaluate`.

use std::hash::Hash;
use std::process::ExitCode;

use rustc_hash::FxHashMap;

use crate::arguments::{Common, Evaluate};
use crate::library::{self, Library};
use crate::{Result, say};
use stemma_cataloging::measure::{self, Agreement, Placed};
use stemma_formats::table::labels::{self, Labels};

pub async fn run(common: &Common, options: Evaluate) -> Result<ExitCode> {
    let folder = library::existing_folder(common)?;
    let in_file = |cause: &dyn std::fmt::Display| format!("{}: {cause}", options.labels.display());
    let bytes = std::fs::read(&options.labels).map_err(|cause| in_file(&cause))?;
    let labels = labels::read(&bytes).map_err(|cause| in_file(&cause))?;
    let library = Library::open(common, &folder).await?;
    let numbers = labels.record_numbers();
    let records = measure::placed(library.database.reader(), &options.source, &numbers).await?;
    library.database.close().await?;
    if records.is_empty() {
        return Err(in_file(&format_args!(
            "the source `{}` has none of these records: name it with --source",
            options.source
        ))
        .into());
    }

    say(&format!(
        "Records: {}, of which {} are not in the catalog and are left out",
        numbers.len(),
        numbers.len() - records.len()
    ));
    match &labels {
        Labels::Pairs(rows) => report_pairs(rows, &records),
        Labels::Works(rows) => {
            let works: FxHashMap<&String, &String> = rows.iter().map(|[number, work]| (number, work)).collect();
            let found = works.into_iter().filter_map(|(number, work)| Some((records.get(number)?, work)));
            report(found.map(|(it, work)| (it.family, &it.plain_key, work)).collect(), "author and title");
        }
        Labels::People(rows) => {
            let people: FxHashMap<_, _> =
                rows.iter().map(|(number, place, person)| ((number, *place), person)).collect();
            let count = people.len();
            let found = people.into_iter().filter_map(|((number, place), person)| {
                let (agent, heading) = records.get(number)?.contributors.get(place)?;
                Some((*agent, heading, person))
            });
            let found: Vec<_> = found.collect();
            say(&format!("Names: {count}, of which {} are not in the catalog and are left out", count - found.len()));
            if found.is_empty() {
                return Err(in_file(&"no record has a contributor at its `place`, which counts from 0").into());
            }
            report(found, "heading");
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn share(part: u64, whole: u64) -> String {
    if whole == 0 { "none".into() } else { format!("{:.3}", part as f64 / whole as f64) }
}

fn report_pairs(rows: &[[String; 2]], records: &FxHashMap<String, Placed>) {
    let pairs: Vec<_> = rows.iter().filter_map(|[one, other]| records.get(one).zip(records.get(other))).collect();
    let all = pairs.len() as u64;
    let found = pairs.iter().filter(|(one, other)| one.family == other.family).count() as u64;
    let by_key = pairs.iter().filter(|(one, other)| one.plain_key == other.plain_key).count() as u64;
    say(&format!("Recall: {} ({found} of {all} labelled pairs are together)", share(found, all)));
    say(&format!("A plain key of author and title: recall {}", share(by_key, all)));
}

/// Reports on members that each have a group, a plain key and a label.
fn report<G: Copy + Eq + Hash>(members: Vec<(G, &String, &String)>, key_name: &str) {
    let Agreement {
        agreed_pairs: agreed,
        grouped_pairs: made,
        labelled_pairs: labelled,
        cubed_precision,
        cubed_recall,
    } = Agreement::of(&Vec::from_iter(members.iter().map(|&(group, _, label)| (group, label))));
    say(&format!("Precision: {} ({agreed} of {made} pairs that are together are labelled so)", share(agreed, made)));
    say(&format!("Recall: {} ({agreed} of {labelled} labelled pairs are together)", share(agreed, labelled)));
    say(&format!("B-cubed: precision {cubed_precision:.3}, recall {cubed_recall:.3}"));

    let plain = Agreement::of(&Vec::from_iter(members.iter().map(|&(_, key, label)| (key, label))));
    say(&format!(
        "A plain key of {key_name}: precision {}, recall {}; B-cubed precision {:.3}, recall {:.3}",
        share(plain.agreed_pairs, plain.grouped_pairs),
        share(plain.agreed_pairs, plain.labelled_pairs),
        plain.cubed_precision,
        plain.cubed_recall
    ));
}
