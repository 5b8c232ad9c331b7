//! Finding source files and plugins.

use super::Runtime;
use std::path::{Path, PathBuf};

pub const DEFAULT: &str = ".:~/.angort:/usr/local/share/angort:~/share/angort";

impl Runtime {
    /// The folders of the search path, in order.
    pub fn search_folders(&self) -> impl Iterator<Item = PathBuf> {
        self.search_path
            .split(':')
            .filter(|entry| !entry.is_empty())
            .map(|entry| self.expand(entry))
    }

    /// Looks in `beside`, the working directory and then, unless the name starts with a dot, the
    /// search path.
    pub fn find_file(&self, name: &str, beside: Option<&Path>) -> Option<PathBuf> {
        let path = self.expand(name);
        let folders = self.search_folders().filter(|_| !name.starts_with('.'));
        let near = beside.map(Path::to_owned).into_iter().chain([PathBuf::new()]);
        near.chain(folders).map(|folder| folder.join(&path)).find(|path| path.is_file())
    }

    /// Expands a leading `~`, `$NAME` and `${NAME}`. No shell is involved.
    fn expand(&self, text: &str) -> PathBuf {
        let home = text.strip_prefix('~').filter(|rest| rest.is_empty() || rest.starts_with('/'));
        let (mut out, mut rest) = match (home, self.variable("HOME")) {
            (Some(rest), Some(folder)) => (folder, rest),
            _ => (String::new(), text),
        };
        while let Some((before, after)) = rest.split_once('$') {
            let is_outside = |c: char| !c.is_ascii_alphanumeric() && c != '_';
            let braced = after.strip_prefix('{').and_then(|inner| inner.split_once('}'));
            let (name, following) = braced
                .unwrap_or_else(|| after.split_at(after.find(is_outside).unwrap_or(after.len())));
            out.push_str(before);
            // An unknown name stays as written, since it may just be part of a file's name.
            let value = self.variable(name);
            rest = if value.is_some() { following } else { after };
            out.push_str(value.as_deref().unwrap_or("$"));
        }
        (out + rest).into()
    }
}
