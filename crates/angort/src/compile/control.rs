//! Conditions, loops and exception handlers.

use super::Compiler;
use crate::syntax::lexer::Token;
use crate::syntax::syntax_error;
use angort_engine::code::{Builder, Catch, Label, Loop, Op};
use angort_engine::source::Span;
use angort_engine::symbols::Symbol;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result};

/// A construct that has been opened.
pub struct Control {
    kind: Kind,
    span: Span,
}

enum Kind {
    /// With the place that its latest part jumps to.
    If(Label),
    Cases {
        end: Label,
    },
    Loop {
        start: Label,
        end: Label,
        each: Option<Loop>,
    },
    /// `body` is the place kept for the end of the covered code, which needs all the catches.
    Try {
        end: Label,
        catches: Vec<(Option<Symbol>, Label)>,
        body: Option<usize>,
    },
}

impl Control {
    pub fn unclosed(&self) -> Error {
        self.lacks(self.closer())
    }

    fn lacks(&self, closer: &str) -> Error {
        syntax_error(format!("this '{}' has no '{closer}'", self.span.text())).at(&self.span)
    }

    fn opener(&self) -> &'static str {
        match self.kind {
            Kind::If(_) => "if",
            Kind::Cases { .. } => "cases",
            Kind::Loop { .. } => "{",
            Kind::Try { .. } => "try",
        }
    }

    fn closer(&self) -> &'static str {
        match self.kind {
            Kind::If(_) => "then",
            Kind::Cases { .. } => "otherwise",
            Kind::Loop { .. } => "}",
            Kind::Try { .. } => "endtry",
        }
    }
}

/// The error for a word that does not fit the innermost open construct.
fn misplaced(word: &str, opener: &str, open: &[Control]) -> Error {
    if let Some((innermost, outer)) = open.split_last()
        && outer.iter().any(|control| control.opener() == opener)
    {
        let is_case = innermost.opener() == "if" && word == "otherwise";
        let closer = if is_case { "case" } else { innermost.closer() };
        return innermost.lacks(closer).with_help(format!("it is still open at the next '{word}'"));
    }
    let help = open.last().map(|control| {
        let place = control.span.locate();
        format!(
            "the '{}' at line {}, column {} is still open",
            control.span.text(),
            place.line,
            place.column
        )
    });
    syntax_error(format!("'{word}' has no '{opener}' to go with")).with_help(help)
}

