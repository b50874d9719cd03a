//! The TOML file of settings. Its values become the flags' defaults, so flags and variables override it.

use std::path::Path;

use clap::{Arg, CommandFactory, FromArgMatches, Parser};
use toml::{Table, Value};

use crate::Result;
use crate::arguments::{Arguments, Command};
use crate::library;

pub fn parse_arguments() -> Result<Arguments> {
    let arguments = Arguments::parse();
    let is_demo = matches!(&arguments.command, Command::Serve(serve) if serve.demo);
    let beside_data = library::folder(&arguments.common, is_demo).join("stemma.toml");
    let Some(file) = arguments.common.config.clone().or(beside_data.exists().then_some(beside_data)) else {
        return Ok(arguments);
    };
    with_file(&file).map_err(|cause| format!("{}: {cause}", file.display()).into())
}

fn with_file(file: &Path) -> Result<Arguments> {
    let text = std::fs::read(file)?;
    // Notepad and PowerShell write a byte order mark, and may write UTF-16. `decode` follows the mark.
    let (text, _, is_damaged) = encoding_rs::UTF_8.decode(&text);
    if is_damaged {
        return Err("the file is not in UTF-8".into());
    }
    let settings: Table = text.parse()?;
    let mut command = Arguments::command();
    for (name, value) in &settings {
        let is_this_setting =
            |flag: &Arg| flag.get_env().is_some() && flag.get_long() == Some(name) && name != "config";
        let commands = || std::iter::once(&command).chain(command.get_subcommands());
        let Some(flag) = commands().flat_map(|it| it.get_arguments()).find(|flag| is_this_setting(flag)) else {
            return Err(format!("there is no setting `{name}`").into());
        };
        let texts = texts(value).ok_or_else(|| format!("`{name}` must be a text, a number or a list of texts"))?;
        if texts.len() != 1 && flag.get_value_delimiter().is_none() {
            return Err(format!("`{name}` takes one value").into());
        }
        // clap wants defaults that live for ever, and these are read once.
        let texts: Vec<&'static str> = texts.into_iter().map(|text| &*text.leak()).collect();
        let set = |flag: Arg| if is_this_setting(&flag) { flag.default_values(texts.clone()) } else { flag };
        command = command.mut_args(set).mut_subcommands(|subcommand| subcommand.mut_args(set));
    }
    let matches = command
        .try_get_matches()
        .map_err(|cause| cause.to_string().lines().next().unwrap_or_default().replace("error: ", ""))?;
    Ok(Arguments::from_arg_matches(&matches)?)
}

fn texts(value: &Value) -> Option<Vec<String>> {
    match value {
        Value::String(text) => Some(vec![text.clone()]),
        Value::Integer(number) => Some(vec![number.to_string()]),
        Value::Float(number) => Some(vec![number.to_string()]),
        Value::Array(values) => values.iter().map(|value| value.as_str().map(String::from)).collect(),
        _ => None,
    }
}
