//! Loading files and packages.

use super::{PACKAGES, reading};
use crate::runtime::code::{Instr, Native};
use crate::runtime::dictionary::{Id, Kind, Origin, known};
use crate::runtime::reader::Compiler;
use crate::runtime::{HasWorker, fail, values};
use crate::syntax::{Medium, Source};
use angort_engine::error::suggest;
use angort_engine::vm::Vm;
use angort_engine::{Result, source};
use std::io::Read;
use std::path::{Path, PathBuf};

/// Packages of earlier versions, whose words are now always there.
const ABSORBED: &[&str] = &["parallel", "file", "lang"];

words! {
    ": import:" "\"name\" --" "Loads packages, separated by commas, so that their words need no prefix."
        "import: math, mapping  12 18 gcd . ==> 6" => reading(|c| load_named(c, true));
    ": use:" "\"name\" --" "Loads packages whose words are to be written as `package:word`."
        "use: collect  DEFINED: Hash . collect:Hash . ==> 0 #Hash" => reading(|c| load_named(c, false));
    "Package classMethod: new" "s Package -- pkg" "Makes a package, without loading it."
        "\"tools\" Package new . ==> #tools" => reading(new_package);
    "Package method: load" "pkg --" "Reads the package's file; a built-in one needs none."
        "math load 1 . ==> 1" => reading(|c| c.pop_word(known::PACKAGE).and_then(|package| load(c, package)));
}

pub mod files {
    use super::*;

    words! {
        "String method: load" "s -- ..." "Interprets a file, found here or in a folder of `OFORTH_PATH`."
            "\"a.of\" File new dup open( File.WRITE ) \"1 .\" << close  \"a.of\" load ==> 1"
            => reading(|c| c.pop_name().and_then(|name| load_file(c, &name, false)));
        ": file:" "\"name\" -- ..." "Interprets a file, named from the folder of the file being read."
            "\"b.of\" File new dup open( File.WRITE ) \"2 .\" << close  file: b.of ==> 2"
            => reading(|c| c.name().and_then(|name| load_file(c, name.text(), true)));
    }

    fn load_file(c: &mut Compiler, name: &str, is_beside: bool) -> Result<()> {
        let beside = c.reader.sources.iter().rev().find_map(|nested| nested.source.folder.clone());
        let mut folders = search_folders(c.vm);
        if let Some(folder) = beside {
            folders.insert(if is_beside { 0 } else { folders.len() }, folder);
        }
        let found = folders.iter().map(|folder| folder.join(name)).find(|path| path.exists());
        let source = file_source(c.vm, &found.unwrap_or_else(|| name.into()))?;
        c.include(source).map(drop)
    }
}

fn search_folders(vm: &Vm) -> Vec<PathBuf> {
    [PathBuf::new()].into_iter().chain(vm.system().settings.paths.iter().cloned()).collect()
}

pub fn file_source(vm: &Vm, path: &Path) -> Result<Source> {
    let failure = |error| fail(format!("cannot read {}: {error}", path.display()));
    let mut file = std::fs::File::open(path).map_err(failure)?;
    let mut bytes = Vec::new();
    while file.by_ref().take(1 << 20).read_to_end(&mut bytes).map_err(failure)? > 0 {
        vm.heap().check_text(bytes.len())?;
    }
    let mut source = Source::new(&path.to_string_lossy(), Medium::File, &source::decode(&bytes));
    source.folder = path.parent().map(Path::to_owned);
    Ok(source)
}

fn package_file(c: &Compiler, name: &str) -> Option<PathBuf> {
    let beside = c.reader.sources.iter().rev().find_map(|nested| nested.source.folder.clone());
    let folders = search_folders(c.vm).into_iter().chain(beside);
    let folders = folders.flat_map(|folder| [folder.clone(), folder.join("packs")]);
    let mut files = folders.map(|folder| folder.join(format!("{name}.pkg")));
    if c.vm.is_sandboxed() { None } else { files.find(|file| file.is_file()) }
}

/// The built-in packages, and those in the folders that are searched.
pub fn package_names(vm: &Vm) -> Vec<String> {
    let mut names: Vec<_> = PACKAGES.iter().map(|package| package.name.to_owned()).collect();
    let folders = if vm.is_sandboxed() { Vec::new() } else { search_folders(vm) };
    for folder in folders.iter().flat_map(|folder| [folder.join("."), folder.join("packs")]) {
        let files = std::fs::read_dir(folder).into_iter().flatten().flatten();
        names.extend(
            files.filter_map(|file| {
                Some(file.file_name().to_str()?.strip_suffix(".pkg")?.to_owned())
            }),
        );
    }
    names.sort_unstable();
    names.dedup();
    names
}

fn missing(name: &str) -> angort_engine::Error {
    let looked =
        format!("{name}.pkg is looked for here, in OFORTH_PATH, and in their 'packs' folders");
    let help = suggest(name, PACKAGES.iter().map(|package| package.name)).unwrap_or(looked);
    fail(format!("there is no package '{name}'")).with_help(help)
}

fn define_package(c: &mut Compiler, name: &str) -> Result<Id> {
    c.vm.dictionary().define(name, known::OFORTH, Kind::Package(Default::default()))
}

fn new_package(c: &mut Compiler) -> Result<()> {
    c.vm.stack.pop()?;
    let name = c.pop_name()?;
    let package = define_package(c, &name)?;
    c.vm.push_checked(values::word(package))
}

/// Reads one name, and has any others read once that package has loaded.
fn load_named(c: &mut Compiler, imports: bool) -> Result<()> {
    let name = c.name()?;
    let importer = c.reader.package;
    let name = name.text();
    let known = c.vm.dictionary().find_package(name);
    let is_loaded = known.is_some_and(|id| c.vm.dictionary()[id].origin == Origin::Program);
    let package = match package_file(c, name).filter(|_| !is_loaded && name != "oforth") {
        Some(_) => {
            let package = define_package(c, name)?;
            c.run(Instr::word(package));
            c.run(Instr::Native(Native::Reading(|c| {
                c.pop_word(known::PACKAGE).and_then(|id| load(c, id))
            })));
            package
        }
        None => known
            .or(ABSORBED.contains(&name).then_some(known::OFORTH))
            .ok_or_else(|| missing(name))?,
    };
    match &mut c.vm.dictionary()[if imports { importer } else { package }].kind {
        Kind::Package(importer) if imports && !importer.imports.contains(&package) => {
            importer.imports.push(package)
        }
        Kind::Package(package) if !imports && importer == known::OFORTH => package.is_used = true,
        _ => {}
    }
    if c.accept(',') {
        let rest: fn(&mut Compiler) -> _ =
            if imports { |c| load_named(c, true) } else { |c| load_named(c, false) };
        c.run(Instr::Native(Native::Reading(rest)));
    }
    Ok(())
}

fn load(c: &mut Compiler, package: Id) -> Result<()> {
    let (name, origin) = {
        let word = &c.vm.dictionary()[package];
        (word.name.clone(), word.origin)
    };
    if origin == Origin::Program {
        let source = file_source(c.vm, &package_file(c, &name).ok_or_else(|| missing(&name))?)?;
        c.include(source)?.loads = Some(package);
        c.reader.package = package;
    }
    Ok(())
}
