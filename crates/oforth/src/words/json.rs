//! Reading JSON text, and writing its scalars.

use super::{action, fixed};
use crate::runtime::dictionary::known;
use crate::runtime::values::{self, NULL, boolean};
use crate::runtime::{buffers, fail, json_keys, numbers, wanted};
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};
use foldhash::HashMap;
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

words! {
    "Json classMethod: parse" "s Json -- x" "Reads JSON text as immutable data, and runs none of it. True and false are 1 and 0."
        "\"{\\\"a\\\": [1, true]}\" Json parse . ==> {\"a\" : [1, 1] }"
        => fixed(2, |vm, a| parse(vm, &a[0], |_, truth| Ok(boolean(truth))));
    "Json classMethod: parseExact" "s Json -- x" "As `parse`, but gives `$true` and `$false`, which are written back as they were."
        "\"[true, 1]\" Json parseExact >json . ==> [true, 1]"
        => fixed(2, |vm, a| parse(vm, &a[0], |vm, truth| values::symbol(vm, &truth.to_string())));
    ": _jsonString" => fixed(1, |vm, a| write_scalar(vm, (*buffers::text(vm, &a[0])?).into()));
    ": _jsonFloat" => fixed(1, write_float);
    ": _indexedPosition" => fixed(2, |vm, a| json_keys::position(vm, &a[0], &a[1]).map(Option::unwrap_or_default));
    ": _forgetKeys" => action(1, |vm, a| { json_keys::forget(vm, &a[0]); Ok(()) });
    ": _jsonIndented" => fixed(1, indent);
}

fn write_scalar(vm: &Vm, scalar: serde_json::Value) -> Result<Value> {
    vm.heap().text(&scalar.to_string())
}

fn write_float(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    match numbers::float(vm, &args[0])? {
        x if x.is_finite() => write_scalar(vm, x.into()),
        _ => Err(wanted(vm, "a number that JSON can hold", &args[0])),
    }
}

/// Cuts JSON text into strings, numbers, names and marks, without checking it.
fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        text = text.trim_start();
        let mut is_escaped = false;
        let closes = |c: char| {
            let was_escaped = is_escaped;
            is_escaped = c == '\\' && !was_escaped;
            c == '"' && !was_escaped
        };
        let end = match text.strip_prefix('"') {
            Some(rest) => rest.find(closes).map(|at| at + 2),
            None => text.find(|c: char| c.is_whitespace() || "{}[],:\"".contains(c)),
        };
        let (token, rest) = text.split_at_checked(end.unwrap_or(text.len()).max(1))?;
        text = rest;
        Some(token)
    })
}

fn indent(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let text = buffers::text(vm, &args[0])?;
    let mut indented = String::new();
    let mut depth = 0usize;
    let mut previous = "";
    for token in tokens(&text) {
        let follows_opening = matches!(previous, "{" | "[");
        let closes = matches!(token, "}" | "]");
        depth = (depth + usize::from(follows_opening)).saturating_sub(closes.into());
        if follows_opening != closes || previous == "," {
            vm.heap().check_text(indented.len() + depth * 2)?;
            indented.push('\n');
            indented.extend(std::iter::repeat_n("  ", depth));
        }
        indented.push_str(if token == ":" { ": " } else { token });
        previous = token;
    }
    vm.heap().text(&indented)
}

type Truth = fn(&mut Vm, bool) -> Result<Value>;

fn parse(vm: &mut Vm, text: &Value, truth: Truth) -> Result<Value> {
    // An index must not keep the last document alive beside this one.
    json_keys::forget(vm, &NULL);
    let text = buffers::text(vm, text)?;
    let text = text.trim_start_matches('\u{feff}');
    let mut parser = serde_json::Deserializer::from_str(text);
    let is_number = |token: &&str| token.starts_with(|c: char| c == '-' || c.is_ascii_digit());
    let numbers = &mut tokens(text).filter(is_number);
    let mut builder = Builder { vm, truth, numbers, failure: None };
    let parsed = builder.deserialize(&mut parser).and_then(|data| parser.end().map(|()| data));
    parsed.map_err(|error| {
        let cause = error.to_string().replace("recursion limit exceeded", "128 levels of nesting");
        builder.failure.unwrap_or_else(|| fail(format!("cannot read the text as JSON: {cause}")))
    })
}

/// Makes objects as they are parsed. `serde_json` limits the depth.
struct Builder<'a, 'text> {
    vm: &'a mut Vm,
    truth: Truth,
    /// The numbers still to come, as written: `serde_json` would round a big integer.
    numbers: &'a mut dyn Iterator<Item = &'text str>,
    /// An interruption or a lack of memory, which must reach the script as it is.
    failure: Option<Error>,
}

impl Builder<'_, '_> {
    fn make<T, E: de::Error>(&mut self, make: impl FnOnce(&mut Vm) -> Result<T>) -> Result<T, E> {
        self.vm.check_interrupt().and_then(|()| make(self.vm)).map_err(|error| {
            self.failure = Some(error);
            E::custom("stopped")
        })
    }

    fn number<E: de::Error>(&mut self, rounded: f64) -> Result<Value, E> {
        let written = self.numbers.next().unwrap_or_default();
        let integer = self.make(|vm| numbers::parse_integer(vm, written, 10))?;
        Ok(integer.unwrap_or(Value::double(rounded)))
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

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("JSON")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Value, E> {
        self.make(|vm| vm.heap().text(text))
    }

    fn visit_bool<E: de::Error>(self, holds: bool) -> Result<Value, E> {
        let truth = self.truth;
        self.make(|vm| truth(vm, holds))
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(NULL)
    }

    fn visit_i64<E: de::Error>(self, n: i64) -> Result<Value, E> {
        self.number(n as f64)
    }

    fn visit_u64<E: de::Error>(self, n: u64) -> Result<Value, E> {
        self.number(n as f64)
    }

    fn visit_f64<E: de::Error>(self, x: f64) -> Result<Value, E> {
        self.number(x)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        let array = self.vm.heap().list();
        while let Some(item) = items.next_element_seed(&mut *self)? {
            self.make(|_| array.push(item))?;
        }
        Ok(array.into())
    }

    /// A repeated key keeps its first place and its last value.
    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Value, A::Error> {
        let mut pairs = Vec::new();
        let mut places = HashMap::default();
        while let Some(key) = members.next_key::<String>()? {
            let value = members.next_value_seed(&mut *self)?;
            let pair =
                self.make(|vm| values::instance(vm, known::PAIR, [vm.heap().text(&key)?, value]))?;
            let place = *places.entry(key).or_insert(pairs.len());
            match pairs.get_mut(place) {
                Some(earlier) => *earlier = pair,
                None => pairs.push(pair),
            }
        }
        self.make(|vm| values::instance(vm, known::JSON, pairs))
    }
}
