//! Words that act while compiling.

use super::sources::{Inclusion, Source};
use super::{Compiler, Sequel};
use crate::runtime::{HasRuntime, help, search_path};
use crate::syntax::lexer::{Kind, Token};
use crate::syntax::syntax_error;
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

impl Compiler {
    /// False if the token is no directive.
    pub(super) fn directive(&mut self, vm: &mut Vm, token: &Token) -> Result<bool> {
        match token.text() {
            "include" | "includeifexists" | "require" => {
                let name = self.next_token(vm)?;
                let Kind::Text(file) = name.kind else {
                    return Err(name.unexpected("a file name in quotes"));
                };
                self.sequel =
                    Some(Sequel::Load(Load { directive: token.clone(), file, span: name.span }));
                self.flush()?;
            }
            "compileif" | "elsecompileif" | "endcompileif"
                if self.functions.len() > 1 || self.is_one_function =>
            {
                return Err(syntax_error(format!(
                    "'{}' cannot be used inside a function",
                    token.text()
                )));
            }
            "compileif" => {
                self.function(vm).check_closed()?;
                self.sequel = Some(Sequel::Condition(token.span.clone()));
                self.flush()?;
            }
            word @ ("elsecompileif" | "endcompileif") => {
                self.close_condition(word, word == "elsecompileif")?
            }
            "package" => {
                let name = self.name_after(vm, token)?.0.text().to_owned();
                let names = &mut vm.runtime_mut().names;
                let id = names.find_or_create(name.into());
                names.open.push(id);
                names.space_mut(id).is_loaded = true;
                let inclusions =
                    self.sources.iter_mut().rev().filter_map(|source| source.inclusion.as_mut());
                inclusions
                    .filter(|i| i.open_namespaces.is_some())
                    .take(1)
                    .for_each(|i| i.package = Some(id));
            }
            word @ ("private" | "public") => {
                vm.runtime_mut().names.defining_private = word == "private"
            }
            "with" => {
                let (name, span) = self.name_after(vm, token)?;
                let id = vm
                    .runtime()
                    .names
                    .require_space(name.text())
                    .map_err(|error| error.at(&span))?;
                vm.runtime_mut().names.with.push(id);
            }
            "endwith" => _ = vm.runtime_mut().names.with.pop(),
            "??" => {
                let name = self.next_token(vm)?;
                if name.kind == Kind::End {
                    return Err(name.unexpected("a word after '??'"));
                }
                let text = help::explain(vm, name.text());
                vm.console.write_output(text.as_bytes())?;
            }
            "sourceline" => {
                self.code(vm).emit(Op::Const(Value::integer(token.span.line.number.into())))
            }
            "global" | "const" => self.declaration(vm, token)?,
            _ => return Ok(false),
        }
        Ok(true)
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
                let help = format!("the search path is {}", vm.runtime().search_path);
                let error =
                    Error::exception("ex$notfound", format!("cannot find the file '{file}'"));
                return Err(error.with_help(help).at(&span));
            }
        };
        let names = &mut vm.runtime_mut().names;
        let (was_private, open_namespaces) =
            (names.defining_private, is_require.then_some(names.open.len()));
        names.defining_private &= !is_require;
        source.inclusion = Some(Inclusion { was_private, open_namespaces, package: None, span });
        source.inherited_functions = self.functions.len().max(1);
        self.load(source);
        Ok(())
    }

    /// A file wins over a bundled source of the same name.
    fn find_source(&self, vm: &Vm, file: &str) -> Result<Option<Source>> {
        let (runtime, beside) =
            (vm.runtime(), self.sources.last().and_then(|source| source.folder.as_deref()));
        let path = if vm.is_sandboxed() { None } else { search_path::find_file(vm, file, beside) };
        match (path, runtime.bundled.iter().find(|(name, _)| name == file)) {
            (Some(path), _) => Source::read(&path).map(Some),
            (_, Some((name, text))) => Ok(Some(Source::new(name, *text))),
            _ => vm.require_access("read files").map(|()| None),
        }
    }
}
