//! Programs that state what they must print, and the ways in which they state it.

use crate::repository::read;
use crate::{Agreement, Outcome, Program, Suite, Tally, check_each};
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, Default)]
pub struct Script {
    pub program: Program,
    /// What [`Notation::result`] must give.
    pub result: String,
    /// If there are any, the program must fail with a report that has each of them, and `result`
    /// is just its output.
    pub errors: Vec<String>,
}

/// Which differences of white space matter.
#[derive(Clone, Copy, Debug)]
pub enum Spacing {
    Exact,
    /// Not those at the end of a line or of the text.
    TrimmedEnds,
    /// Any run of white space is as good as another.
    Loose,
}

impl Spacing {
    pub fn normalise(self, text: &str) -> String {
        match self {
            Spacing::Exact => text.into(),
            Spacing::TrimmedEnds => {
                text.trim_end().lines().map(str::trim_end).collect::<Vec<_>>().join("\n")
            }
            Spacing::Loose => text.split_whitespace().collect::<Vec<_>>().join(" "),
        }
    }
}

/// How some scripts state their results. A language may have several.
#[derive(Clone, Copy)]
pub struct Notation {
    /// What follows this, on any line, is a line of the result. Empty if there is none.
    pub marker: &'static str,
    /// What follows this is one of [`Script::errors`]. Empty if there is none.
    pub error_marker: &'static str,
    /// The text that a script's statement is compared with.
    pub result: fn(&Outcome) -> String,
    pub spacing: Spacing,
}

impl Notation {
    pub const PLAIN: Notation = Notation {
        marker: "",
        error_marker: "",
        result: Outcome::summary,
        spacing: Spacing::Exact,
    };

    /// Source with marked comments.
    pub fn text(&self, name: impl Into<String>, source: &str) -> Script {
        Script {
            program: Program::new(name, source),
            result: marked(source, self.marker).flat_map(|line| [line, "\n"]).collect(),
            errors: marked(source, self.error_marker).map(String::from).collect(),
        }
    }

    /// A file. Its result is in `NAME.out`, or else in its comments. `NAME.in` is its input.
    pub fn file(&self, path: &Path) -> Script {
        let mut script = self.text(path.display().to_string(), &read(path));
        script.program.path = Some(path.into());
        script.program.input = std::fs::read(path.with_extension("in")).unwrap_or_default();
        if path.with_extension("out").exists() {
            script.result = read(&path.with_extension("out"));
        }
        script
    }

    /// Files of scripts with marked comments, which blank lines divide.
    pub fn paragraphs(&self, paths: &[PathBuf]) -> Vec<Script> {
        let mut scripts = Vec::new();
        for path in paths {
            let mut line = 1;
            for source in read(path).split("\n\n") {
                scripts.push(self.text(format!("{}:{line}", path.display()), source));
                line += source.matches('\n').count() + 2;
            }
        }
        scripts
    }

    /// Files with a check on each line: code, the marker, and the result. Blank lines are skipped,
    /// and so are those that start with `comment`.
    pub fn lines(&self, paths: &[PathBuf], comment: &str) -> Vec<Script> {
        let mut scripts = Vec::new();
        for path in paths {
            for (number, line) in (1..).zip(read(path).lines()) {
                if line.is_empty() || line.starts_with(comment) {
                    continue;
                }
                let name = format!("{}:{number}", path.display());
                let Some((code, result)) = line.split_once(self.marker) else {
                    panic!("{name} has no result");
                };
                let program = Program::new(name, code);
                scripts.push(Script { program, result: result.trim().into(), errors: Vec::new() });
            }
        }
        scripts
    }

    /// The Markdown blocks that are fenced as `language`. The result of each is in an `output`
    /// block, if that comes next, or else in its comments.
    pub fn fenced(&self, pages: &[PathBuf], language: &str) -> Vec<Script> {
        let mut scripts = Vec::new();
        for page in pages {
            let blocks = fenced_blocks(&read(page));
            for (index, block) in blocks.iter().enumerate().filter(|(_, it)| it.kind == language) {
                let mut script =
                    self.text(format!("{}:{}", page.display(), block.line), &block.text);
                if let Some(output) = blocks.get(index + 1).filter(|next| next.kind == "output") {
                    script.result = output.text.clone();
                }
                scripts.push(script);
            }
        }
        scripts
    }

    fn verify(&self, script: &Script, outcome: &Outcome) -> Result<(), String> {
        let report = outcome.failure.as_ref().map_or("", |failure| &failure.report);
        // The report quotes the failing line, comment and all.
        let mentions = |text: &String| {
            report.lines().any(|line| line.split(self.error_marker).next().unwrap().contains(text))
        };
        if !script.errors.iter().all(mentions) {
            let got = if report.is_empty() { "no error" } else { report };
            return Err(format!("wanted the errors {:?}, but got\n{got}", script.errors));
        }
        let result =
            if script.errors.is_empty() { (self.result)(outcome) } else { outcome.output.clone() };
        let [wanted, got] = [&script.result, &result].map(|text| self.spacing.normalise(text));
        if wanted == got {
            Ok(())
        } else {
            Err(format!("wanted\n{wanted}\nbut got\n{got}\n{report}"))
        }
    }
}

fn marked<'a>(source: &'a str, marker: &'a str) -> impl Iterator<Item = &'a str> {
    let comments = source.lines().filter_map(move |line| line.split_once(marker));
    comments.filter(|_| !marker.is_empty()).map(|(_, text)| text.strip_prefix(' ').unwrap_or(text))
}

struct Block {
    line: usize,
    kind: String,
    text: String,
}

fn fenced_blocks(page: &str) -> Vec<Block> {
    let mut blocks = Vec::new();
    let mut lines = (1..).zip(page.lines());
    while let Some((line, opening)) = lines.next() {
        if let Some(kind) = opening.strip_prefix("```") {
            let inside = lines.by_ref().map(|(_, text)| text).take_while(|text| *text != "```");
            let text = inside.flat_map(|text| [text, "\n"]).collect();
            blocks.push(Block { line, kind: kind.into(), text });
        }
    }
    blocks
}

impl Suite {
    /// Each script gives its stated result, in every mode.
    pub fn check_scripts(&self, notation: &Notation, scripts: &[Script]) -> Tally {
        let name = |script: &Script| script.program.name.clone();
        Tally(check_each(scripts, name, |script| self.try_script(notation, script)))
    }

    /// As [`Suite::check_scripts`], for one script, and without panicking at a fault.
    pub fn try_script(&self, notation: &Notation, script: &Script) -> Result<Agreement, String> {
        let agreement = self.compare_both_forms(&script.program)?;
        notation.verify(script, &agreement.outcome)?;
        Ok(agreement)
    }

    pub(crate) fn compare_both_forms(&self, program: &Program) -> Result<Agreement, String> {
        let mut agreement = self.compare(program)?;
        if let Some(wrap) = self.wrap {
            let wrapped = Program { source: wrap(&program.source), path: None, ..program.clone() };
            let other = self.compare(&wrapped).map_err(|fault| format!("when wrapped, {fault}"))?;
            agreement.compiled_in.extend(other.compiled_in);
        }
        Ok(agreement)
    }
}
