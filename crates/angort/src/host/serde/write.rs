//! From Rust data to script values.

use super::{Failure, deeper};
use crate::{Context, Hash, IntoValue, List, Value};
use serde::ser::{self, Serialize};

type Written<T = Value> = Result<T, Failure>;

pub struct Writer<'w, 'a> {
    pub cx: &'w mut Context<'a>,
    pub depth: usize,
}

/// A list or a hash that is being filled.
pub struct Filling<'w, 'a, C> {
    writer: Writer<'w, 'a>,
    collection: C,
    variant: Option<&'static str>,
    key: Value,
}

impl<'w, 'a> Writer<'w, 'a> {
    fn plain(self, data: impl IntoValue) -> Written {
        Ok(self.cx.value(data)?)
    }

    fn wide(self, n: impl TryInto<i64> + Copy + std::fmt::Display) -> Written {
        let long = n.try_into().map_err(|_| Failure::misfit(format!("{n} does not fit in a long")));
        self.plain(long?)
    }

    fn inner(&mut self, data: &(impl Serialize + ?Sized)) -> Written {
        data.serialize(Writer { cx: self.cx, depth: deeper(self.depth)? })
    }

    fn tagged(self, variant: Option<&str>, value: Value) -> Written {
        let Some(variant) = variant else { return Ok(value) };
        let hash = self.cx.hash();
        hash.set(&self.cx.symbol(variant), value)?;
        Ok(hash.into())
    }

    fn list(self, variant: Option<&'static str>) -> Written<Filling<'w, 'a, List>> {
        Ok(Filling { collection: self.cx.list(), writer: self, variant, key: Value::NONE })
    }

    fn hash(self, variant: Option<&'static str>) -> Written<Filling<'w, 'a, Hash>> {
        Ok(Filling { collection: self.cx.hash(), writer: self, variant, key: Value::NONE })
    }
}

macro_rules! scalars {
    ($how:ident: $($method:ident: $type:ty),*) => {$(
        fn $method(self, data: $type) -> Written {
            self.$how(data)
        }
    )*};
}

type Name = &'static str;

impl<'w, 'a> ser::Serializer for Writer<'w, 'a> {
    type Ok = Value;
    type Error = Failure;
    type SerializeSeq = Filling<'w, 'a, List>;
    type SerializeTuple = Self::SerializeSeq;
    type SerializeTupleStruct = Self::SerializeSeq;
    type SerializeTupleVariant = Self::SerializeSeq;
    type SerializeMap = Filling<'w, 'a, Hash>;
    type SerializeStruct = Self::SerializeMap;
    type SerializeStructVariant = Self::SerializeMap;

    scalars!(plain:
        serialize_bool: bool, serialize_str: &str, serialize_f32: f32, serialize_f64: f64,
        serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64,
        serialize_u8: u8, serialize_u16: u16, serialize_u32: u32, serialize_u64: u64
    );
    scalars!(wide: serialize_i128: i128, serialize_u128: u128);

    fn serialize_char(self, c: char) -> Written {
        self.plain(c.to_string())
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Written {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Written {
        Ok(Value::NONE)
    }

    fn serialize_some<T: Serialize + ?Sized>(mut self, data: &T) -> Written {
        self.inner(data)
    }

    fn serialize_unit(self) -> Written {
        Ok(Value::NONE)
    }

    fn serialize_unit_struct(self, _: Name) -> Written {
        Ok(Value::NONE)
    }

    fn serialize_unit_variant(self, _: Name, _: u32, variant: Name) -> Written {
        Ok(self.cx.symbol(variant))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(mut self, _: Name, data: &T) -> Written {
        self.inner(data)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        mut self,
        _: Name,
        _: u32,
        variant: Name,
        data: &T,
    ) -> Written {
        let value = self.inner(data)?;
        self.tagged(Some(variant), value)
    }

    fn serialize_seq(self, _: Option<usize>) -> Written<Self::SerializeSeq> {
        self.list(None)
    }

    fn serialize_tuple(self, _: usize) -> Written<Self::SerializeSeq> {
        self.list(None)
    }

    fn serialize_tuple_struct(self, _: Name, _: usize) -> Written<Self::SerializeSeq> {
        self.list(None)
    }

    fn serialize_tuple_variant(
        self,
        _: Name,
        _: u32,
        variant: Name,
        _: usize,
    ) -> Written<Self::SerializeSeq> {
        self.list(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Written<Self::SerializeMap> {
        self.hash(None)
    }

    fn serialize_struct(self, _: Name, _: usize) -> Written<Self::SerializeMap> {
        self.hash(None)
    }

    fn serialize_struct_variant(
        self,
        _: Name,
        _: u32,
        variant: Name,
        _: usize,
    ) -> Written<Self::SerializeMap> {
        self.hash(Some(variant))
    }
}

macro_rules! lists {
    ($($trait:ident: $method:ident),*) => {$(
        impl ser::$trait for Filling<'_, '_, List> {
            type Ok = Value;
            type Error = Failure;

            fn $method<T: Serialize + ?Sized>(&mut self, data: &T) -> Written<()> {
                Ok(self.collection.push(self.writer.inner(data)?)?)
            }

            fn end(self) -> Written {
                self.writer.tagged(self.variant, self.collection.into())
            }
        }
    )*};
}

lists!(
    SerializeSeq: serialize_element, SerializeTuple: serialize_element,
    SerializeTupleStruct: serialize_field, SerializeTupleVariant: serialize_field
);

macro_rules! records {
    ($($trait:ident),*) => {$(
        impl ser::$trait for Filling<'_, '_, Hash> {
            type Ok = Value;
            type Error = Failure;

            fn serialize_field<T: Serialize + ?Sized>(&mut self, name: Name, data: &T) -> Written<()> {
                self.key = self.writer.cx.symbol(name);
                ser::SerializeMap::serialize_value(self, data)
            }

            fn end(self) -> Written {
                ser::SerializeMap::end(self)
            }
        }
    )*};
}

records!(SerializeStruct, SerializeStructVariant);

impl ser::SerializeMap for Filling<'_, '_, Hash> {
    type Ok = Value;
    type Error = Failure;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Written<()> {
        self.key = self.writer.inner(key)?;
        if self.key.is_none() || self.key.as_list().is_some() || self.key.as_hash().is_some() {
            return Err(Failure::misfit("a hash's key must be a number, a string or a symbol"));
        }
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, data: &T) -> Written<()> {
        Ok(self.collection.set(&self.key, self.writer.inner(data)?)?)
    }

    fn end(self) -> Written {
        self.writer.tagged(self.variant, self.collection.into())
    }
}
