//! Numbers and collections as bytes, in the machine's own order.
//!
//! A collection is a 32-bit count and then its items, or its keys and values. Each of those starts
//! with four letters for its type, and a string among them ends with a zero byte. The original
//! reads and writes the same files.

use super::{File, reader};
use crate::walk::{self, Step};
use angort::{Context, Error, Library, Result, Value};
use angort_engine::raw_bytes;

type Tag = [u8; 4];

pub fn declare(lib: &mut Library, input: &File) {
    lib.word(
        "write",
        "(value file --) Writes a string as it is, and a number, list or hash in binary.",
        |cx: &mut Context, value: Value, file: Value| {
            let file = File::Output.unless_given(cx, &file)?;
            match value.as_str() {
                Some(text) => file.write(cx, &raw_bytes::encode(text)),
                None => {
                    walk::serialise(cx, &value, encode).and_then(|bytes| file.write(cx, &bytes))
                }
            }
        },
    )
    .example("'two\\nlines' none io$write", "two\nlines");
    let help = "(file -- list) Reads a list that write wrote.";
    reader(lib, input, "readlist", help, |cx, file| decode(cx, file, *b"LIST")).example(
        "'a' 'w+' io$open !F [1,[2]] ?F io$write ?F io$rewind ?F io$readlist show .",
        "[1,[2]]",
    );
    let help = "(file -- hash) Reads a hash that write wrote.";
    reader(lib, input, "readhash", help, |cx, file| decode(cx, file, *b"HASH"))
        .example("'a' 'w+' io$open !F [% `k 1] ?F io$write ?F io$rewind ?F io$readhash ?`k .", "1");

    macro_rules! numbers {
        ($($suffix:literal, $type:ty, $taken:ty, $what:literal, $sample:literal;)*) => {$(
            let example = concat!(
                "'a' 'w+' io$open !F ", $sample, " ?F io$write", $suffix,
                " ?F io$rewind ?F io$read", $suffix, " ."
            );
            let help = concat!("(number file --) Writes ", $what, ".");
            lib.word(concat!("write", $suffix), help, |cx: &mut Context, n: $taken, file: Value| {
                File::Output.unless_given(cx, &file)?.write(cx, &(n as $type).to_ne_bytes())
            })
            .example(example, $sample);
            let help = concat!("(file -- number) Reads ", $what, ", or gives none at the end.");
            reader(lib, input, concat!("read", $suffix), help, |cx, file| {
                let bytes = file.read(cx, size_of::<$type>())?;
                cx.value(bytes.try_into().ok().map(<$type>::from_ne_bytes))
            })
            .example(example, $sample);
        )*};
    }
    numbers! {
        "8", i8, i64, "a signed byte", "-5";
        "u8", u8, i64, "an unsigned byte", "250";
        "16", i16, i64, "a signed 16-bit integer", "-300";
        "u16", u16, i64, "an unsigned 16-bit integer", "60000";
        "32", i32, i64, "a signed 32-bit integer", "-70000";
        "u32", u32, i64, "an unsigned 32-bit integer", "70000";
        "64", i64, i64, "a signed 64-bit integer", "-70000";
        "float", f32, f32, "a 32-bit float", "1.250000";
        "double", f64, f64, "a 64-bit float", "6.500000";
    }
}

fn encode(cx: &mut Context, step: Step, bytes: &mut Vec<u8>) -> Result<()> {
    let Step::Enter { value, key, depth, .. } = step else { return Ok(()) };
    if let Some(key) = key {
        if key.as_list().is_some() || key.as_hash().is_some() {
            return Err(Error::new("ex$notsup", "cannot write a hash whose key is a collection"));
        }
        encode_one(cx, key, true, bytes)?;
    }
    encode_one(cx, value, depth > 0, bytes)
}

