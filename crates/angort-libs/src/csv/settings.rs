//! The hash that `csv$make` takes.

use super::fields::Dialect;
use angort::{Context, Error, Hash, Result, Value};

const NAMES: &str =
    "bycolumn columns comment decimal delimiter keepcr list nohead partial quote skip trim types";

/// Where a setting is an `Option`, leaving it out has the reader stop at what is doubtful.
#[derive(Clone, Default)]
pub struct Settings {
    pub columns: Option<Vec<String>>,
    pub comment: Option<String>,
    pub decimal: Option<u8>,
    pub delimiter: Option<u8>,
    pub makes_lists: bool,
    pub has_header: Option<bool>,
    pub partial: Option<bool>,
    pub quote: Option<u8>,
    pub skip: Option<usize>,
    pub trims: Option<bool>,
    pub keeps_cr: bool,
    pub guesses_by_column: bool,
    pub types: Vec<u8>,
}

impl Settings {
    pub fn read(cx: &mut Context, hash: &Hash) -> Result<Settings> {
        let mut settings = Settings::default();
        for (key, value) in hash.iter().filter(|(_, value)| !value.is_none()) {
            let name: String = cx.get(&key)?;
            settings.set(cx, &name, &value)?;
        }
        Ok(settings)
    }

    fn set(&mut self, cx: &mut Context, name: &str, value: &Value) -> Result<()> {
        let text = cx.get::<String>(value).ok();
        let wanted = |cx: &Context, what: &str| cx.wanted(&format!("{what} for `{name}"), value);
        let character = match text.as_deref().map(str::as_bytes) {
            Some(b"space") => Some(b' '),
            Some(b"tab") => Some(b'\t'),
            Some([byte]) if !matches!(byte, b'\n' | b'\r') => Some(*byte),
            _ => None,
        };
        let one_character = || character.ok_or_else(|| wanted(cx, "one ASCII character"));
        match name {
            "delimiter" => self.delimiter = Some(one_character()?),
            "quote" => self.quote = Some(one_character()?),
            "decimal" => {
                let mark = character.filter(|mark| b".,".contains(mark));
                self.decimal = Some(mark.ok_or_else(|| wanted(cx, "\".\" or \",\""))?);
            }
            "columns" => {
                let list = value.as_list().filter(|list| !list.is_empty());
                let list = list.ok_or_else(|| wanted(cx, "a list of names"))?;
                self.columns = Some(crate::bytes::texts(cx, list.iter())?);
            }
            "comment" => self.comment = Some(text.ok_or_else(|| wanted(cx, "a string"))?),
            "types" => {
                let letters = text.filter(|text| text.chars().all(|c| "ilfds?".contains(c)));
                self.types = letters.ok_or_else(|| wanted(cx, "letters from ilfds?"))?.into();
            }
            "list" => self.makes_lists = value.is_true(),
            "nohead" => self.has_header = Some(!value.is_true()),
            "partial" => self.partial = Some(value.is_true()),
            "skip" => self.skip = Some(cx.get(value)?),
            "trim" => self.trims = Some(value.is_true()),
            "keepcr" => self.keeps_cr = value.is_true(),
            "bycolumn" => self.guesses_by_column = value.is_true(),
            _ => {
                return Err(Error::new("ex$badparam", format!("`{name} is not a CSV setting"))
                    .with_help(format!("the settings are {NAMES}")));
            }
        }
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        let names = self.columns.iter().flatten().map(|name| size_of::<String>() + name.len());
        names.sum::<usize>() + self.types.len() + self.comment.as_ref().map_or(0, String::len)
    }

    pub fn dialect(&self, delimiter: u8) -> Dialect<'_> {
        Dialect {
            delimiter,
            quote: self.quote.unwrap_or(b'"'),
            trims: self.trims.unwrap_or(true),
            comment: self.comment.as_deref().unwrap_or_default(),
        }
    }
}
