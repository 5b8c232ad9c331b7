//! Finding source files and plugins.

use super::{HasRuntime, environment_variable};
use angort_engine::raw_bytes;
use angort_engine::vm::Vm;
use std::path::{Path, PathBuf};

const DEFAULT: &str = ".:~/.angort:/usr/local/share/angort:~/share/angort";

/// The search path that an interpreter starts with.
pub fn initial(vm: &Vm) -> String {
    environment_variable(vm, "ANGORTPATH").unwrap_or_else(|| DEFAULT.into())
}

/// The folders of the search path, in order.
pub fn folders(vm: &Vm) -> impl Iterator<Item = PathBuf> {
    vm.runtime()
        .search_path
        .split(':')
        .filter(|entry| !entry.is_empty())
        .map(|entry| expand(vm, entry))
}

/// Looks in `beside`, the working directory and then, unless the name starts with a dot, the
/// search path.
pub fn find_file(vm: &Vm, name: &str, beside: Option<&Path>) -> Option<PathBuf> {
    let path = expand(vm, name);
    let searched = folders(vm).filter(|_| !name.starts_with('.'));
    let near = beside.map(Path::to_owned).into_iter().chain([PathBuf::new()]);
    near.chain(searched).map(|folder| folder.join(&path)).find(|path| path.is_file())
}

/// Expands a leading `~`, `$NAME` and `${NAME}`. No shell is involved.
fn expand(vm: &Vm, text: &str) -> PathBuf {
    let home = text.strip_prefix('~').filter(|rest| rest.is_empty() || rest.starts_with('/'));
    let (mut out, mut rest) = match (home, environment_variable(vm, "HOME")) {
        (Some(rest), Some(folder)) => (folder, rest),
        _ => (String::new(), text),
    };
    while let Some((before, after)) = rest.split_once('$') {
        let is_outside = |c: char| !c.is_ascii_alphanumeric() && c != '_';
        let braced = after.strip_prefix('{').and_then(|inner| inner.split_once('}'));
        let (name, following) =
            braced.unwrap_or_else(|| after.split_at(after.find(is_outside).unwrap_or(after.len())));
        out.push_str(before);
        // An unknown name stays as written, since it may just be part of a file's name.
        let value = environment_variable(vm, name);
        rest = if value.is_some() { following } else { after };
        out.push_str(value.as_deref().unwrap_or("$"));
    }
    raw_bytes::to_os(&(out + rest)).into_owned().into()
}
