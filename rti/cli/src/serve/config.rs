//! The config file. Its keys are the flags, so a new flag needs nothing here, and its `[access.NAME]` tables are grants.
//!
//! Errors give a line's number and never its text, where someone may have put a secret.

use std::ffi::OsString;
use std::ops::Range;
use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{Arg, Args, Command};
use toml::Spanned;
use toml::de::{DeTable, DeValue};
use tutti_ambassador::environment::read_secret;
use tutti_fom::source::{Source, did_you_mean};
use tutti_server::{Grant, Right};

use super::security::secret_in;

const ACCESS: &str = "access";
const GRANT_KEYS: [&str; 5] = ["secret_file", "secret_env", "join", "observe", "administer"];

type Value<'a> = Spanned<DeValue<'a>>;

/// If `words` spell `rti serve` with a config file, adds the flags that neither they nor the environment give.
pub(crate) fn with_config(mut words: Vec<OsString>) -> Result<Vec<OsString>, String> {
    if words.get(1).is_none_or(|word| word != "serve") {
        return Ok(words);
    }
    let command = super::Options::augment_args(Command::new("serve"));
    // Whatever is wrong with the words is reported when they are read in full.
    let Ok(given) = command.clone().ignore_errors(true).try_get_matches_from(&words[1..]) else { return Ok(words) };
    let Some(path) = given.get_one::<PathBuf>("config") else { return Ok(words) };
    let config = Config::read(path)?;
    let flags = || command.get_arguments().filter(|flag| flag.get_id() != "config");
    for (key, value) in config.table()?.iter().filter(|(key, _)| key.get_ref() != ACCESS) {
        let name = key.get_ref().replace('-', "_");
        let Some(flag) = flags().find(|flag| *flag.get_id() == name) else {
            return Err(config.unknown(key, flags().map(|flag| flag.get_id().as_str()).chain([ACCESS])));
        };
        let values = match value.get_ref() {
            DeValue::Array(values) if matches!(flag.get_action(), clap::ArgAction::Append) => values,
            _ => std::slice::from_ref(value),
        };
        let more = values.iter().map(|value| config.word(flag, value)).collect::<Result<Vec<_>, _>>()?;
        if given.value_source(&name).is_none_or(|source| source == ValueSource::DefaultValue) {
            words.extend(more.into_iter().flatten());
        }
    }
    Ok(words)
}

pub(super) fn grants(path: &Path) -> Result<Vec<Grant>, String> {
    let config = Config::read(path)?;
    let table = config.table()?;
    let Some(access) = table.get(ACCESS) else { return Ok(Vec::new()) };
    let holders = access.get_ref().as_table().filter(|holders| !holders.is_empty());
    let holders = holders.ok_or_else(|| config.error(access.span(), "write an [access.NAME] table for each secret"))?;
    holders.iter().map(|(holder, entry)| config.grant(holder.get_ref(), entry)).collect()
}

struct Config {
    source: Source,
    folder: PathBuf,
}

impl Config {
    fn read(path: &Path) -> Result<Self, String> {
        let source = Source::read(path).map_err(|diagnostic| diagnostic.to_string())?;
        Ok(Self { source, folder: path.parent().unwrap_or(path).to_owned() })
    }

