//! From the bytes that a terminal sends to extended keys, whose numbers `console.of` names.

pub const ESCAPE: u8 = 27;

const CTRL: i64 = 1 << 22;
const ALT: i64 = 1 << 23;
const SHIFT: i64 = 1 << 24;
/// No real sequence is longer, so an endless one is cut off here.
const LONGEST_SEQUENCE: usize = 32;

/// The keys that are not characters, numbered beyond Unicode.
enum Special {
    Unknown = 1 << 21,
    Prior,
    Next,
    End,
    Home,
    Left,
    Up,
    Right,
    Down,
    Insert,
    Delete,
    /// The other function keys follow.
    F1,
}

/// The first key, and how many bytes it takes. `None` if more are needed and may come.
pub fn decode(bytes: &[u8], is_all: bool) -> Option<(i64, usize)> {
    let escape = (ESCAPE.into(), 1);
    match *bytes {
        [ESCAPE] => is_all.then_some(escape),
        [ESCAPE, ESCAPE, ..] => Some(escape),
        [ESCAPE, opener @ (b'[' | b'O'), ref rest @ ..] => {
            let gives_up = is_all || rest.len() >= LONGEST_SEQUENCE;
            let whole = sequence(rest).map(|(key, length)| (key, length + 2));
            whole.or(gives_up.then_some((ALT | i64::from(opener), 2)))
        }
        [ESCAPE, ref rest @ ..] => {
            decode(rest, is_all).map(|(key, length)| (ALT | key, length + 1))
        }
        [byte @ (1..=7 | 11 | 12 | 14..=26), ..] => Some((CTRL | i64::from(b'a' + byte - 1), 1)),
        _ => {
            let head = &bytes[..bytes.len().min(4)];
            let chunk = head.utf8_chunks().next()?;
            let is_unfinished =
                str::from_utf8(head).is_err_and(|error| error.error_len().is_none());
            match chunk.valid().chars().next() {
                Some(c) => Some((u32::from(c).into(), c.len_utf8())),
                None if is_unfinished && !is_all => None,
                None => {
                    Some((u32::from(char::REPLACEMENT_CHARACTER).into(), chunk.invalid().len()))
                }
            }
        }
    }
}

/// What follows `ESC [` or `ESC O`.
fn sequence(bytes: &[u8]) -> Option<(i64, usize)> {
    let function = |number: u8| Special::F1 as i64 + i64::from(number) - 1;
    // The Linux console has its own form for the first five function keys.
    if let [b'[', rest @ ..] = bytes {
        let number = Some(rest.first()?.wrapping_sub(b'@')).filter(|n| (1..=5).contains(n));
        return Some((number.map_or(Special::Unknown as i64, function), 2));
    }
    let last = bytes.iter().position(|byte| !(b' '..b'@').contains(byte))?;
    let parameters = String::from_utf8_lossy(&bytes[..last]);
    let mut numbers = parameters.split(';').map(|digits| digits.parse().unwrap_or(1u8));
    let key = match (bytes[last], numbers.next().unwrap_or(1)) {
        (b'A', _) => Special::Up as i64,
        (b'B', _) => Special::Down as i64,
        (b'C', _) => Special::Right as i64,
        (b'D', _) => Special::Left as i64,
        (b'H', _) | (b'~', 1 | 7) => Special::Home as i64,
        (b'F', _) | (b'~', 4 | 8) => Special::End as i64,
        (b'~', 2) => Special::Insert as i64,
        (b'~', 3) => Special::Delete as i64,
        (b'~', 5) => Special::Prior as i64,
        (b'~', 6) => Special::Next as i64,
        (b'Z', _) => SHIFT | i64::from(b'\t'),
        (letter @ b'P'..=b'S', _) => function(letter - b'O'),
        (b'~', code @ 11..=15) => function(code - 10),
        (b'~', code @ 17..=21) => function(code - 11),
        (b'~', code @ 23..=24) => function(code - 12),
        _ => Special::Unknown as i64,
    };
    let held = numbers.next().unwrap_or(1).saturating_sub(1);
    let masks = [(1, SHIFT), (2, ALT), (4, CTRL)].into_iter().filter(|(bit, _)| held & bit != 0);
    Some((masks.fold(key, |key, (_, mask)| key | mask), last + 1))
}
