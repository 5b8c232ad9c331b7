//! Rewrites a POSIX extended pattern in the syntax of `regex-syntax`.

use super::Refusal;

#[derive(Default)]
pub struct Translation {
    pub pattern: String,
    /// About how many classes of a hundred thousand characters it names.
    pub wide_classes: usize,
}

pub fn translate(pattern: &str) -> Result<Translation, Refusal> {
    let (mut translation, mut rest, mut open_groups) = (Translation::default(), pattern, 0usize);
    while let Some(c) = next(&mut rest) {
        let out = &mut translation.pattern;
        match c {
            '\\' => match next(&mut rest) {
                Some('`') => out.push_str("\\A"),
                Some('\'') => out.push_str("\\z"),
                Some(c) if !c.is_ascii() => out.push(c),
                escaped => {
                    out.extend(['\\'].into_iter().chain(escaped));
                    let is_wide = matches!(escaped, Some('w' | 'W' | 'p' | 'P'));
                    translation.wide_classes += usize::from(is_wide);
                }
            },
            '[' => brackets(&mut rest, &mut translation)?,
            '{' if rest.starts_with(',') => out.push_str("{0"),
            ')' if open_groups == 0 => out.push_str("\\)"),
            _ => {
                open_groups = open_groups + usize::from(c == '(') - usize::from(c == ')');
                out.push(c);
            }
        }
    }
    Ok(translation)
}

fn next(rest: &mut &str) -> Option<char> {
    let c = rest.chars().next()?;
    *rest = &rest[c.len_utf8()..];
    Some(c)
}

/// In POSIX brackets, nothing is special but a class, a range and the end.
fn brackets(rest: &mut &str, translation: &mut Translation) -> Result<(), Refusal> {
    let Translation { pattern: out, wide_classes } = translation;
    out.push('[');
    if rest.starts_with('^') {
        out.extend(next(rest));
    }
    let start = out.len();
    loop {
        if let Some(name) = enclosed(rest, "[:", ":]") {
            let class = class(name)?;
            *wide_classes += usize::from(class.contains('{'));
            out.push_str(&class);
            continue;
        }
        if rest.starts_with(']') && out.len() > start {
            out.extend(next(rest));
            return Ok(());
        }
        let Some(first) = member(rest)? else { return Ok(()) };
        literal(first, out);
        if rest.starts_with('-') && !rest.starts_with("-]") {
            out.extend(next(rest));
            let Some(last) = member(rest)? else { return Ok(()) };
            literal(last, out);
            *wide_classes += (last as usize).saturating_sub(first as usize) / 100_000;
        }
    }
}

/// Takes a short name between two marks.
fn enclosed<'a>(rest: &mut &'a str, opening: &str, closing: &str) -> Option<&'a str> {
    const LONGEST: usize = 32;
    let inside = rest.strip_prefix(opening)?;
    let (name, _) = inside[..inside.floor_char_boundary(LONGEST)].split_once(closing)?;
    *rest = &inside[name.len() + closing.len()..];
    Some(name)
}

/// One character in brackets. As in the C locale, each is equivalent only to itself.
fn member(rest: &mut &str) -> Result<Option<char>, Refusal> {
    let Some(name) = enclosed(rest, "[.", ".]").or_else(|| enclosed(rest, "[=", "=]")) else {
        return Ok(next(rest));
    };
    name.parse().map(Some).map_err(|_| {
        Refusal::Because(format!("[. .] and [= =] take a single character, not \"{name}\""))
    })
}

fn class(name: &str) -> Result<String, Refusal> {
    Ok(match name {
        "alpha" => "\\p{L}".into(),
        "alnum" => "\\p{L}0-9".into(),
        "upper" => "\\p{Lu}".into(),
        "lower" => "\\p{Ll}".into(),
        "print" => "\\P{Cc}".into(),
        "graph" => "[^\\p{Cc}\\s]".into(),
        "blank" | "cntrl" | "digit" | "punct" | "space" | "xdigit" => format!("[:{name}:]"),
        _ => return Err(Refusal::Because(format!("there is no class [:{name}:]"))),
    })
}

fn literal(c: char, out: &mut String) {
    out.extend("\\[]^-&~".contains(c).then_some('\\'));
    out.push(c);
}

pub fn escape(text: &str) -> String {
    let escaped = text.chars().map(|c| ["\\.[]{}()*+?^$|".contains(c).then_some('\\'), Some(c)]);
    escaped.flatten().flatten().collect()
}