    fn table(&self) -> Result<DeTable<'_>, String> {
        let parsed = DeTable::parse(self.source.text());
        parsed.map(Spanned::into_inner).map_err(|error| self.error(error.span().unwrap_or_default(), error.message()))
    }

    fn error(&self, span: Range<usize>, message: impl std::fmt::Display) -> String {
        let line = 1 + self.source.text().bytes().take(span.start).filter(|byte| *byte == b'\n').count();
        format!("{}:{line}: {message}", self.source.name())
    }

    fn unknown<'a>(&self, key: &Spanned<impl AsRef<str>>, known: impl IntoIterator<Item = &'a str>) -> String {
        let name = key.get_ref().as_ref();
        let advice = match did_you_mean(name, known) {
            _ if ["secret", "token", "password"].contains(&name) => {
                "; a secret is never written here: give secret_file or secret_env in an [access.NAME] table".into()
            }
            Some(meant) => format!("; did you mean `{meant}`?"),
            None => String::new(),
        };
        self.error(key.span(), format!("there is no setting `{name}` here{advice}"))
    }

    /// The flag with this value, as it would be typed.
    fn word(&self, flag: &Arg, value: &Value<'_>) -> Result<Option<OsString>, String> {
        let refuse =
            |advice: &dyn std::fmt::Display| self.error(value.span(), format!("`{}`: {advice}", flag.get_id()));
        let mut word = OsString::from(format!("--{}", flag.get_long().unwrap_or_default()));
        let is_path = flag.get_value_parser().type_id() == clap::value_parser!(PathBuf).type_id();
        let text: OsString = match (value.get_ref(), flag.get_action().takes_values()) {
            (DeValue::Boolean(is_set), false) => return Ok(is_set.then_some(word)),
            (_, false) => return Err(refuse(&"give true or false")),
            (DeValue::String(text), _) if is_path => self.folder.join(&**text).into(),
            (_, _) if is_path => return Err(refuse(&"give a path in quotes")),
            (DeValue::String(text), _) => text.to_string().into(),
            (DeValue::Integer(number), _) => number.to_string().into(),
            (DeValue::Float(number), _) => number.to_string().into(),
            _ => return Err(refuse(&"give a number, or text in quotes")),
        };
        let alone = Command::new("serve").arg(Arg::new("value").value_parser(flag.get_value_parser().clone()));
        if let Err(error) = alone.try_get_matches_from(["serve".into(), "--".into(), text.clone()]) {
            return Err(std::error::Error::source(&error).map_or_else(|| refuse(&error.kind()), |cause| refuse(&cause)));
        }
        word.extend(["=".into(), text]);
        Ok(Some(word))
    }

    fn grant(&self, holder: &str, entry: &Value<'_>) -> Result<Grant, String> {
        let refuse = |advice: &str| self.error(entry.span(), format!("[access.{holder}] {advice}"));
        let table = entry.get_ref().as_table().ok_or_else(|| refuse("must be a table"))?;
        let (mut secrets, mut rights) = (Vec::new(), Vec::new());
        for (key, value) in table {
            let at = |cause: String| self.error(value.span(), format!("`{key}`: {cause}"));
            let text = || value.get_ref().as_str().ok_or_else(|| at("give text in quotes".into()));
            let right = match key.get_ref().replace('-', "_").as_str() {
                "join" => Right::Join,
                "observe" => Right::Observe,
                "administer" => Right::Administer,
                "secret_file" => {
                    secrets.push(read_secret(&self.folder.join(text()?)).map_err(at)?);
                    continue;
                }
                "secret_env" => {
                    secrets.push(secret_in(text()?).map_err(at)?);
                    continue;
                }
                _ => return Err(self.unknown(key, GRANT_KEYS)),
            };
            rights.extend(federations(value).map_err(at)?.into_iter().map(|federation| (right, federation)));
        }
        let [secret] = &secrets[..] else { return Err(refuse("needs one of secret_file and secret_env")) };
        if rights.is_empty() {
            return Err(refuse("gives no right: name federations under join, observe or administer"));
        }
        Ok(rights.into_iter().fold(Grant::new(holder, secret), |grant, (right, name)| grant.allow(right, name)))
    }
}

fn federations<'a>(value: &'a Value<'_>) -> Result<Vec<&'a str>, String> {
    let names = value.get_ref().as_array().and_then(|all| all.iter().map(|name| name.get_ref().as_str()).collect());
    let names: Vec<&str> = names.ok_or(r#"give a list of federations, such as ["plant", "line-*"]"#)?;
    match names.iter().find(|name| name.strip_suffix('*').unwrap_or(name).contains('*')) {
        Some(name) => Err(format!("in {name:?}, `*` may stand only at the end")),
        None => Ok(names),
    }
}
