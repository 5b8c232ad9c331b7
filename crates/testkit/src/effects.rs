//! Checks each word's stack effect against what the word does in its example.

use crate::reference::words;
use crate::suite::Run;
use crate::{Program, Suite, check_each};
use angort_engine::value::Tag;
use angort_frontend::effect::{Count, Picture};
use angort_frontend::word::{Moment, Word};
use std::cell::RefCell;
use std::rc::Rc;

/// The words whose effects cannot be checked, by name. A name that need not be here is a fault.
#[derive(Clone, Copy)]
pub struct Exemptions {
    /// Their examples reach them, but they throw, jump or exit. Only their inputs are checked.
    pub never_return: &'static [&'static str],
    /// `Frontend::probe` does not see them.
    pub cannot_be_probed: &'static [&'static str],
    /// Tells the names that rightly have no effect: classes, libraries, and syntax that only
    /// divides code.
    pub is_never_run: fn(&Word) -> bool,
}

impl Exemptions {
    pub const NONE: Exemptions =
        Exemptions { never_return: &[], cannot_be_probed: &[], is_never_run: |_| false };
}

/// Each value's identity. To hold the values would change their counts, which words can see.
type Stack = Vec<(Tag, u64)>;

/// How much of a word an example showed, and that was as pictured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Seen {
    Nothing,
    Inputs,
    Everything,
}

impl Suite {
    /// Every word that is run has an effect, and its example reaches it. Around each use there,
    /// the stack fits one of the pictures of that name: it has the inputs before, and afterwards
    /// the outputs in their place, on the same values as before.
    pub fn check_effects(&self, exemptions: &Exemptions) {
        let words = words(self.language);
        let seen = check_each(
            &words,
            |word| word.name.clone(),
            |word| {
                if word.effect.is_none() {
                    let is_never_run = (exemptions.is_never_run)(word);
                    return if is_never_run { Ok(None) } else { Err("has no stack effect".into()) };
                }
                let namesakes = words.iter().filter(|other| other.name == word.name);
                let effects = namesakes.filter_map(|other| other.effect.clone());
                let pictures: Vec<_> = effects.flat_map(|effect| effect.pictures).collect();
                let seen = follow(&pictures, &self.watch(word)?)?;
                let name = word.name.as_str();
                match seen {
                    Seen::Nothing if !exemptions.cannot_be_probed.contains(&name) => {
                        Err("its example does not reach it".into())
                    }
                    Seen::Inputs if !exemptions.never_return.contains(&name) => {
                        Err("it never returns in its example".into())
                    }
                    _ => Ok(Some((name.to_owned(), seen))),
                }
            },
        );
        let seen: Vec<_> = seen.into_iter().flatten().collect();
        let stale = |names: &[&'static str], reason| -> Vec<&str> {
            names
                .iter()
                .copied()
                .filter(|name| !seen.contains(&(name.to_string(), reason)))
                .collect()
        };
        let stale = [
            stale(exemptions.never_return, Seen::Inputs),
            stale(exemptions.cannot_be_probed, Seen::Nothing),
        ];
        assert!(stale.concat().is_empty(), "these exemptions are stale: {:?}", stale.concat());
    }

    /// The stack around each use of a word in its example.
    fn watch(&self, word: &Word) -> Result<Vec<(Moment, Stack)>, String> {
        let example = word.example.as_ref().ok_or("has no example")?;
        let program = Program::new("example", format!("{}\n{}", word.prelude, example.code));
        let events = Rc::new(RefCell::new(Vec::new()));
        let recorded = events.clone();
        let mut run = Run::new(self, &program, self.modes[0]);
        run.text(&word.prelude);
        run.frontend.probe(
            word,
            Rc::new(move |moment, values| {
                let stack = values.iter().map(|value| (value.tag(), value.bits())).collect();
                recorded.borrow_mut().push((moment, stack));
            }),
        );
        run.text(&example.code);
        let events = events.take();
        run.close();
        Ok(events)
    }
}

