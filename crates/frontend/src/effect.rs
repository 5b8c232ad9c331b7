//! What a word takes from the stack and leaves there.
//!
//! A picture is `inputs -- outputs`, with the top last. `...` or `items...` is any number of
//! values, and `"name"` is read from the source. Other outputs may follow `|`.

use std::fmt;
use std::str::FromStr;

/// One or more ways in which a word can change the stack.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Effect {
    pub pictures: Vec<Picture>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    pub inputs: Vec<Item>,
    pub outputs: Vec<Item>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item {
    Value(String),
    /// Any number of values. The name may be empty.
    Several(String),
    /// Text that follows the word in the source.
    Parsed(String),
}

/// How many values a side of a picture stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    Exactly(usize),
    AtLeast(usize),
}

impl Picture {
    pub fn takes(&self) -> Count {
        count(&self.inputs)
    }

    pub fn leaves(&self) -> Count {
        count(&self.outputs)
    }
}

fn count(items: &[Item]) -> Count {
    let values = items.iter().filter(|item| matches!(item, Item::Value(_))).count();
    match items.iter().any(|item| matches!(item, Item::Several(_))) {
        true => Count::AtLeast(values),
        false => Count::Exactly(values),
    }
}

impl Effect {
    /// Divides help that starts `(a b -- c)` or `(a -- b) or (a b -- c)` into that effect and the
    /// prose. Hosts write such help freely, so any other is all prose.
    pub fn split_help(help: &str) -> (Option<Effect>, &str) {
        let Some((mut effect, mut rest)) = bracketed(help) else { return (None, help) };
        while let Some((other, after)) = rest.strip_prefix("or ").and_then(bracketed) {
            effect.pictures.extend(other.pictures);
            rest = after;
        }
        (Some(effect), rest)
    }
}

fn bracketed(text: &str) -> Option<(Effect, &str)> {
    let (picture, rest) = text.strip_prefix('(')?.split_once(')')?;
    Some((picture.parse().ok()?, rest.trim_start()))
}

impl FromStr for Effect {
    type Err = String;

    fn from_str(text: &str) -> Result<Effect, String> {
        let sides = text.split_once("--").filter(|(_, outputs)| !outputs.contains("--"));
        let (inputs, outputs) = sides.ok_or_else(|| format!("'{text}' needs one '--'"))?;
        if inputs.contains('|') || text.contains(['(', ')']) {
            return Err(format!("'{text}' is not a stack picture"));
        }
        let picture = |outputs| Picture { inputs: items(inputs), outputs: items(outputs) };
        Ok(Effect { pictures: outputs.split('|').map(picture).collect() })
    }
}

fn items(text: &str) -> Vec<Item> {
    let item = |word: &str| {
        if let Some(name) = word.strip_suffix("...") {
            Item::Several(name.into())
        } else if let Some(name) = word.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Item::Parsed(name.into())
        } else {
            Item::Value(word.into())
        }
    };
    text.split_whitespace().map(item).collect()
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Item::Value(name) => write!(f, "{name}"),
            Item::Several(name) => write!(f, "{name}..."),
            Item::Parsed(name) => write!(f, "\"{name}\""),
        }
    }
}

/// As [`Effect::split_help`] reads it.
impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, group) in self.pictures.chunk_by(|a, b| a.inputs == b.inputs).enumerate() {
            let mut words: Vec<_> = group[0].inputs.iter().map(Item::to_string).collect();
            for (alternative, picture) in group.iter().enumerate() {
                words.push(if alternative == 0 { "--" } else { "|" }.into());
                words.extend(picture.outputs.iter().map(Item::to_string));
            }
            write!(f, "{}({})", if index == 0 { "" } else { " or " }, words.join(" "))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::Count::{AtLeast, Exactly};
    use super::*;

    fn counts(effect: &Effect) -> Vec<(Count, Count)> {
        effect.pictures.iter().map(|picture| (picture.takes(), picture.leaves())).collect()
    }

    #[test]
    fn only_values_are_counted() {
        let effect = "items... n \"name\" -- x true | false".parse().unwrap();
        assert_eq!(counts(&effect), [(AtLeast(1), Exactly(2)), (AtLeast(1), Exactly(1))]);
    }

    #[test]
    fn help_is_divided_and_prints_as_it_was() {
        let picture = "(a b -- least) or (... -- x true | false) or (--)";
        let help = format!("{picture} The smaller (or smallest).");
        let (effect, prose) = Effect::split_help(&help);
        assert_eq!(effect.unwrap().to_string(), picture);
        assert_eq!(prose, "The smaller (or smallest).");
    }

    #[test]
    fn other_help_is_all_prose() {
        for help in
            ["", "Sets off.", "(quickly) sets off", "(a -- b -- c) x", "(a -- b", "(a|b --)"]
        {
            assert_eq!(Effect::split_help(help), (None, help));
        }
    }
}
