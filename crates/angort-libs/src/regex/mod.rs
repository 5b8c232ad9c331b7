//! The `regex` library.

mod dfa;
mod pattern;
mod pike;
mod posix;
mod program;

use angort::{Context, Error, Library, List, Result, Value};
pub use pattern::Regex;
use regex_automata::Span;

const TOO_LARGE: &str = "it is too large";
/// A template can name no later group.
const LAST_TEMPLATE_GROUP: usize = 9;

/// Why a pattern was not compiled.
enum Refusal {
    Because(String),
    Stopped(angort_engine::Error),
}

impl From<&str> for Refusal {
    fn from(cause: &str) -> Refusal {
        Refusal::Because(cause.into())
    }
}

impl From<angort_engine::Error> for Refusal {
    fn from(error: angort_engine::Error) -> Refusal {
        Refusal::Stopped(error)
    }
}

pub fn declare(lib: &mut Library) -> Result<()> {
    lib.summary("POSIX extended regular expressions. Positions and lengths count characters.");
    lib.host_type::<Regex>();
    lib.word(
        "compile",
        "(pattern -- regex) Compiles a pattern.",
        |cx: &mut Context, pattern: &str| Regex::compile(cx, pattern, false),
    )
    .example("'[0-9]+' regex$compile type .", "regex");
    lib.word(
        "compileicase",
        "(pattern -- regex) As compile, but upper and lower case are alike.",
        |cx: &mut Context, pattern: &str| Regex::compile(cx, pattern, true),
    )
    .example("'STOP' 'stop' regex$compileicase regex$test .", "1");
    lib.word(
        "chk",
        "(regex -- error) Always none, because compile throws for a bad pattern.",
        |_: &Regex| Value::NONE,
    )
    .example("'a' regex$compile regex$chk .", "NONE");
    lib.word(
        "escape",
        "(string -- pattern) A pattern that matches just this text.",
        |text: &str| posix::escape(text),
    )
    .example("'1.5' regex$escape .", "1\\.5");
    declare_searching(lib);
    declare_rewriting(lib);
    Ok(())
}

fn declare_searching(lib: &mut Library) {
    lib.word(
        "test",
        "(string regex -- flag) Whether it matches anywhere.",
        |cx: &mut Context, text: &str, regex: &Regex| regex.is_match(cx.vm(), text),
    )
    .example("'wheel 3' '[0-9]$' regex$compile regex$test .", "1");
    lib.word(
        "match",
        "(string regex -- list) The start and length of each match.",
        |cx: &mut Context, text: &str, regex: &Regex| positions(cx, text, regex, 0),
    )
    .example("'7 of 12' '[0-9]+' regex$compile regex$match show .", "[[0,1],[5,2]]");
    lib.word(
        "nmatch",
        "(string regex n -- list) As match, with each match followed by those of its first n \
         groups that took part.",
        positions,
    )
    .example("'x=12' '=([0-9]+)' regex$compile 1 regex$nmatch show .", "[[1,3],[2,2]]");
    lib.word(
        "findall",
        "(string regex -- list) The text of each match.",
        |cx: &mut Context, text: &str, regex: &Regex| -> Result<List> {
            let found = cx.list();
            regex.each_match(cx, text, |cx, span| found.push(cx.value(&text[span])?))?;
            Ok(found)
        },
    )
    .example("'7 of 12' '[0-9]+' regex$compile regex$findall show .", "[\"7\",\"12\"]");
    lib.word(
        "groups",
        "(string regex -- list) The text of the first match and of each group, or none.",
        first_groups,
    )
    .example("'x=12' '(.)=(.*)' regex$compile regex$groups show .", "[\"x=12\",\"x\",\"12\"]");
}

fn first_groups(cx: &mut Context, text: &str, regex: &Regex) -> Result<Option<List>> {
    let Some(whole) = regex.find(cx.vm(), text, 0)? else { return Ok(None) };
    let texts = cx.list();
    for span in regex.groups(cx.vm(), text, whole, usize::MAX)? {
        cx.check_interrupt()?;
        texts.push(cx.value(span.map(|span| &text[span]))?)?;
    }
    Ok(Some(texts))
}

