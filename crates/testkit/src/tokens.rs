//! Checks that a language's tokens lose nothing, whatever the text.

use crate::grammar::Random;
use crate::reference::{after_prelude, words};
use crate::repository::read;
use crate::{Suite, check_each, files};
use angort_frontend::Descriptor;
use angort_frontend::token::{Kind, Token};

const MUTANTS_PER_SAMPLE: usize = 8;
/// Characters that open or close something in one language or another, and some wide ones.
const TROUBLE: &str = "\"'`\\#()[]{}<>|:;$-.0e \t\r\n\0\u{a0}\u{feff}é漢😀";

impl Suite {
    /// The tokens of each example and script, and of spoilt copies, cover it exactly, and call
    /// nothing else a space.
    pub fn check_tokens(&self) {
        let language = self.language;
        let examples = words(language).into_iter().filter_map(|word| {
            Some((word.name.clone(), after_prelude(&word, &word.example.as_ref()?.code)))
        });
        let scripts = files(format!("tests/{}", language.name), language.extension);
        let scripts = scripts.iter().map(|path| (path.display().to_string(), read(path)));
        let samples: Vec<_> = examples.chain(scripts).collect();
        check_each(&samples, |(name, _)| name.clone(), |(_, sample)| try_sample(language, sample));
    }
}

fn try_sample(language: &Descriptor, sample: &str) -> Result<(), String> {
    let mut random = Random(sample.bytes().map(u64::from).sum());
    let mut text = sample.to_owned();
    for _ in 0..=MUTANTS_PER_SAMPLE {
        covers(&text, &(language.tokens)(&text)).map_err(|fault| format!("{fault} in {text:?}"))?;
        let at = text.floor_char_boundary(random.below(text.len() + 1));
        match random.below(8) {
            0 => text.truncate(at),
            1 | 2 if at < text.len() => _ = text.remove(at),
            _ => text.insert(at, TROUBLE.chars().cycle().nth(random.below(1000)).unwrap()),
        }
    }
    Ok(())
}

fn covers(text: &str, tokens: &[Token]) -> Result<(), String> {
    let mut end = 0;
    for token in tokens {
        let spelling = text.get(token.bytes.clone()).unwrap_or_default();
        if token.bytes.start != end || spelling.is_empty() {
            return Err(format!("{token:?} cannot come at byte {end}"));
        }
        // `Tokens` makes a space of whatever a lexer skips.
        let is_blank = |c: char| c.is_whitespace() || c.is_control() || c == '\u{feff}';
        if token.kind == Kind::Space && !spelling.chars().all(is_blank) {
            return Err(format!("{spelling:?} is not a space"));
        }
        end = token.bytes.end;
    }
    if end == text.len() { Ok(()) } else { Err(format!("the tokens stop at byte {end}")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_exact_cover_passes() {
        let passes = |tokens: &[(Kind, usize, usize)]| {
            let token =
                |&(kind, start, end): &(Kind, usize, usize)| Token { kind, bytes: start..end };
            covers("é b", &tokens.iter().map(token).collect::<Vec<_>>()).is_ok()
        };
        assert!(passes(&[(Kind::Name, 0, 2), (Kind::Space, 2, 3), (Kind::Name, 3, 4)]));
        assert!(!passes(&[(Kind::Name, 0, 2), (Kind::Name, 3, 4)]));
        assert!(!passes(&[(Kind::Name, 0, 2), (Kind::Space, 2, 4)]));
        assert!(!passes(&[(Kind::Name, 0, 1), (Kind::Name, 1, 4)]));
        assert!(!passes(&[(Kind::Name, 0, 0), (Kind::Name, 0, 4)]));
        assert!(!passes(&[(Kind::Name, 0, 2)]));
    }
}
