//! The word reference: its examples hold, and its pages are those in `docs/`.

use crate::{Agreement, Notation, Program, Suite, Tally, check_each, repository};
use angort_frontend::Descriptor;
use angort_frontend::word::Word;

pub(crate) fn words(language: &Descriptor) -> Vec<Word> {
    let pages = (language.reference)().into_iter();
    pages.flat_map(|page| page.sections).flat_map(|section| section.words).collect()
}

/// Code that runs a word on the stack's values.
pub(crate) fn call(word: &Word) -> &str {
    word.call.as_ref().unwrap_or(&word.name)
}

/// Code, after what makes the word available.
pub(crate) fn after_prelude(word: &Word, code: &str) -> String {
    match word.prelude.trim_end() {
        "" => code.into(),
        prelude => format!("{prelude}\n{code}"),
    }
}

impl Suite {
    /// Every word has help. One that has an effect also has an example that mentions it. Every
    /// example gives its result, as `notation` reads it, in every mode.
    pub fn check_examples(&self, notation: &Notation) -> Tally {
        let words = words(self.language);
        let results =
            check_each(&words, |word| word.name.clone(), |word| self.try_example(notation, word));
        Tally(results.into_iter().flatten().collect())
    }

    fn try_example(&self, notation: &Notation, word: &Word) -> Result<Option<Agreement>, String> {
        if word.help.trim().is_empty() {
            return Err("has no help".into());
        }
        let Some(example) = &word.example else {
            return if word.effect.is_some() { Err("has no example".into()) } else { Ok(None) };
        };
        // An example may leave out a qualifier. `check_effects` sees whether it means this word.
        let last_part = word.name.rsplit(|c: char| !c.is_alphanumeric()).find(|it| !it.is_empty());
        if word.effect.is_some() && !example.code.contains(last_part.unwrap_or(&word.name)) {
            return Err(format!("its example does not use it: {}", example.code));
        }
        let program = Program::new("example", after_prelude(word, &example.code));
        let agreement = self.compare_both_forms(&program)?;
        let outcome = &agreement.outcome;
        let result = notation.spacing.normalise(&(notation.result)(outcome));
        let got = result.strip_suffix('\n').unwrap_or(&result);
        let wanted = notation.spacing.normalise(&example.result);
        // The part that may vary must not hide a failure.
        let is_open = |start| got.starts_with(start) && outcome.failure.is_none();
        if got == wanted || wanted.strip_suffix("...").is_some_and(is_open) {
            return Ok(Some(agreement));
        }
        Err(format!("{}\n  wanted {wanted:?}\n  got    {got:?}", example.code))
    }

    /// The reference's pages are current. With `UPDATE_DOCS=1` they are written afresh.
    pub fn check_pages(&self) {
        let pages = (self.language.reference)();
        assert!(!pages.is_empty(), "{} has no reference", self.language.name);
        for page in pages {
            let (path, text) = (repository().join("docs").join(page.path), page.markdown());
            if std::env::var_os("UPDATE_DOCS").is_some() {
                std::fs::write(&path, &text).unwrap();
            }
            let is_current = std::fs::read_to_string(&path).is_ok_and(|written| written == text);
            assert!(is_current, "docs/{} is out of date: test with UPDATE_DOCS=1", page.path);
        }
    }
}
