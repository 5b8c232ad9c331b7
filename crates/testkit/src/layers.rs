//! Checks that imports run one way inside a crate.

use crate::repository::read;
use crate::{files, repository};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::{BTreeSet, HashMap};
use std::path::Path;

/// Each top-level module of a crate refers only to those before it in `order`, which must name
/// them all. `root` is the crate's `lib.rs`, in the repository. A name that the root imports
/// belongs to the module that it came from; one that the root defines is above every module.
pub fn check_layers(root: impl AsRef<Path>, order: &[&str]) {
    let faults = Vec::from_iter(faults(&repository().join(root), order));
    assert!(faults.is_empty(), "imports must run one way:\n{}", faults.join("\n"));
}

fn faults(root: &Path, order: &[&str]) -> BTreeSet<String> {
    let (folder, mut faults) = (root.parent().unwrap(), BTreeSet::new());
    let imports = root_imports(&tokens(root));
    let layer = |module: &str| order.iter().position(|it| *it == module);
    let mut unseen: BTreeSet<_> = order.iter().collect();
    for file in files(folder, "rs").into_iter().filter(|file| file != root) {
        let relative = file.strip_prefix(folder).unwrap().with_extension("");
        let path: Vec<_> = relative.iter().filter(|part| *part != "mod").collect();
        let module = path[0].to_str().unwrap();
        unseen.retain(|it| **it != module);
        let Some(own_layer) = layer(module) else {
            faults.insert(format!("{module} has no place in the order"));
            continue;
        };
        let mut names = Vec::new();
        find_root_names(&tokens(&file), path.len(), &mut names);
        for name in names {
            let is_below = match (layer(&name), imports.get(&name)) {
                (Some(layer), _) => layer <= own_layer,
                // An origin with no layer is another crate.
                (None, Some(origin)) => layer(origin).is_none_or(|layer| layer <= own_layer),
                (None, None) => false,
            };
            if !is_below {
                faults.insert(format!("{}.rs uses crate::{name}", relative.display()));
            }
        }
    }
    faults.extend(unseen.iter().map(|module| format!("there is no module {module}")));
    faults
}

fn tokens(file: &Path) -> Vec<TokenTree> {
    read(file).parse::<TokenStream>().unwrap().into_iter().collect()
}

fn is(token: &TokenTree, text: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string() == text
}

/// What follows `name::`, if the tokens start so.
fn after_segment<'a>(tokens: &'a [TokenTree], name: &str) -> Option<&'a [TokenTree]> {
    let (start, rest) = tokens.split_first_chunk::<3>()?;
    start.iter().zip([name, ":", ":"]).all(|(token, text)| is(token, text)).then_some(rest)
}

/// The members of `{a, b::c}`.
fn members(token: &TokenTree) -> Option<Vec<Vec<TokenTree>>> {
    let TokenTree::Group(group) = token else { return None };
    let inside: Vec<_> = group.stream().into_iter().collect();
    Some(inside.split(|it| is(it, ",")).filter(|it| !it.is_empty()).map(Vec::from).collect())
}

/// Collects the names that paths look up in the crate's root, from code `depth` modules down.
fn find_root_names(tokens: &[TokenTree], depth: usize, names: &mut Vec<String>) {
    for (at, token) in tokens.iter().enumerate() {
        if let TokenTree::Group(group) = token {
            let is_module =
                at >= 2 && is(&tokens[at - 2], "mod") && group.delimiter() == Delimiter::Brace;
            let inside: Vec<_> = group.stream().into_iter().collect();
            find_root_names(&inside, depth + usize::from(is_module), names);
        } else if is(token, "crate") || is(token, "super") {
            follow_path(&tokens[at..], depth, names);
        }
    }
}

fn follow_path(path: &[TokenTree], depth: usize, names: &mut Vec<String>) {
    if let Some(rest) = after_segment(path, "crate") {
        follow_path(rest, 0, names);
    } else if let Some(rest) = after_segment(path, "super") {
        follow_path(rest, depth.saturating_sub(1), names);
    } else if let Some(members) = path.first().and_then(members) {
        for member in members {
            follow_path(&member, depth, names);
        }
    } else if depth == 0 {
        names.extend(path.first().map(TokenTree::to_string));
    }
}

/// For each name that the root imports, the first segment of its path.
fn root_imports(root: &[TokenTree]) -> HashMap<String, String> {
    let mut imports = HashMap::new();
    for item in root.split(|token| is(token, ";")) {
        if let Some(at) = item.iter().position(|token| is(token, "use")) {
            add_imports(&item[at + 1..], None, &mut imports);
        }
    }
    imports
}

fn add_imports(tree: &[TokenTree], origin: Option<String>, imports: &mut HashMap<String, String>) {
    let tree = after_segment(tree, "crate").or(after_segment(tree, "self")).unwrap_or(tree);
    let [first, last] = [&tree[0], &tree[tree.len() - 1]];
    let origin = origin.or_else(|| members(first).is_none().then(|| first.to_string()));
    match members(last) {
        Some(members) => {
            for member in members {
                add_imports(&member, origin.clone(), imports);
            }
        }
        None if is(last, "*") => {}
        None => imports.extend(origin.map(|origin| (last.to_string(), origin))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROOT: &str = "mod high; mod low; pub use high::{a::{Up, B as Alias}}; \
        pub use crate::low::Down; pub use other::Foreign; pub struct Own;";

    fn faults_with(inner: &str, order: &[&str]) -> Vec<String> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("low")).unwrap();
        let high = "use crate::{Down, low};";
        for (name, text) in
            [("lib.rs", ROOT), ("high.rs", high), ("low/mod.rs", ""), ("low/inner.rs", inner)]
        {
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        Vec::from_iter(faults(&folder.path().join("lib.rs"), order))
    }

    #[test]
    fn every_way_up_is_noticed() {
        for (code, name) in [
            ("use crate::high::X;", "high"),
            ("use crate::{low::A, high::{B, C}};", "high"),
            ("use crate::{Down, Up};", "Up"),
            ("fn f() { g(crate::Alias::new()) }", "Alias"),
            ("use super::super::high;", "high"),
            ("use super::{a, super::Own};", "Own"),
            ("mod tests { use super::super::super::*; }", "*"),
        ] {
            let wanted = format!("low/inner.rs uses crate::{name}");
            assert_eq!(faults_with(code, &["low", "high"]), [wanted], "{code}");
        }
    }

    #[test]
    fn nothing_else_is_a_fault() {
        let code = "/// [`crate::high`]\npub(crate) use crate::{Down, Foreign}; use super::high; \
            pub(super) const S: &str = \"crate::high\"; mod tests { use super::super::high; }";
        assert_eq!(faults_with(code, &["low", "high"]), [""; 0]);
    }

    #[test]
    fn the_order_names_the_modules() {
        let wanted = ["high has no place in the order", "there is no module gone"];
        assert_eq!(faults_with("", &["low", "gone"]), wanted);
    }
}
