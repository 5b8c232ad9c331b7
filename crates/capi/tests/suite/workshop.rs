//! A folder to compile into, and interpreters that look in it.

use angort::{Interpreter, Jit, Options};
use std::path::{Path, PathBuf};
use std::process::Command;

pub const C: [&str; 2] = ["cc", "-std=c99"];
pub const CPP: [&str; 2] = ["c++", "-std=c++17"];
pub const SHARED: &[&str] = &["-shared", "-fPIC", "-fvisibility=hidden"];
pub const HELLO: &str = "examples/plugins/hello/hello.c";

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// Where Cargo has put the workspace's shared libraries.
pub fn built() -> PathBuf {
    std::env::current_exe().unwrap().parent().unwrap().into()
}

pub struct Workshop(tempfile::TempDir);

impl Workshop {
    pub fn new() -> Workshop {
        Workshop(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    pub fn compile(
        &self,
        [compiler, standard]: [&str; 2],
        source: impl AsRef<Path>,
        output: &str,
        flags: &[&str],
    ) -> PathBuf {
        let mut command = Command::new(compiler);
        command.current_dir(repository());
        command.args([standard, "-Wall", "-Wextra", "-Werror", "-pedantic", "-Iinclude"]);
        command.arg(source.as_ref()).arg("-o").arg(self.path(output)).args(flags);
        let outcome = command.output().expect("these tests need a C and a C++ compiler");
        assert!(outcome.status.success(), "{}", String::from_utf8_lossy(&outcome.stderr));
        self.path(output)
    }

    pub fn add_rust_plugin(&self, name: &str) {
        let library = built().join(format!("lib{name}{}", std::env::consts::DLL_SUFFIX));
        std::os::unix::fs::symlink(library, self.path(&format!("{name}.angso"))).unwrap();
    }

    pub fn interpreter(&self, options: Options) -> Interpreter {
        let mut angort: Interpreter = options.build();
        angort.context().set_global("Folder", self.0.path().to_str().unwrap()).unwrap();
        angort.run("?Folder !searchpath").unwrap();
        angort
    }
}

pub fn tiers() -> [Options; 2] {
    [Jit::Never, Jit::Always].map(|jit| Options::new().jit(jit))
}

/// What a function leaves on the stack, or its error.
pub fn outcome(angort: &mut Interpreter, source: &str) -> String {
    angort.run("clear").unwrap();
    if let Err(error) = angort.run(&format!("({source})@")) {
        return format!("{}: {}", error.exception().unwrap_or("stopped"), error.message());
    }
    let mut stack = angort.stack();
    let values: Vec<_> = (0..stack.depth()).map(|_| stack.pop().unwrap()).collect();
    let shown = values.iter().rev().map(|value: &angort::Value| match value.as_str() {
        Some(text) => text.to_owned(),
        None => stack.show(value).unwrap(),
    });
    shown.collect::<Vec<_>>().join(" ")
}

/// Each outcome is as given, or starts so if that ends in an ellipsis.
pub fn expect(angort: &mut Interpreter, cases: &[(&str, &str)]) {
    let wrong = cases.iter().filter_map(|(source, wanted)| {
        let got = outcome(angort, source);
        let matches =
            wanted.strip_suffix("...").map_or(got == *wanted, |start| got.starts_with(start));
        (!matches).then(|| format!("{source}\n  wanted {wanted}\n  but got {got}\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}
