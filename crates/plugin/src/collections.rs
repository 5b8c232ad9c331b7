//! Lists and hashes.
#![allow(unsafe_code)]

use crate::link::{Owned, api};
use crate::{Result, Value};
use angort_abi as abi;

macro_rules! collection {
    ($(#[$doc:meta])* $name:ident, $kind:expr) => {
        $(#[$doc])*
        pub struct $name(pub(crate) Owned);

        impl $name {
            /// How many entries it has.
            pub fn len(&self) -> usize {
                api!(self.0.link, length(self.0.handle)).unwrap_or(0)
            }

            /// Whether it has none.
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }
        }

        impl Clone for $name {
            fn clone(&self) -> $name {
                $name(self.0.kept())
            }
        }

        impl From<$name> for Value {
            fn from(collection: $name) -> Value {
                Value::keeping($kind, &collection.0)
            }
        }
    };
}

collection! {
    /// A reference to a script's list. Make one with [`Context::list`](crate::Context::list).
    List, abi::LIST
}

collection! {
    /// A reference to a script's hash. Make one with [`Context::hash`](crate::Context::hash).
    Hash, abi::HASH
}

impl List {
    /// The item at an index, counting from 0.
    pub fn get(&self, index: usize) -> Option<Value> {
        let Owned { link, handle } = self.0;
        api!(link, list_get(handle, index)).and_then(|item| link.adopt(item)).ok()?
    }

    /// Stores an item, filling any gap before it with none.
    pub fn set(&self, index: usize, item: Value) -> Result<()> {
        let item = self.0.link.lend(&item)?;
        api!(self.0.link, list_set(self.0.handle, index, item.handle)).map(drop)
    }

    /// Adds an item at the end.
    pub fn push(&self, item: Value) -> Result<()> {
        let item = self.0.link.lend(&item)?;
        api!(self.0.link, list_append(self.0.handle, item.handle)).map(drop)
    }

    /// The items in order.
    pub fn iter(&self) -> impl Iterator<Item = Value> {
        (0..).map_while(|index| self.get(index))
    }
}

impl Hash {
    /// The value for a key. A symbol and its string are different keys.
    pub fn get(&self, key: &Value) -> Option<Value> {
        let Owned { link, handle } = self.0;
        let key = link.lend(key).ok()?;
        api!(link, hash_get(handle, key.handle)).and_then(|value| link.adopt(value)).ok()?
    }

    /// Sets the value for a key.
    pub fn set(&self, key: &Value, value: Value) -> Result<()> {
        let Owned { link, handle } = self.0;
        let (key, value) = (link.lend(key)?, link.lend(&value)?);
        api!(link, hash_set(handle, key.handle, value.handle)).map(drop)
    }

    /// Keys and values, in order of insertion.
    pub fn iter(&self) -> impl Iterator<Item = (Value, Value)> {
        let Owned { link, handle } = self.0;
        let mut keys = vec![0; self.len()];
        // SAFETY: there is room for that many.
        let count = unsafe { api!(link, hash_keys(handle, keys.as_mut_ptr(), keys.len())) };
        keys.truncate(count.unwrap_or(0));
        let keys: Vec<Value> = keys.into_iter().flat_map(|key| link.value(key)).collect();
        keys.into_iter().map(|key| {
            let value = self.get(&key).unwrap_or_default();
            (key, value)
        })
    }
}
