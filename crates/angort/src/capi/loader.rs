//! Finding, checking and opening `.angso` files. None is ever closed: its code may be referred to
//! until the last value goes, and by its own threads after that.
#![allow(unsafe_code)]

use super::API;
use super::bridge::{Bridge, Caller, Native};
use crate::host::library::loadable;
use crate::runtime::libraries::Loadable;
use crate::runtime::{HasRuntime, Runtime, search_path};
use crate::{Library, Result};
use angort_abi::{Callback, Plugin};
use angort_engine::vm::Vm;
use libloading::os::unix::{Library as SharedLibrary, RTLD_LOCAL, RTLD_NOW};
use std::error::Error;
use std::fs::File;
use std::io::Read;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

/// A library's symbol names come early in its file.
const BYTES_EXAMINED: u64 = 4 << 20;
const FOR_THE_ORIGINAL: &str = "it was built for the original C++ Angort, and needs porting to \
    angort.h (see docs/plugins.md)";

/// The plugin that `library` means by `name`, which may start with folders.
pub fn find_plugin(vm: &mut Vm, name: &str) -> angort_engine::Result<Option<Loadable>> {
    if vm.is_sandboxed() {
        return Ok(None);
    }
    let file = format!("{name}.angso");
    let space = name.rsplit('/').next().unwrap_or(name);
    let earlier = Native::of(vm).plugins.get(space).cloned();
    let path = if space == name {
        let mut paths = search_path::folders(vm).map(|folder| folder.join(&file));
        earlier.clone().or_else(|| paths.find(|path| path.is_file()))
    } else {
        search_path::find_file(vm, &file, None)
    };
    let Some(path) = path else { return Ok(None) };
    let refuse = |why: String| {
        let message = format!("cannot load the plugin {}: {why}", path.display());
        angort_engine::Error::exception("ex$library", message)
    };
    let whole_path = match &earlier {
        Some(earlier) if *earlier == path => path.clone(),
        _ => path.canonicalize().map_err(|error| refuse(error.to_string()))?,
    };
    if earlier.as_ref() == Some(&whole_path) {
        return Ok(Some(loadable(space, |_| Ok(()))));
    }
    // Scripts name the original's own libraries by where they were built.
    if let Some(ours) = vm.runtime().libraries.iter().rfind(|library| library.name == space)
        && examine(&whole_path).is_ok_and(|start| is_original(&start))
    {
        return Ok(Some(ours.clone()));
    }
    if is_taken(vm.runtime(), space) {
        return Err(refuse(format!("there is already a library or namespace called '{space}'")));
    }
    let init = open(&whole_path).map_err(refuse)?;
    let name = space.to_owned();
    let declare = move |library: &mut Library| initialize(library, init, &name, &whole_path);
    Ok(Some(loadable(space, declare)))
}

fn is_taken(runtime: &Runtime, name: &str) -> bool {
    let space = runtime.names.find_space(name).map(|id| runtime.names.space(id));
    space.is_some_and(|space| space.is_declared || space.public_entries().next().is_some())
        || runtime.libraries.iter().any(|library| library.name == name)
}

fn initialize(library: &mut Library, init: Callback, name: &str, path: &Path) -> Result<()> {
    let bridge = Bridge::of(library.vm);
    let outer = bridge.library.replace(Some(library.id));
    let result = bridge.enter(Caller::Initializer, Some(library.vm), || {
        // SAFETY: the plugin was built for this version of the table, and no more of it.
        unsafe { init(&API, bridge.state, std::ptr::null_mut()) };
        Ok(())
    });
    bridge.library.set(outer);
    if result.is_ok() {
        Native::of(library.vm).plugins.insert(name.into(), PathBuf::from(path));
    } else {
        // Its words would run on whatever it failed to set up.
        for entry in library.vm.runtime_mut().names.space_mut(library.id).entries.values_mut() {
            entry.is_private = true;
        }
    }
    result
}

/// Whether the start of a library's file shows it to be a plugin for the original.
fn is_original(start: &[u8]) -> bool {
    let mentions = |name: &[u8]| start.windows(name.len()).any(|bytes| bytes == name);
    mentions(b"init\0")
        && (mentions(b"N6angort") || mentions(b"_angortlib_"))
        && !mentions(b"angort_plugin_entry\0")
}

fn open(path: &Path) -> Result<Callback, String> {
    let start = examine(path).map_err(|error| error.to_string())?;
    // Binding now makes a missing symbol an error here, and not a crash later.
    // SAFETY: loading runs the file's code, which a script outside a sandbox is trusted to do.
    let library = match unsafe { SharedLibrary::open(Some(path), RTLD_NOW | RTLD_LOCAL) } {
        Ok(library) => ManuallyDrop::new(library),
        Err(_) if is_original(&start) => return Err(FOR_THE_ORIGINAL.into()),
        Err(error) => return Err(system_reason(&error, path)),
    };
    // SAFETY: the symbol is taken only as an address.
    let entry = unsafe { library.get::<*const Plugin>(c"angort_plugin_entry") };
    let Some(entry) = entry.ok().map(|entry| *entry).filter(|entry| !entry.is_null()) else {
        let no_entry = "it is a library, but has no angort_plugin_entry (see ANGORT_PLUGIN)";
        return Err(if is_original(&start) { FOR_THE_ORIGINAL } else { no_entry }.into());
    };
    // SAFETY: every version of the entry starts with its version.
    let version = unsafe { entry.cast::<u32>().read() };
    if version != API.version {
        let ours = API.version;
        return Err(format!(
            "it was built for ABI version {version}, but this Angort has version {ours}"
        ));
    }
    // SAFETY: it is this version's.
    let plugin = unsafe { entry.read() };
    if plugin.api_size > API.size {
        return Err("it was built for a newer Angort, with functions that this one lacks".into());
    }
    plugin.init.ok_or_else(|| "its initializer is NULL".into())
}

fn system_reason(error: &libloading::Error, path: &Path) -> String {
    let reason = error.source().unwrap_or(error).to_string();
    reason.strip_prefix(&format!("{}: ", path.display())).unwrap_or(&reason).into()
}

/// The start of the file, unless it is plainly no library.
fn examine(path: &Path) -> std::io::Result<Vec<u8>> {
    let (file, mut start) = (File::open(path)?, Vec::new());
    (&file).take(BYTES_EXAMINED).read_to_end(&mut start)?;
    if cfg!(target_os = "linux") && !start.starts_with(b"\x7fELF") {
        return Err(std::io::Error::other("it is not a shared library"));
    }
    // The system's loader crashes on a file that is cut short.
    if least_length(&start) > Some(file.metadata()?.len()) {
        return Err(std::io::Error::other("the file is incomplete"));
    }
    Ok(start)
}

/// Where an ELF file's section table starts, which is after all that gets loaded.
fn least_length(header: &[u8]) -> Option<u64> {
    match header.strip_prefix(b"\x7fELF")? {
        [1, 1, ..] => Some(u32::from_le_bytes(*header.get(0x20..)?.first_chunk()?).into()),
        [2, 1, ..] => Some(u64::from_le_bytes(*header.get(0x28..)?.first_chunk()?)),
        _ => None,
    }
}
