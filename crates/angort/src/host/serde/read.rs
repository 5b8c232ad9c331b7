//! From script values to Rust data.

use super::{Failure, deeper};
use crate::runtime::display;
use crate::{Context, Value};
use serde::de::{self, DeserializeSeed, Deserializer, Error as _, Unexpected, Visitor};

type Read<T> = Result<T, Failure>;

pub struct Walk<'w, 'a> {
    pub cx: &'w mut Context<'a>,
    /// A part that is shared is copied each time, so a small value can have a huge copy.
    pub copied_bytes: usize,
}

pub struct Reader<'r, 'w, 'a> {
    pub walk: &'r mut Walk<'w, 'a>,
    pub value: &'r Value,
    pub depth: usize,
}

impl<'w, 'a> Reader<'_, 'w, 'a> {
    fn inner<'i>(&'i mut self, value: &'i Value) -> Read<Reader<'i, 'w, 'a>> {
        self.walk.copied_bytes += size_of::<Value>();
        self.walk.cx.check_memory(self.walk.copied_bytes)?;
        self.walk.cx.check_interrupt()?;
        Ok(Reader { walk: self.walk, value, depth: deeper(self.depth)? })
    }

    fn field<T>(
        &mut self,
        key: &Value,
        value: &Value,
        read: impl FnOnce(Reader) -> Read<T>,
    ) -> Read<T> {
        read(self.inner(value)?).map_err(|failure| {
            let name = self.walk.cx.symbol_name(key);
            let name = name.unwrap_or_else(|| self.walk.cx.vm.brief(&key.0));
            failure.within(format_args!(".{name}"))
        })
    }

    fn unexpected(&self, wanted: &dyn de::Expected) -> Failure {
        Failure::invalid_type(Unexpected::Other(&self.value.type_name()), wanted)
    }
}

impl<'de> Deserializer<'de> for Reader<'_, '_, '_> {
    type Error = Failure;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let value = self.value;
        if value.is_none() {
            visitor.visit_unit()
        } else if let Some(n) = value.as_i64() {
            visitor.visit_i64(n)
        } else if let Some(x) = value.as_f64() {
            visitor.visit_f64(x)
        } else if let Some(text) = display::name_or_string(self.walk.cx.vm, &value.0) {
            self.walk.copied_bytes += text.len();
            visitor.visit_str(&text)
        } else if let Some(list) = value.as_list() {
            let mut items = Items { reader: self, rest: list.iter(), taken: 0 };
            let data = visitor.visit_seq(&mut items)?;
            if items.taken < list.len() {
                return Err(Failure::invalid_length(
                    list.len(),
                    &&*format!("{} items", items.taken),
                ));
            }
            Ok(data)
        } else if let Some(hash) = value.as_hash() {
            visitor.visit_map(Entries {
                reader: self,
                rest: hash.iter(),
                entry: Default::default(),
            })
        } else {
            Err(self.unexpected(&visitor))
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        if self.value.is_none() || self.value.as_i64().is_some() {
            return visitor.visit_bool(self.value.is_true());
        }
        Err(self.unexpected(&visitor))
    }

    fn deserialize_option<V: Visitor<'de>>(mut self, visitor: V) -> Read<V::Value> {
        let value = self.value;
        if value.is_none() { visitor.visit_none() } else { visitor.visit_some(self.inner(value)?) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        mut self,
        _: &'static str,
        visitor: V,
    ) -> Read<V::Value> {
        let value = self.value;
        visitor.visit_newtype_struct(self.inner(value)?)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Read<V::Value> {
        let entry = match self.value.as_hash() {
            Some(hash) => hash.iter().next().filter(|_| hash.len() == 1),
            None => Some((self.value.clone(), Value::NONE)),
        };
        let wanted = "a symbol, or a hash with one key";
        let (name, content) = entry.ok_or_else(|| self.unexpected(&wanted))?;
        visitor.visit_enum(Variant { reader: self, name, content })
    }

    /// Derived code would take a number as the position of a field or a variant.
    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match self.value.as_f64() {
            Some(_) => Err(self.unexpected(&"a symbol")),
            None => self.deserialize_any(visitor),
        }
    }

    /// What Rust does not want may hold anything, even a function or a cycle.
    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf
        unit unit_struct seq tuple tuple_struct map struct
    }
}

struct Items<'r, 'w, 'a, I> {
    reader: Reader<'r, 'w, 'a>,
    rest: I,
    taken: usize,
}

impl<'de, I: Iterator<Item = Value>> de::SeqAccess<'de> for Items<'_, '_, '_, I> {
    type Error = Failure;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        let Some(item) = self.rest.next() else { return Ok(None) };
        let index = self.taken;
        self.taken += 1;
        let data = seed.deserialize(self.reader.inner(&item)?);
        data.map(Some).map_err(|failure| failure.within(format_args!("[{index}]")))
    }
}

struct Entries<'r, 'w, 'a, I> {
    reader: Reader<'r, 'w, 'a>,
    rest: I,
    entry: (Value, Value),
}

impl<'de, I: Iterator<Item = (Value, Value)>> de::MapAccess<'de> for Entries<'_, '_, '_, I> {
    type Error = Failure;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        let Some(entry) = self.rest.next() else { return Ok(None) };
        self.entry = entry;
        seed.deserialize(self.reader.inner(&self.entry.0)?).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<S::Value> {
        self.reader.field(&self.entry.0, &self.entry.1, |reader| seed.deserialize(reader))
    }
}

struct Variant<'r, 'w, 'a> {
    reader: Reader<'r, 'w, 'a>,
    name: Value,
    content: Value,
}

impl Variant<'_, '_, '_> {
    fn read<T>(mut self, read: impl FnOnce(Reader) -> Read<T>) -> Read<T> {
        self.reader.field(&self.name, &self.content, read)
    }
}

impl<'de> de::EnumAccess<'de> for Variant<'_, '_, '_> {
    type Error = Failure;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Read<(S::Value, Self)> {
        Ok((seed.deserialize(self.reader.inner(&self.name)?)?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_, '_, '_> {
    type Error = Failure;

    fn unit_variant(self) -> Read<()> {
        self.newtype_variant()
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Read<S::Value> {
        self.read(|reader| seed.deserialize(reader))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Read<V::Value> {
        self.read(|reader| reader.deserialize_any(visitor))
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        _: &'static [&'static str],
        visitor: V,
    ) -> Read<V::Value> {
        self.read(|reader| reader.deserialize_any(visitor))
    }
}
