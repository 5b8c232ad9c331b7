//! Each language's words and sample programs, found afresh so that new ones are tried too.

use crate::{Language, Sandbox, Tier};
use std::path::Path;

/// A longer sample is cut up at its blank lines.
const LONGEST_SAMPLE: usize = 600;

pub struct Word {
    /// Source code that runs it on the stack's values.
    pub call: String,
    /// What must run first.
    pub preamble: String,
    pub example: Option<String>,
}

impl Language {
    /// Every built-in word, those of the libraries included.
    pub fn words(self) -> Vec<Word> {
        let plain = |call: String, example: Option<&str>| Word {
            call,
            preamble: String::new(),
            example: example.map(String::from),
        };
        match self {
            Language::Angort => angort_words(),
            Language::Oforth => (angort_oforth::reference::documentation().into_iter())
                .map(|word| plain(word.name, word.example.map(|(code, _)| code)))
                .collect(),
            Language::Listack => ((angort_listack::LANGUAGE.reference)()[0].words())
                .filter_map(|word| {
                    Some(plain(word.call.clone()?, Some(&word.example.as_ref()?.code)))
                })
                .collect(),
        }
    }

    /// Short programs: the words' examples, and the scripts in `tests/`.
    pub fn samples(self) -> Vec<String> {
        let example = |word: Word| Some(word.preamble + &word.example?);
        let mut samples: Vec<_> = self.words().into_iter().filter_map(example).collect();
        let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests");
        add_scripts(&tests.join(self.name()), &mut samples);
        samples.sort();
        samples.dedup();
        samples
    }
}

fn angort_words() -> Vec<Word> {
    let Sandbox::Angort(mut angort) = Sandbox::new(Language::Angort, Tier::Interpreter) else {
        unreachable!()
    };
    let loading = |name: &str| match angort_libs::names().any(|library| library == name) {
        true => format!("`{name} library drop\n"),
        false => String::new(),
    };
    angort_libs::names().for_each(|name| angort.run(&loading(name)).unwrap());
    let mut words = Vec::new();
    for library in angort.documentation() {
        let prefix = if library.name.is_empty() { "".into() } else { format!("{}$", library.name) };
        words.extend(library.words.into_iter().map(|word| Word {
            call: format!("{prefix}{}", word.name),
            preamble: loading(&library.name),
            example: word.example.map(|(code, _)| code),
        }));
    }
    words
}

fn add_scripts(folder: &Path, samples: &mut Vec<String>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            add_scripts(&path, samples);
        } else if path
            .extension()
            .is_some_and(|end| ["ang", "of", "ls"].iter().any(|it| end == *it))
        {
            let text = String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
            match text.len() {
                ..=LONGEST_SAMPLE => samples.push(text),
                _ => samples.extend(text.split("\n\n").map(String::from)),
            }
        }
    }
}
