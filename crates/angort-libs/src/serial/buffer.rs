//! Buffers of bytes, and the binary numbers in them.

use angort::{Context, Error, HostType, Library, Result, Value};

#[derive(Clone)]
pub struct Buffer(pub Vec<u8>);

impl HostType for Buffer {
    const NAME: &str = "SerialBuffer";

    fn is_iterable(&self) -> bool {
        true
    }

    fn item(&mut self, index: usize, _: &mut Context) -> Result<Option<Value>> {
        Ok(self.0.get(index).map(|byte| i32::from(*byte).into()))
    }

    fn length(&self) -> Option<usize> {
        Some(self.0.len())
    }

    fn extra_bytes(&self) -> usize {
        self.0.len()
    }
}

impl Buffer {
    fn at(&mut self, index: i64) -> Result<&mut u8> {
        let length = self.0.len();
        usize::try_from(index).ok().and_then(|index| self.0.get_mut(index)).ok_or_else(|| {
            Error::new("ex$outofrange", format!("a buffer of {length} bytes has no byte {index}"))
        })
    }
}

/// One letter of a format.
struct Field {
    letter: char,
    is_big_endian: bool,
}

fn fields(format: &str) -> impl Iterator<Item = Field> {
    let mut is_big_endian = false;
    format.chars().filter_map(move |letter| {
        match letter {
            '<' | '>' => is_big_endian = letter == '>',
            ' ' | ',' => {}
            _ => return Some(Field { letter, is_big_endian }),
        }
        None
    })
}

macro_rules! formats {
    ($($letter:literal: $type:ty),*) => {
        impl Field {
            fn unknown(&self) -> Error {
                let (letter, known) = (self.letter, String::from_iter([$($letter),*]));
                Error::new("ex$badparam", format!("a format has the letters {known}, not '{letter}'"))
            }

            fn read(&self, cx: &mut Context, rest: &mut &[u8]) -> Result<Value> {
                let short = || Error::new("ex$outofrange", "the format is longer than the buffer");
                match self.letter {
                    $($letter => {
                        let bytes;
                        (bytes, *rest) = rest.split_first_chunk().ok_or_else(short)?;
                        cx.value(match self.is_big_endian {
                            true => <$type>::from_be_bytes(*bytes),
                            false => <$type>::from_le_bytes(*bytes),
                        })
                    })*
                    _ => Err(self.unknown()),
                }
            }

            fn write(&self, cx: &mut Context, value: &Value, bytes: &mut Vec<u8>) -> Result<()> {
                match self.letter {
                    $($letter => cx.get(value).map(|number: $type| match self.is_big_endian {
                        true => bytes.extend(number.to_be_bytes()),
                        false => bytes.extend(number.to_le_bytes()),
                    }),)*
                    _ => Err(self.unknown()),
                }
            }
        }
    };
}

formats!('b': u8, 'c': i8, 'i': i16, 'w': u16, 'l': i32, 'u': u32, 'f': f32, 'd': f64);

fn parse(cx: &mut Context, buffer: &Buffer, format: &str) -> Result<angort::List> {
    let (list, mut rest) = (cx.list(), &buffer.0[..]);
    fields(format).try_for_each(|field| list.push(field.read(cx, &mut rest)?))?;
    Ok(list)
}

fn pack(cx: &mut Context, numbers: Vec<Value>, format: &str) -> Result<Buffer> {
    let (wanted, found, mut bytes) = (fields(format).count(), numbers.len(), Vec::new());
    if wanted != found {
        let message = format!("the format is for {wanted} numbers, but the list has {found}");
        return Err(Error::new("ex$badparam", message));
    }
    fields(format).zip(&numbers).try_for_each(|(field, n)| field.write(cx, n, &mut bytes))?;
    Ok(Buffer(bytes))
}

pub fn declare(lib: &mut Library) {
    lib.host_type::<Buffer>();
    let help = "(size -- buffer) Makes a buffer of zeros. Buffers also work with len and each.";
    lib.word("mkbuf", help, |cx: &mut Context, size: usize| {
        cx.check_memory(size).map(|()| Buffer(vec![0; size]))
    })
    .example("3 serial$mkbuf each {i p} nl", "000");
    let help = "(index buffer -- byte) Reads a byte.";
    lib.word("get", help, |index: i64, buffer: &mut Buffer| buffer.at(index).copied())
        .example("0 1 serial$mkbuf serial$get .", "0");
    let help = "(number index buffer --) Writes a number's lowest eight bits.";
    lib.word("set", help, |number: i64, index: i64, buffer: &mut Buffer| {
        buffer.at(index).map(|byte| *byte = number as u8)
    })
    .example("1 serial$mkbuf !B -1 0 ?B serial$set 0 ?B serial$get .", "255");
    let help = "(buffer format -- list) Reads a number for each letter: c, i and l are signed 8, 16 \
        and 32 bits; b, w and u unsigned; f and d float and double. They are little-endian, or \
        big-endian after >.";
    lib.word("parse", help, parse)
        .example("[255,1,2] 'bbb' serial$pack 'ci' serial$parse show .", "[-1,513]");
    lib.word("pack", "(list format -- buffer) The reverse of parse.", pack)
        .example("[258] '>w' serial$pack each {i .}", "1\n2");
}