impl Compiler {
    /// False if the token is no control word.
    pub(super) fn control_word(&mut self, vm: &mut Vm, token: &Token) -> Result<bool> {
        let word = token.text();
        if word == "each" && !self.lexer().accept("{") {
            return Err(self.next_token(vm)?.unexpected("'{' after 'each'"));
        }
        let caught = if word == "catch" { self.caught_symbols(vm, token)? } else { vec![None] };
        let function = self.function(vm);
        let (code, controls) = (&mut function.code, &mut function.controls);
        if let Some(kind) = open(code, word) {
            controls.push(Control { kind, span: token.span.clone() });
            return Ok(true);
        }
        match word {
            "else" | "then" | "case" | "otherwise" => continue_choice(code, controls, word)?,
            "}" => close_loop(code, controls)?,
            "leave" | "ifleave" => leave(code, controls, word)?,
            "catch" | "catchall" | "endtry" => continue_try(code, controls, word, caught)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The `:a,b` after `catch`.
    fn caught_symbols(&mut self, vm: &mut Vm, catch: &Token) -> Result<Vec<Option<Symbol>>> {
        if !self.lexer().accept(":") {
            return Err(self
                .next_token(vm)?
                .unexpected("':' and an exception's name after 'catch'"));
        }
        let mut symbols = Vec::new();
        while symbols.is_empty() || self.lexer().accept(",") {
            let (name, _) = self.name_after(vm, catch)?;
            symbols.push(Some(vm.symbol(name.text())));
        }
        Ok(symbols)
    }
}

/// Starts the construct that a word opens, if it opens one.
fn open(code: &mut Builder, word: &str) -> Option<Kind> {
    let end = code.label();
    Some(match word {
        "if" => {
            code.emit(Op::Branch { when: false, to: end });
            Kind::If(end)
        }
        "cases" => Kind::Cases { end },
        "{" | "each" => {
            let (start, each) = (code.label(), (word == "each").then(|| code.loop_id()));
            code.emit_all(each.map(|id| Op::StartLoop { id, visible: true }));
            code.emit(Op::Label(start));
            code.emit_all(each.map(|id| Op::Next { id, done: end }));
            Kind::Loop { start, end, each }
        }
        "try" => {
            code.emit(Op::Try);
            Kind::Try { end, catches: Vec::new(), body: None }
        }
        _ => return None,
    })
}

fn continue_choice(code: &mut Builder, controls: &mut Vec<Control>, word: &str) -> Result<()> {
    match (word, controls.as_mut_slice()) {
        ("else", [.., Control { kind: Kind::If(target), .. }]) => {
            let end = code.label();
            code.emit_all([Op::Jump(end), Op::Label(*target)]);
            *target = end;
        }
        ("then", [.., Control { kind: Kind::If(end), .. }])
        | ("otherwise", [.., Control { kind: Kind::Cases { end }, .. }]) => {
            code.emit(Op::Label(*end));
            controls.pop();
        }
        (
            "case",
            [.., Control { kind: Kind::Cases { end }, .. }, Control { kind: Kind::If(next), .. }],
        ) => {
            code.emit_all([Op::Jump(*end), Op::Label(*next)]);
            controls.pop();
        }
        ("case", open) => return Err(misplaced(word, "cases ... if", open)),
        ("otherwise", open) => return Err(misplaced(word, "cases", open)),
        (_, open) => return Err(misplaced(word, "if", open)),
    }
    Ok(())
}

fn close_loop(code: &mut Builder, controls: &mut Vec<Control>) -> Result<()> {
    let Some(Control { kind: Kind::Loop { start, end, each }, .. }) = controls.last() else {
        return Err(misplaced("}", "{", controls));
    };
    code.emit_all([Op::Repeat(*start), Op::Label(*end)]);
    if let Some(id) = each {
        code.emit(Op::EndLoop(*id));
    }
    controls.pop();
    Ok(())
}

fn leave(code: &mut Builder, controls: &[Control], word: &str) -> Result<()> {
    let end = controls.iter().rev().find_map(|control| match control.kind {
        Kind::Loop { end, .. } => Some(end),
        _ => None,
    });
    let end =
        end.ok_or_else(|| syntax_error(format!("'{word}' is not inside a loop of this function")))?;
    code.emit(if word == "leave" { Op::Jump(end) } else { Op::Branch { when: true, to: end } });
    Ok(())
}

/// `caught` is what a handler catches, where `None` is anything.
fn continue_try(
    code: &mut Builder,
    controls: &mut Vec<Control>,
    word: &str,
    caught: Vec<Option<Symbol>>,
) -> Result<()> {
    let Some(Control { kind: Kind::Try { end, catches, body }, .. }) = controls.last_mut() else {
        return Err(misplaced(word, "try", controls));
    };
    if word == "endtry" {
        let body = body.ok_or_else(|| syntax_error("a 'try' needs a 'catch' or 'catchall'"))?;
        // A named exception beats `catchall`, and a later handler an earlier one.
        catches.reverse();
        catches.sort_by_key(|(exception, _)| exception.is_none());
        code.fill(body, Op::EndTry(Catch::Exceptions(std::mem::take(catches))));
        code.emit(Op::Label(*end));
        controls.pop();
    } else {
        code.emit(Op::Jump(*end));
        body.get_or_insert_with(|| code.reserve());
        let handler = code.label();
        code.emit(Op::Label(handler));
        catches.extend(caught.into_iter().map(|exception| (exception, handler)));
    }
    Ok(())
}
