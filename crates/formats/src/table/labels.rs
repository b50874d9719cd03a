//! Reads a table that says which records belong to one work, to evaluate the grouping against.

pub struct Labels {
    /// Whether each row is the numbers of two records. Otherwise it is a record's number and the label of its work.
    pub are_pairs: bool,
    pub rows: Vec<[String; 2]>,
}

/// Reads a table with the columns `id` and `work`, or `a` and `b`.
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
    let (are_pairs, columns) = loop {
        let row = rows
            .next()
            .ok_or("no row has the headers `id` and `work`, or `a` and `b`")?
            .map_err(|cause| cause.to_string())?;
        let positions = |names: [&str; 2]| {
            let [one, other] = names.map(|name| row.iter().position(|header| header.eq_ignore_ascii_case(name)));
            Some([one?, other?])
        };
        if let Some(columns) = positions(["id", "work"]) {
            break (false, columns);
        }
        if let Some(columns) = positions(["a", "b"]) {
            break (true, columns);
        }
    };
    let mut labels = Labels { are_pairs, rows: Vec::new() };
    for row in rows {
        let row = row.map_err(|cause| cause.to_string())?;
        match columns.map(|column| row.get(column).unwrap_or_default()) {
            ["", ""] => {}
            ["", _] | [_, ""] => {
                return Err(format!("line {} has an empty cell", row.position().map_or(0, csv::Position::line)));
            }
            cells => labels.rows.push(cells.map(String::from)),
        }
    }
    Ok(labels)
}