/// Of a collection, only the count.
fn encode_one(cx: &mut Context, value: &Value, is_part: bool, bytes: &mut Vec<u8>) -> Result<()> {
    let mut put = |tag: &Tag, body: &[u8]| {
        bytes.extend(tag.iter().filter(|_| is_part).chain(body));
        Ok(())
    };
    match &*value.type_name() {
        "integer" => put(b"INTG", &cx.get::<i32>(value)?.to_ne_bytes()),
        "long" => put(b"INTL", &cx.get::<i64>(value)?.to_ne_bytes()),
        "float" => put(b"FLOT", &cx.get::<f32>(value)?.to_ne_bytes()),
        "double" => put(b"DFLT", &cx.get::<f64>(value)?.to_ne_bytes()),
        "list" => put(b"LIST", &(cx.get::<angort::List>(value)?.len() as u32).to_ne_bytes()),
        "hash" => put(b"HASH", &(cx.get::<angort::Hash>(value)?.len() as u32).to_ne_bytes()),
        "none" if is_part => put(b"NONE", &[]),
        name @ ("string" | "symbol") => {
            let mut text: String = cx.get(value)?;
            if is_part && text.contains('\0') {
                let message = "cannot write a collection that holds a string with a zero byte";
                return Err(Error::new("ex$notsup", message));
            }
            text.extend(is_part.then_some('\0'));
            put(if name == "string" { b"STRN" } else { b"SYMB" }, &raw_bytes::encode(&text))
        }
        name => Err(Error::new("ex$notsup", format!("cannot write a value of type {name}"))),
    }
}

fn corrupt(file: &File, problem: &str) -> Error {
    Error::new("ex$corrupt", format!("cannot read a collection from {}: {problem}", file.name()))
}

fn take<const N: usize>(cx: &mut Context, file: &File) -> Result<[u8; N]> {
    file.read(cx, N)?.try_into().map_err(|_| corrupt(file, "the file ends too soon"))
}

fn take_text(cx: &mut Context, file: &File) -> Result<String> {
    let mut bytes = Vec::new();
    while let [byte @ 1..=255] = take(cx, file)? {
        bytes.push(byte);
        cx.check_memory(bytes.len())?;
    }
    cx.check_memory(raw_bytes::decoded_size(&bytes))?;
    Ok(raw_bytes::decode(&bytes).into_owned())
}

/// A value, and how many parts are to follow it.
fn decode_one(cx: &mut Context, file: &File, tag: Tag) -> Result<(Value, u64)> {
    let count = |cx: &mut Context| take(cx, file).map(u32::from_ne_bytes).map(u64::from);
    Ok(match &tag {
        b"INTG" => (i32::from_ne_bytes(take(cx, file)?).into(), 0),
        b"INTL" => (i64::from_ne_bytes(take(cx, file)?).into(), 0),
        b"FLOT" => (f32::from_ne_bytes(take(cx, file)?).into(), 0),
        b"DFLT" => (f64::from_ne_bytes(take(cx, file)?).into(), 0),
        b"STRN" => (take_text(cx, file).and_then(|text| cx.value(text))?, 0),
        b"SYMB" => (take_text(cx, file).map(|name| cx.symbol(&name))?, 0),
        b"NONE" => (Value::NONE, 0),
        b"LIST" => (cx.list().into(), count(cx)?),
        b"HASH" => (cx.hash().into(), count(cx)? * 2),
        _ => return Err(corrupt(file, "this is not what io$write writes")),
    })
}

fn decode(cx: &mut Context, file: &File, tag: Tag) -> Result<Value> {
    let (root, parts) = decode_one(cx, file, tag)?;
    // Each unfinished collection, with the parts that it lacks and a key that awaits its value.
    let mut open = vec![(root.clone(), parts, None)];
    while let Some((collection, lacking, key)) = open.last_mut() {
        if *lacking == 0 {
            open.pop();
            continue;
        }
        *lacking -= 1;
        let (part, parts) = take(cx, file).and_then(|tag| decode_one(cx, file, tag))?;
        match (collection.as_list(), collection.as_hash(), key.take()) {
            (Some(list), ..) => list.push(part.clone())?,
            (_, Some(hash), Some(key)) => hash.set(&key, part.clone())?,
            _ => *key = Some(part.clone()),
        }
        open.push((part, parts, None));
    }
    Ok(root)
}
