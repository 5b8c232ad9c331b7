//! `include`, `includeifexists` and `require`.

use super::sources::{Inclusion, Source};
use super::{Compiler, Continuation};
use crate::runtime::{HasRuntime, search_path};
use crate::syntax::lexer::{Kind, Token};
use angort_engine::code::Op;
use angort_engine::source::Span;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};

/// Reached only by files that include one another.
const DEEPEST_INCLUSION: usize = 200;

/// An `include`, `includeifexists` or `require`, waiting for the code before it to run.
pub struct Load {
    directive: Token,
    file: String,
    span: Span,
}

/// The original's packages that work here, but are not bundled.
const ORIGINAL_PACKAGES: [&str; 6] = ["ansiterm", "opts", "parse", "svg", "tex", "xmlgen"];

fn where_to_find(file: &str, search_path: &str) -> String {
    let name = file.strip_suffix(".ang").unwrap_or(file);
    if !ORIGINAL_PACKAGES.contains(&name) {
        return format!("the search path is {search_path}");
    }
    format!(
        "{name}.ang comes with the original Angort: copy it from anglibs/ at \
         https://github.com/jimfinnis/angort to the search path, which is {search_path}"
    )
}

impl Compiler {
    pub(super) fn begin_load(&mut self, vm: &mut Vm, directive: &Token) -> Result<()> {
        let name = self.next_token(vm)?;
        let Kind::Text(file) = name.kind else {
            return Err(name.unexpected("a file name in quotes"));
        };
        let load = Load { directive: directive.clone(), file, span: name.span };
        self.continuation = Some(Continuation::Load(load));
        self.flush()
    }

    pub(super) fn load_file(
        &mut self,
        vm: &mut Vm,
        Load { directive, file, span }: Load,
    ) -> Result<()> {
        let is_require = directive.text() == "require";
        let (package, file) = file.split_once(':').filter(|_| is_require).unwrap_or(("", &file));
        let names = &vm.runtime().names;
        if let Some(id) = names.find_space(package).filter(|id| names.space(*id).is_loaded) {
            self.code(vm).emit(Op::Const(Value::handle(id.0)));
            return Ok(());
        }
        if self.sources.len() > DEEPEST_INCLUSION {
            let message = format!("files include one another more than {DEEPEST_INCLUSION} deep");
            return Err(Error::exception("ex$badinc", message).at(&span));
        }
        let mut source = match self.find_source(vm, file).map_err(|error| error.at(&span))? {
            Some(source) => source,
            None if directive.text() == "includeifexists" => return Ok(()),
            None => {
                let help = where_to_find(file, &vm.runtime().search_path);
                let error =
                    Error::exception("ex$notfound", format!("cannot find the file '{file}'"));
                return Err(error.with_help(help).at(&span));
            }
        };
        let names = &mut vm.runtime_mut().names;
        let was_private = names.defining_private;
        let open_namespaces = is_require.then_some(names.open.len());
        if is_require {
            names.defining_private = false;
        }
        source.inclusion = Some(Inclusion { was_private, open_namespaces, package: None, span });
        source.inherited_functions = self.functions.len().max(1);
        self.load(source);
        Ok(())
    }

    /// A file wins over a bundled source of the same name.
    fn find_source(&self, vm: &Vm, file: &str) -> Result<Option<Source>> {
        let runtime = vm.runtime();
        let beside = self.sources.last().and_then(|source| source.folder.as_deref());
        let path = if vm.is_sandboxed() { None } else { search_path::find_file(vm, file, beside) };
        match (path, runtime.bundled.iter().find(|(name, _)| name == file)) {
            (Some(path), _) => Source::read(&path).map(Some),
            (_, Some((name, text))) => Ok(Some(Source::new(name, *text))),
            _ => vm.require_access("read files").map(|()| None),
        }
    }
}
