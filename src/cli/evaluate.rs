//! `stemma evaluate`.

use std::process::ExitCode;

use rustc_hash::FxHashMap;

use crate::arguments::{Common, Evaluate};
use crate::library::{self, Library};
use crate::{Result, say};
use stemma_cataloging::measure::{self, equal_pairs};
use stemma_formats::table;

pub async fn run(common: &Common, options: Evaluate) -> Result<ExitCode> {
    let folder = library::existing_folder(common)?;
    let in_file = |cause: &dyn std::fmt::Display| format!("{}: {cause}", options.labels.display());
    let bytes = std::fs::read(&options.labels).map_err(|cause| in_file(&cause))?;
    let labels = table::labels::read(&bytes).map_err(|cause| in_file(&cause))?;
    let library = Library::open(common, &folder).await?;
    let numbers =
        labels.rows.iter().flat_map(|[first, second]| [Some(&**first), labels.are_pairs.then_some(&**second)]);
    let numbers = stemma_model::distinct(numbers.flatten());
    let families = measure::families(library.database.reader(), &options.source, &numbers).await?;
    library.database.close().await?;
    if families.is_empty() {
        return Err(in_file(&format_args!(
            "the source `{}` has none of these records: name it with --source",
            options.source
        ))
        .into());
    }

    let share =
        |part: u64, whole: u64| if whole == 0 { "none".into() } else { format!("{:.3}", part as f64 / whole as f64) };
    say(&format!(
        "Records: {}, of which {} are not in the catalog and are left out",
        numbers.len(),
        numbers.len() - families.len()
    ));
    if labels.are_pairs {
        let pairs: Vec<_> =
            labels.rows.iter().filter_map(|[one, other]| families.get(one).zip(families.get(other))).collect();
        let found = pairs.iter().filter(|(one, other)| one == other).count() as u64;
        let all = pairs.len() as u64;
        say(&format!("Recall: {} ({found} of {all} labelled pairs are together)", share(found, all)));
        return Ok(ExitCode::SUCCESS);
    }
    let works: FxHashMap<&String, &String> = labels.rows.iter().map(|[number, work]| (number, work)).collect();
    let both = || works.iter().filter_map(|(number, work)| Some((families.get(*number)?, *work)));
    let agreed = equal_pairs(both());
    let made = equal_pairs(both().map(|(family, _)| family));
    let labelled = equal_pairs(both().map(|(_, label)| label));
    say(&format!("Precision: {} ({agreed} of {made} pairs that are together are labelled so)", share(agreed, made)));
    say(&format!("Recall: {} ({agreed} of {labelled} labelled pairs are together)", share(agreed, labelled)));
    Ok(ExitCode::SUCCESS)
}