/// Pairs each return with its call, and checks the two stacks.
fn follow(pictures: &[Picture], events: &[(Moment, Stack)]) -> Result<Seen, String> {
    let mut seen = Seen::Nothing;
    let mut calls: Vec<&Stack> = Vec::new();
    let mut has_had_inputs = false;
    for (moment, stack) in events {
        if *moment == Moment::Before {
            seen = seen.max(Seen::Inputs);
            has_had_inputs |= pictures.iter().any(|it| stack.len() >= least(it.takes()));
            calls.push(stack);
            continue;
        }
        let innermost = calls.last().ok_or("it returned more often than it was called")?;
        // Calls inside this one may have thrown, and so never returned.
        let is_its_call = |before: &&Stack| pictures.iter().any(|it| fits(it, before, stack));
        let Some(call) = calls.iter().rposition(is_its_call) else {
            let kept = innermost.iter().zip(stack).take_while(|(a, b)| a == b).count();
            let (before, after) = (innermost.len(), stack.len());
            return Err(format!(
                "no picture fits: the stack's depth went from {before} to {after}, \
                 and the lowest {kept} stayed the same"
            ));
        };
        calls.truncate(call);
        seen = Seen::Everything;
    }
    if seen == Seen::Inputs && !has_had_inputs {
        return Err("no picture fits: it never had so many inputs".into());
    }
    Ok(seen)
}

fn least(count: Count) -> usize {
    let (Count::Exactly(values) | Count::AtLeast(values)) = count;
    values
}

fn fits(picture: &Picture, before: &Stack, after: &Stack) -> bool {
    let allows = |count, values: usize| match count {
        Count::Exactly(wanted) => values == wanted,
        Count::AtLeast(wanted) => values >= wanted,
    };
    let kept = before.iter().zip(after).take_while(|(a, b)| a == b).count();
    (0..=kept).any(|beneath| {
        allows(picture.takes(), before.len() - beneath)
            && allows(picture.leaves(), after.len() - beneath)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use angort_engine::Value;
    use angort_frontend::effect::Effect;

    /// Each event is `>` for a call or `<` for a return, and then a digit for each value.
    fn check(effect: &str, events: &str) -> Option<Seen> {
        let event = |text: &str| {
            let moment = if text.starts_with('>') { Moment::Before } else { Moment::After };
            let tag = Value::integer(0).tag();
            (moment, text.bytes().skip(1).map(|digit| (tag, digit.into())).collect())
        };
        let events: Vec<_> = events.split_whitespace().map(event).collect();
        follow(&effect.parse::<Effect>().unwrap().pictures, &events).ok()
    }

    #[test]
    fn a_right_picture_fits() {
        for (effect, events) in [
            ("a b -- c", ">912 <93"),
            ("a -- a a", ">1 <11"),
            ("items... n -- list", ">9122 <97"),
            ("list -- items... n", ">97 <9122"),
            ("a -- b true | false", ">1 <21 >1 <0"),
            ("a f -- b", ">12 >934 <95 <6"),
            ("a f -- b", ">12 >934 <6"),
        ] {
            assert_eq!(check(effect, events), Some(Seen::Everything), "{effect}");
        }
        assert_eq!(check("a --", ">1"), Some(Seen::Inputs));
        assert_eq!(check("a --", ""), Some(Seen::Nothing));
    }

    #[test]
    fn a_wrong_picture_is_noticed() {
        for (effect, events) in [
            ("a -- b", ">12 <3"),
            ("a b c -- d e", ">12 <3"),
            ("a -- b", ">12 <21"),
            ("--", ">1 <2"),
            ("items... n -- list", ">1 <23"),
            ("a -- b", ">1 <2 >12 <3"),
            ("a -- b", ">1 >12 <3 <4"),
            ("a b --", ">1"),
        ] {
            assert_eq!(check(effect, events), None, "{effect}: {events}");
        }
    }
}
