//! All of a text as tokens, for tools.
//!
//! A running program can change how it is read, by immediate words and by what it has defined. This
//! is how the built-in words read it.

use super::{Medium, Place, Source, numbers, possible_ends, quoted};
use angort_engine::source::split_line;
use angort_frontend::token::{Kind, Token, Tokens};

pub fn tokens(text: &str) -> Vec<Token> {
    let mut scanner = Scanner {
        source: Source::new("", Medium::File, text),
        line_starts: line_starts(text),
        tokens: Tokens::default(),
        open_braces: 0,
        after_colon: [false; 2],
        is_before_new_name: false,
        end_of_names: None,
    };
    while scanner.source.skip_space() {
        let start = scanner.offset();
        let kind = scanner.token();
        let end = scanner.offset();
        scanner.tokens.push(kind, start..end);
    }
    scanner.tokens.finish(text)
}

fn line_starts(text: &str) -> Vec<usize> {
    let mut starts = vec![0];
    let mut rest = text;
    while !rest.is_empty() {
        rest = split_line(rest).1;
        starts.push(text.len() - rest.len());
    }
    starts
}

struct Scanner {
    source: Source,
    line_starts: Vec<usize>,
    tokens: Tokens,
    /// In a JSON object, `:` defines nothing.
    open_braces: usize,
    /// Whether the last name, and the one before it, ended with a colon as defining words do.
    after_colon: [bool; 2],
    /// A function's name is read whole, whatever it starts with.
    is_before_new_name: bool,
    /// What closes the parameters, attributes or locals that are being declared.
    end_of_names: Option<&'static str>,
}

impl Scanner {
    fn offset(&self) -> usize {
        self.line_starts[self.source.position.line] + self.source.position.byte
    }

    fn token(&mut self) -> Kind {
        let is_being_defined = self.is_before_new_name;
        let name = self.source.name(!is_being_defined);
        let kind = if is_being_defined { Kind::Name } else { self.classify(&name) };
        if kind != Kind::Comment {
            self.after_colon = [name.text().ends_with(':'), self.after_colon[0]];
            self.is_before_new_name =
                name.text() == ":" && self.open_braces == 0 && !is_being_defined;
        }
        kind
    }

    /// Takes whatever else belongs to the token that starts with this name.
    fn classify(&mut self, name: &Place) -> Kind {
        match name.text() {
            "--" if let Some(end) = self.end_of_names => {
                if self.source.until(end).1 {
                    self.source.position.byte -= end.len();
                }
                Kind::Comment
            }
            "\\" | "//" | "--" | "#!" => {
                self.source.take_rest();
                Kind::Comment
            }
            "\"" => self.quoted('"'),
            "'" => self.quoted('\''),
            "0x" => self.digits(16),
            "0b" => self.digits(2),
            "#" | "$" => {
                if self.source.rest().starts_with(|c: char| !c.is_whitespace()) {
                    self.source.name(false);
                }
                Kind::Name
            }
            "(" | ")" | "[" | "]" | "{" | "}" | "," | ";" | "|" | ":" | "#[" | "@" | "->"
            | ":=" => {
                self.punctuation(name.text());
                Kind::Punctuation
            }
            text if numbers::is_number(text) => Kind::Number,
            text => {
                match possible_ends(text).next().filter(|end| numbers::is_number(&text[..*end])) {
                    Some(end) => {
                        self.source.position.byte = name.bytes.start + end;
                        Kind::Number
                    }
                    None => Kind::Name,
                }
            }
        }
    }

    fn punctuation(&mut self, mark: &str) {
        match mark {
            "{" => self.open_braces += 1,
            "}" => self.open_braces = self.open_braces.saturating_sub(1),
            "(" if self.after_colon[1] => self.end_of_names = Some(")"),
            "|" if self.end_of_names.is_none() => self.end_of_names = Some("|"),
            ")" | "|" | ";" => self.end_of_names = None,
            _ => {}
        }
    }

    fn quoted(&mut self, quote: char) -> Kind {
        let Some(length) = quoted::length(self.source.rest(), quote) else {
            self.source.take_rest();
            return Kind::OpenText;
        };
        let text = quoted::unescape(self.source.take(length).text());
        self.source.take(quote.len_utf8());
        match text {
            Ok(text) if quote == '"' || text.chars().count() == 1 => Kind::Text,
            _ => Kind::Invalid,
        }
    }

    fn digits(&mut self, base: u32) -> Kind {
        let after_prefix = self.source.position;
        if self.source.skip_space()
            && numbers::digits(self.source.name(false).text(), base).is_some()
        {
            return Kind::Number;
        }
        self.source.position = after_prefix;
        Kind::Invalid
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Kind::*;

    fn kinds(text: &str) -> Vec<(Kind, &str)> {
        let tokens = tokens(text).into_iter().filter(|token| token.kind != Space);
        tokens.map(|token| (token.kind, &text[token.bytes])).collect()
    }

    #[test]
    fn a_definition_is_divided_as_it_is_read() {
        let expected = [
            (Punctuation, ":"),
            (Name, "#f"),
            (Punctuation, "("),
            (Name, "a"),
            (Comment, "-- \"b\r\n"),
            (Punctuation, ")"),
            (Number, "0xF"),
            (Number, "1.5"),
            (Punctuation, "->"),
            (Name, "a"),
            (Name, "#\\"),
            (Text, "'''"),
            (Text, "\"é\\\"\""),
            (Invalid, "\"\\q\""),
            (Punctuation, ";"),
            (Comment, "-- )"),
            (OpenText, "\"dir/"),
        ];
        let text = ": #f( a -- \"b\r\n) 0xF 1.5->a #\\ ''' \"é\\\"\" \"\\q\"; -- )\n\"dir/";
        assert_eq!(kinds(text), expected);
    }

    #[test]
    fn any_text_is_covered() {
        let pieces = [
            ":", "f", "(", "--", ")", "|", "\"", "'", "\\", "0x", "#", "é", " ", "\n", "\r", "1",
            "{",
        ];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let text: String = (0..10).map(|_| pieces[random.usize(..pieces.len())]).collect();
            let joined: String =
                tokens(&text).into_iter().map(|token| &text[token.bytes]).collect();
            assert_eq!(joined, text);
        }
    }
}
