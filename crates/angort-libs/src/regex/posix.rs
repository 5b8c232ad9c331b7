//! Rewrites a POSIX extended pattern in the syntax of `regex-automata`.

pub fn translate(pattern: &str) -> String {
    let (mut out, mut rest, mut open_groups) = (String::new(), pattern, 0usize);
    while let Some(c) = next(&mut rest) {
        match c {
            '\\' => match next(&mut rest) {
                Some('`') => out.push_str("\\A"),
                Some('\'') => out.push_str("\\z"),
                Some(c) if !c.is_ascii() => out.push(c),
                escaped => out.extend(['\\'].into_iter().chain(escaped)),
            },
            '[' => brackets(&mut rest, &mut out),
            '{' if rest.starts_with(',') => out.push_str("{0"),
            ')' if open_groups == 0 => out.push_str("\\)"),
            _ => {
                open_groups = open_groups + usize::from(c == '(') - usize::from(c == ')');
                out.push(c);
            }
        }
    }
    out
}

fn next(rest: &mut &str) -> Option<char> {
    let c = rest.chars().next()?;
    *rest = &rest[c.len_utf8()..];
    Some(c)
}

/// In POSIX brackets, nothing is special but a class, a range and the end.
fn brackets(rest: &mut &str, out: &mut String) {
    out.push('[');
    if rest.starts_with('^') {
        out.extend(next(rest));
    }
    let start = out.len();
    loop {
        if let Some((name, after)) = rest.strip_prefix("[:").and_then(|rest| rest.split_once(":]"))
        {
            out.push_str(&class(name));
            *rest = after;
            continue;
        }
        match next(rest) {
            None => return,
            Some(']') if out.len() > start => return out.push(']'),
            Some(c) => literal(c, out),
        }
        if rest.starts_with('-') && !rest.starts_with("-]") {
            out.extend(next(rest));
            next(rest).into_iter().for_each(|last| literal(last, out));
        }
    }
}

fn class(name: &str) -> String {
    match name {
        "alpha" => "\\p{L}".into(),
        "alnum" => "\\p{L}0-9".into(),
        "upper" => "\\p{Lu}".into(),
        "lower" => "\\p{Ll}".into(),
        "print" => "\\P{Cc}".into(),
        "graph" => "[^\\p{Cc}\\s]".into(),
        "blank" | "cntrl" | "digit" | "punct" | "space" | "xdigit" => format!("[:{name}:]"),
        // An error, where an unknown name would be taken for a set of letters.
        _ => "\\p{unknown}".into(),
    }
}

fn literal(c: char, out: &mut String) {
    out.extend("\\[]^-&~".contains(c).then_some('\\'));
    out.push(c);
}

pub fn escape(text: &str) -> String {
    let escaped = text.chars().map(|c| ["\\.[]{}()*+?^$|".contains(c).then_some('\\'), Some(c)]);
    escaped.flatten().flatten().collect()
}
