//! The `json` library.

use crate::files;
use crate::walk::{self, Step};
use angort::{Context, Error, IntoValue, Library, Result, Value};
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

pub fn declare(lib: &mut Library) -> Result<()> {
    lib.summary("JSON. Objects are hashes with symbols for keys, true and false are 1 and 0, and null is none.");
    lib.word(
        "fromstring",
        "(string -- data) Reads an array or an object.",
        |cx: &mut Context, text: &str| parse(cx, text, "the text"),
    )
    .example("'{\"path\": [1, 2.5]}' json$fromstring ?`path show .", "[1,2.500000]");
    lib.word(
        "fromfile",
        "(path -- data) As fromstring, from a file.",
        |cx: &mut Context, path: &str| {
            files::read_text(cx, path).and_then(|text| parse(cx, &text, path))
        },
    )
    .example("'a.json' redir '[true]' . endredir 'a.json' json$fromfile show .", "[1]");
    lib.word(
        "tostring",
        "(data -- string) Writes JSON on one line. The symbols true and false are JSON's.",
        |cx: &mut Context, data: Value| write(cx, &data, false),
    )
    .example("[% `at [1,2.5], `ok `true] json$tostring .", "{\"at\":[1,2.5],\"ok\":true}");
    lib.word(
        "pretty",
        "(data -- string) As tostring, indented.",
        |cx: &mut Context, data: Value| write(cx, &data, true),
    )
    .example("[% `at none] json$pretty .", "{\n  \"at\": null\n}");
    lib.word(
        "tofile",
        "(data path --) As pretty, to a file.",
        |cx: &mut Context, data: Value, path: &str| {
            let text = write(cx, &data, true)? + "\n";
            files::write_whole(cx, path, text.as_bytes())
        },
    )
    .example("[% `k 7] 'a.json' json$tofile 'a.json' json$fromfile ?`k .", "7");
    Ok(())
}

fn parse(cx: &mut Context, text: &str, source: &str) -> Result<Value> {
    let invalid =
        |cause: &str| Error::new("ex$failed", format!("cannot read {source} as JSON: {cause}"));
    let mut parser = serde_json::Deserializer::from_str(text.trim_start_matches('\u{feff}'));
    let mut builder = Builder { cx, failure: None };
    let parsed = builder.deserialize(&mut parser).and_then(|data| parser.end().map(|()| data));
    let data =
        parsed.map_err(|error| builder.failure.unwrap_or_else(|| invalid(&error.to_string())))?;
    if data.as_list().is_none() && data.as_hash().is_none() {
        return Err(invalid("it is not an array or an object"));
    }
    Ok(data)
}

/// Makes values as they are parsed. `serde_json` limits the depth to 128.
struct Builder<'c, 'vm> {
    cx: &'c mut Context<'vm>,
    /// An interruption or a lack of memory, which must reach the script as it is.
    failure: Option<Error>,
}

impl Builder<'_, '_> {
    fn checked<T, E: de::Error>(&mut self, result: Result<T>) -> Result<T, E> {
        self.cx.check_interrupt().and(result).map_err(|error| {
            self.failure = Some(error);
            E::custom("stopped")
        })
    }

    fn make<E: de::Error>(&mut self, data: impl IntoValue) -> Result<Value, E> {
        let value = self.cx.value(data);
        self.checked(value)
    }
}

impl<'de> DeserializeSeed<'de> for &mut Builder<'_, '_> {
    type Value = Value;

    fn deserialize<D: de::Deserializer<'de>>(self, parser: D) -> Result<Value, D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Builder<'_, '_> {
    type Value = Value;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::NONE)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Value, E> {
        Ok(flag.into())
    }

    fn visit_i64<E>(self, n: i64) -> Result<Value, E> {
        Ok(i32::try_from(n).map_or(n.into(), Value::from))
    }

    fn visit_u64<E: de::Error>(self, n: u64) -> Result<Value, E> {
        i64::try_from(n).map_or(Ok((n as f64).into()), |n| self.visit_i64(n))
    }

    fn visit_f64<E>(self, x: f64) -> Result<Value, E> {
        Ok(x.into())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Value, E> {
        self.make(text)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        let list = self.cx.list();
        while let Some(item) = items.next_element_seed(&mut *self)? {
            self.checked(list.push(item))?;
        }
        Ok(list.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Value, A::Error> {
        let hash = self.cx.hash();
        while let Some(name) = members.next_key::<String>()? {
            let (key, value) = (self.cx.symbol(&name), members.next_value_seed(&mut *self)?);
            self.checked(hash.set(&key, value))?;
        }
        Ok(hash.into())
    }
}

fn write(cx: &mut Context, data: &Value, is_indented: bool) -> Result<String> {
    let new_line = |json: &mut Vec<u8>, depth: usize| {
        if is_indented {
            json.push(b'\n');
            json.resize(json.len() + depth * 2, b' ');
        }
    };
    let json = walk::serialise(cx, data, |cx, step, json| {
        match step {
            Step::Enter { value, key, index, depth } => {
                json.extend((index > 0).then_some(b','));
                if depth > 0 {
                    new_line(json, depth);
                }
                if let Some(key) = key {
                    json.extend(
                        name(cx, key)?.bytes().chain(*b":").chain(is_indented.then_some(b' ')),
                    );
                }
                json.extend(opening(cx, value)?.bytes());
            }
            Step::Leave { collection, is_empty, depth } => {
                if !is_empty {
                    new_line(json, depth);
                }
                json.push(if collection.as_list().is_some() { b']' } else { b'}' });
            }
        }
        Ok(())
    })?;
    Ok(String::from_utf8_lossy(&json).into())
}

fn quoted(text: String) -> String {
    serde_json::Value::String(text).to_string()
}

fn name(cx: &mut Context, key: &Value) -> Result<String> {
    let text = walk::exact_number(key).or_else(|| cx.get(key).ok());
    text.map(quoted).ok_or_else(|| cx.wanted("a symbol, a string or a number for each key", key))
}

/// The whole of a scalar, or a collection's bracket.
fn opening(cx: &mut Context, value: &Value) -> Result<String> {
    let finite = walk::exact_number(value).filter(|_| value.as_f64().is_some_and(f64::is_finite));
    match &*value.type_name() {
        "list" => Ok("[".into()),
        "hash" => Ok("{".into()),
        "none" => Ok("null".into()),
        "string" => cx.get(value).map(quoted),
        "symbol" => cx.get(value).map(|name: String| match name.as_str() {
            "true" | "false" => name,
            _ => quoted(name),
        }),
        _ => finite.ok_or_else(|| cx.wanted("a value that JSON can hold", value)),
    }
}
