//! A whole text as tokens, for tools: nothing is left out, and nothing is an error.

use super::lexer::{self, Kind as Scanned};
use super::literals;
use angort_engine::source::split_line;
use angort_frontend::token::{Kind, Token, Tokens};

pub fn tokens(source: &str) -> Vec<Token> {
    let mut tokens = Tokens::default();
    // The open heredoc's first line, and where that starts.
    let mut heredoc: Option<(&str, usize)> = None;
    let mut unread = source;
    while !unread.is_empty() {
        let start = source.len() - unread.len();
        let (line, rest) = split_line(unread);
        unread = rest;
        match heredoc {
            Some((marker, opening)) if marker == line => {
                tokens.push(Kind::Text, opening..start + line.len());
                heredoc = None;
            }
            Some(_) => {}
            None if lexer::opens_heredoc(line) => heredoc = Some((line, start)),
            None => push_line(&mut tokens, line, start),
        }
    }
    if let Some((_, opening)) = heredoc {
        tokens.push(Kind::OpenText, opening..source.len());
    }
    tokens.finish(source)
}

fn push_line(tokens: &mut Tokens, line: &str, offset: usize) {
    let mut rest = lexer::skip_space(line);
    while !rest.is_empty() {
        let start = offset + line.len() - rest.len();
        let (kind, length) = first_token(rest);
        tokens.push(kind, start..start + length);
        rest = lexer::skip_space(&rest[length..]);
    }
}

fn first_token(text: &str) -> (Kind, usize) {
    match lexer::scan(text) {
        Ok((Scanned::End, _)) => (Kind::Comment, text.len()),
        Ok((Scanned::Number(_), length)) => (Kind::Number, length),
        Ok((Scanned::Text(_), length)) => (Kind::Text, length),
        Ok((Scanned::Name, length)) => (Kind::Name, length),
        Ok((Scanned::Punctuation, length)) => (Kind::Punctuation, length),
        Err(_) if text.starts_with(['"', '\'']) => match literals::string_length(text) {
            Some(length) => (Kind::Invalid, length),
            None => (Kind::OpenText, text.len()),
        },
        Err((_, bytes)) => (Kind::Invalid, bytes.end),
    }
}

#[cfg(test)]
mod tests {
    use super::Kind::*;
    use super::*;

    fn pieces(source: &str) -> Vec<(Kind, &str)> {
        let tokens = tokens(source).into_iter().filter(|token| token.kind != Space);
        tokens.map(|token| (token.kind, &source[token.bytes])).collect()
    }

    #[test]
    fn a_line_divides_as_the_compiler_reads_it() {
        assert_eq!(
            pieces("?a-1 1e+3!+b '#'# it's"),
            [
                (Punctuation, "?"),
                (Name, "a-1"),
                (Number, "1e+3"),
                (Punctuation, "!+"),
                (Name, "b"),
                (Text, "'#'"),
                (Comment, "# it's"),
            ]
        );
    }

    #[test]
    fn a_heredoc_is_one_token() {
        assert_eq!(pieces("--A\r\n'#\n--A\n1"), [(Text, "--A\r\n'#\n--A"), (Number, "1")]);
        assert_eq!(pieces("1\n--A\n--AB\n"), [(Number, "1"), (OpenText, "--A\n--AB\n")]);
    }

    #[test]
    fn a_mistake_spoils_only_its_own_token() {
        assert_eq!(
            pieces("3-2 'a\\q\\'b' “ x \"open\\q\ny"),
            [
                (Invalid, "3-2"),
                (Invalid, "'a\\q\\'b'"),
                (Invalid, "“"),
                (Name, "x"),
                (OpenText, "\"open\\q"),
                (Name, "y"),
            ]
        );
    }

    #[test]
    fn every_short_text_is_covered() {
        let parts =
            ["", "0x", "1", "-", ".", "e+", "l", "€", "'", "\\", "#", "\r", "\u{feff}", "?"];
        for number in 0..parts.len().pow(4) {
            let part = |place| parts[number / parts.len().pow(place) % parts.len()];
            let source: String = (0..4).map(part).collect();
            let joined: String = tokens(&source).into_iter().map(|it| &source[it.bytes]).collect();
            assert_eq!(joined, source);
        }
    }
}
