//! Reads a table that says which records belong to one work, or which names mean one person, to evaluate against.

use stemma_model::distinct;

pub enum Labels {
    /// The numbers of two records that belong together.
    Pairs(Vec<[String; 2]>),
    /// A record's number and the label of its work.
    Works(Vec<[String; 2]>),
    /// A record's number, a place among its contributors that counts from 0, and the label of that person.
    People(Vec<(String, usize, String)>),
}

impl Labels {
    /// Returns the numbers of all the records that are named, without repeats.
    pub fn record_numbers(&self) -> Vec<&str> {
        match self {
            Self::Pairs(rows) => distinct(rows.iter().flatten().map(String::as_str)),
            Self::Works(rows) => distinct(rows.iter().map(|[number, _]| number.as_str())),
            Self::People(rows) => distinct(rows.iter().map(|(number, ..)| number.as_str())),
        }
    }
}

/// Reads a table with the columns `id` and `work`, or `a` and `b`, or `id`, `place` and `person`.
pub fn read(bytes: &[u8]) -> Result<Labels, String> {
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    let is_header = |line: &&str| line.contains(char::is_alphanumeric) && !line.starts_with("sep=");
    let header = text.lines().find(is_header).unwrap_or_default();
    let delimiter = [b'\t', b';', b','].into_iter().find(|mark| header.contains(char::from(*mark))).unwrap_or(b',');
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    let mut rows = reader.records();
    let (mut labels, columns) = loop {
        let row = rows
            .next()
            .ok_or("no row has the headers `id` and `work`, or `a` and `b`, or `id`, `place` and `person`")?
            .map_err(|cause| cause.to_string())?;
        let positions = |names: &[&str]| -> Option<Vec<usize>> {
            names.iter().map(|name| row.iter().position(|header| header.eq_ignore_ascii_case(name))).collect()
        };
        if let Some(columns) = positions(&["id", "person", "place"]) {
            break (Labels::People(Vec::new()), columns);
        }
        if let Some(columns) = positions(&["id", "work"]) {
            break (Labels::Works(Vec::new()), columns);
        }
        if let Some(columns) = positions(&["a", "b"]) {
            break (Labels::Pairs(Vec::new()), columns);
        }
    };
    for row in rows {
        let row = row.map_err(|cause| cause.to_string())?;
        let line = row.position().map_or(0, csv::Position::line);
        let cells: Vec<&str> = columns.iter().map(|column| row.get(*column).unwrap_or_default()).collect();
        if cells.iter().all(|cell| cell.is_empty()) {
            continue;
        }
        if cells.contains(&"") {
            return Err(format!("line {line} has an empty cell"));
        }
        match &mut labels {
            Labels::Pairs(rows) | Labels::Works(rows) => rows.push([cells[0].into(), cells[1].into()]),
            Labels::People(rows) => {
                let place =
                    cells[2].parse().map_err(|_| format!("line {line} has a `place` that is no whole number"))?;
                rows.push((cells[0].into(), place, cells[1].into()));
            }
        }
    }
    Ok(labels)
}