fn positions(cx: &mut Context, text: &str, regex: &Regex, groups: usize) -> Result<List> {
    let (pairs, mut byte, mut character) = (cx.list(), 0, 0);
    let count = |from: usize, to: usize| text[from..to].chars().count();
    regex.each_match(cx, text, |cx, whole| {
        (byte, character) = (whole.start, character + count(byte, whole.start));
        for span in regex.groups(cx.vm(), text, whole, groups)?.into_iter().flatten() {
            cx.check_interrupt()?;
            let pair = vec![character + count(byte, span.start), count(span.start, span.end)];
            pairs.push(cx.value(pair)?)?;
        }
        Ok(())
    })?;
    Ok(pairs)
}

fn declare_rewriting(lib: &mut Library) {
    lib.word(
        "repl",
        "(string replacement regex -- string) Replaces each match.",
        |cx: &mut Context, text: &str, replacement: &str, regex: &Regex| {
            replace(cx, text, regex, |_, _, out| {
                out.push_str(replacement);
                Ok(())
            })
        },
    )
    .example("'7 of 12' 'n' '[0-9]+' regex$compile regex$repl .", "n of n");
    lib.word(
        "subst",
        "(string template regex -- string) As repl, with $1 to $9 for groups, $0 for the whole \
         match and $$ for a dollar sign.",
        |cx: &mut Context, text: &str, template: &str, regex: &Regex| {
            replace(cx, text, regex, |cx, whole, out| expand(cx, template, text, regex, whole, out))
        },
    )
    .example("'x=12' '$2=$1' '(.)=(.*)' regex$compile regex$subst .", "12=x");
    lib.word("split", "(string regex -- list) The text between the matches.", split)
        .example("'a, b;c' '[,;] *' regex$compile regex$split show .", "[\"a\",\"b\",\"c\"]");
}

fn replace(
    cx: &mut Context,
    text: &str,
    regex: &Regex,
    write: impl Fn(&mut Context, Span, &mut String) -> Result<()>,
) -> Result<String> {
    let (mut out, mut done) = (String::new(), 0);
    regex.each_match(cx, text, |cx, span| {
        cx.check_memory(out.len() * 2)?;
        out.push_str(&text[std::mem::replace(&mut done, span.end)..span.start]);
        write(cx, span, &mut out)
    })?;
    Ok(out + &text[done..])
}

fn expand(
    cx: &mut Context,
    template: &str,
    text: &str,
    regex: &Regex,
    whole: Span,
    out: &mut String,
) -> Result<()> {
    let groups = regex.groups(cx.vm(), text, whole, LAST_TEMPLATE_GROUP)?;
    let mut rest = template.chars().peekable();
    while let Some(c) = rest.next() {
        let mark = rest.next_if(|next| c == '$' && (*next == '$' || next.is_ascii_digit()));
        match mark.and_then(|mark| mark.to_digit(10)).map(|digit| digit as usize) {
            None => out.push(c),
            Some(group) if group >= groups.len() => {
                return Err(Error::new("ex$badparam", format!("the pattern has no group {group}")));
            }
            Some(group) => {
                cx.check_memory(out.len() * 2)?;
                out.push_str(groups[group].map_or("", |span| &text[span]));
            }
        }
    }
    Ok(())
}

fn split(cx: &mut Context, text: &str, regex: &Regex) -> Result<List> {
    let (parts, mut done) = (cx.list(), 0);
    regex.each_match(cx, text, |cx, span| {
        // An empty match separates nothing at either end.
        if span.end == 0 || span.start == text.len() {
            return Ok(());
        }
        parts.push(cx.value(&text[std::mem::replace(&mut done, span.end)..span.start])?)
    })?;
    parts.push(cx.value(&text[done..])?)?;
    Ok(parts)
}
