//! The lines that the prompt answers itself: `help` and `??name`.

use angort_frontend::{Frontend, Origin, help};

/// `None` if the line is for the language.
pub fn answer(language: &mut dyn Frontend, line: &str) -> Option<String> {
    let line = line.trim();
    let topic = line.strip_prefix("??").map(str::trim_start);
    if (topic.is_none() && line != "help")
        || language.is_unfinished()
        || language.origin(line) == Some(Origin::Program)
    {
        return None;
    }
    match topic {
        Some(name) if name.contains(char::is_whitespace) => None,
        Some("") => Some(overview(language)),
        Some(name) => Some(help::explain(name, &language.describe(name), || language.names())),
        None if has_help_word_with_topic(language) => None,
        None => Some(overview(language)),
    }
}

fn has_help_word_with_topic(language: &mut dyn Frontend) -> bool {
    let top = language.stack().last();
    let has_topic = top.is_some_and(|top| top.as_text().is_some() || top.as_symbol().is_some());
    has_topic && language.origin("help").is_some()
}

fn overview(language: &mut dyn Frontend) -> String {
    let descriptor = language.language();
    let mut text = format!(
        "{}\n\n  \
         ??name  explains a word, a keyword or a library\n  \
         Tab     completes a name, or a file's name in a string\n  \
         brk     stops in the debugger; after an error, shows the failed call\n  \
         Ctrl-C  stops what is running, or discards what is half entered\n  \
         {:<7} leaves, as does Ctrl-D\n",
        descriptor.introduction.trim_end(),
        descriptor.exit_word,
    );
    let libraries = language.libraries();
    for (row, names) in libraries.chunks(8).enumerate() {
        text += if row == 0 { "\nLibraries: " } else { "           " };
        text += &(names.join(" ") + "\n");
    }
    text
}
