//! Words that act while compiling.

use super::{Compiler, Continuation};
use crate::runtime::{HasRuntime, help};
use crate::syntax::lexer::{Kind, Token};
use crate::syntax::syntax_error;
use angort_engine::code::Op;
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};

impl Compiler {
    /// False if the token is no directive.
    pub(super) fn directive(&mut self, vm: &mut Vm, token: &Token) -> Result<bool> {
        match token.text() {
            "include" | "includeifexists" | "require" => self.begin_load(vm, token)?,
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
                self.continuation = Some(Continuation::Condition(token.span.clone()));
                self.flush()?;
            }
            word @ ("elsecompileif" | "endcompileif") => {
                self.close_condition(word, word == "elsecompileif")?
            }
            "package" => self.open_package(vm, token)?,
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

    fn open_package(&mut self, vm: &mut Vm, keyword: &Token) -> Result<()> {
        let (name, _) = self.name_after(vm, keyword)?;
        let names = &mut vm.runtime_mut().names;
        let id = names.find_or_create(name.text().to_owned().into());
        names.open.push(id);
        names.space_mut(id).is_loaded = true;
        let mut inclusions = self.sources.iter_mut().filter_map(|source| source.inclusion.as_mut());
        if let Some(required) = inclusions.rfind(|inclusion| inclusion.open_namespaces.is_some()) {
            required.package = Some(id);
        }
        Ok(())
    }
}
