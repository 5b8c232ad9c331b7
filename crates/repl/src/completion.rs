//! What Tab offers: names in code, and files and libraries in a string.

use angort_frontend::token::Kind;
use angort_frontend::{Descriptor, Frontend};

pub struct Completions {
    language: &'static Descriptor,
    names: Vec<String>,
    libraries: Vec<String>,
    offers_files: bool,
}

impl Completions {
    pub fn new(language: &mut dyn Frontend, commands: &[&str]) -> Completions {
        let mut names = language.names();
        names.extend(commands.iter().map(|command| command.to_string()));
        Completions {
            language: language.language(),
            names,
            libraries: language.libraries(),
            offers_files: !language.vm().is_sandboxed(),
        }
    }

    /// For the text before the cursor: where its last word starts, and what that could become.
    pub fn complete(&self, typed: &str) -> (usize, Vec<String>) {
        let last = (self.language.tokens)(typed).pop();
        let (start, mut matches) = match last {
            Some(token) if token.kind == Kind::OpenText => {
                let quote = typed[token.bytes.clone()].chars().next().map_or(0, char::len_utf8);
                let start = token.bytes.start + quote;
                let mut matches = self.files(&typed[start..]);
                matches.extend(starting_with(&self.libraries, &typed[start..]));
                (start, matches)
            }
            _ => self.complete_code(typed),
        };
        matches.sort_unstable();
        matches.dedup();
        (start, matches)
    }

    fn complete_code(&self, typed: &str) -> (usize, Vec<String>) {
        let mut start = typed.trim_end_matches(self.language.is_name_char).len();
        if typed[start..].starts_with("??") {
            start += "??".len();
        }
        let name = &typed[start..];
        let names = starting_with(&self.names, name).chain(starting_with(&self.libraries, name));
        let names: Vec<_> = names.collect();
        // Some words take a path without quotes, as do the debugger's commands.
        let path_start = typed.trim_end_matches(|c: char| !c.is_whitespace()).len();
        let path = &typed[path_start..];
        let files = if path.is_empty() { Vec::new() } else { self.files(path) };
        if !files.is_empty() && (names.is_empty() || path.contains('/')) {
            (path_start, files)
        } else {
            (start, names)
        }
    }

    fn files(&self, typed: &str) -> Vec<String> {
        if !self.offers_files {
            return Vec::new();
        }
        let (folder, begun) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
        let Ok(entries) = std::fs::read_dir(if folder.is_empty() { "." } else { folder }) else {
            return Vec::new();
        };
        let offer = |entry: std::fs::DirEntry| {
            let name = entry.file_name().into_string().ok()?;
            let is_hidden = name.starts_with('.') && begun.is_empty();
            // Such a name would end the string, and the rest of it would be code.
            let needs_escapes = name.contains(|c: char| "\"'\\".contains(c) || c.is_control());
            if !name.starts_with(begun) || is_hidden || needs_escapes {
                return None;
            }
            Some(format!("{folder}{name}{}", if entry.path().is_dir() { "/" } else { "" }))
        };
        entries.flatten().filter_map(offer).collect()
    }
}

fn starting_with<'a>(names: &'a [String], typed: &'a str) -> impl Iterator<Item = String> {
    names.iter().filter(move |name| !typed.is_empty() && name.starts_with(typed)).cloned()
}
