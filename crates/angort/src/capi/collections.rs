//! Lists and hashes.
#![allow(unsafe_code)]

use super::bridge::{Bridge, attempt};
use super::text::required;
use crate::{Hash, List, Result};
use angort_abi::{Handle, State};
use std::ptr::NonNull;

impl Bridge {
    pub fn list(&self, handle: Handle) -> Result<List> {
        let value = self.value(handle)?;
        value.as_list().ok_or_else(|| self.wanted("a list", &value))
    }

    fn hash(&self, handle: Handle) -> Result<Hash> {
        let value = self.value(handle)?;
        value.as_hash().ok_or_else(|| self.wanted("a hash", &value))
    }

    /// Collections must not change under the collector, which runs callbacks without the machine.
    fn change(&self, change: impl FnOnce() -> Result<()>) -> Result<bool> {
        self.with_context(|_| change()).map(|()| true)
    }
}

pub extern "C" fn new_list(a: State) -> Handle {
    attempt(a, |bridge| bridge.make(|cx| Ok(cx.list().into())))
}

pub extern "C" fn new_hash(a: State) -> Handle {
    attempt(a, |bridge| bridge.make(|cx| Ok(cx.hash().into())))
}

pub extern "C" fn length(a: State, collection: Handle) -> usize {
    attempt(a, |bridge| {
        let value = bridge.value(collection)?;
        let length = value.as_list().map(|list| list.len());
        let length = length.or_else(|| value.as_hash().map(|hash| hash.len()));
        length.ok_or_else(|| bridge.wanted("a list or a hash", &value))
    })
}

pub extern "C" fn list_get(a: State, list: Handle, index: usize) -> Handle {
    attempt(a, |bridge| Ok(bridge.list(list)?.get(index).map_or(0, |item| bridge.hold(item))))
}

pub extern "C" fn list_set(a: State, list: Handle, index: usize, item: Handle) -> bool {
    attempt(a, |bridge| {
        let (list, item) = (bridge.list(list)?, bridge.value(item)?);
        bridge.change(|| list.set(index, item))
    })
}

pub extern "C" fn list_append(a: State, list: Handle, item: Handle) -> bool {
    attempt(a, |bridge| {
        let (list, item) = (bridge.list(list)?, bridge.value(item)?);
        bridge.change(|| list.push(item))
    })
}

pub extern "C" fn hash_get(a: State, hash: Handle, key: Handle) -> Handle {
    attempt(a, |bridge| {
        Ok(bridge.hash(hash)?.get(&bridge.value(key)?).map_or(0, |value| bridge.hold(value)))
    })
}

pub extern "C" fn hash_set(a: State, hash: Handle, key: Handle, value: Handle) -> bool {
    attempt(a, |bridge| {
        let (hash, key, value) = (bridge.hash(hash)?, bridge.value(key)?, bridge.value(value)?);
        bridge.change(|| hash.set(&key, value))
    })
}

pub unsafe extern "C" fn hash_keys(
    a: State,
    hash: Handle,
    keys: *mut Handle,
    room: usize,
) -> usize {
    attempt(a, |bridge| {
        let hash = bridge.hash(hash)?;
        for (index, (key, _)) in hash.iter().take(room).enumerate() {
            let keys = required(NonNull::new(keys))?;
            // SAFETY: the caller has room for this many.
            unsafe { keys.add(index).write(bridge.hold(key)) };
        }
        Ok(hash.len().min(room))
    })
}

pub extern "C" fn items(a: State, iterable: Handle) -> Handle {
    attempt(a, |bridge| {
        let iterable = bridge.value(iterable)?;
        bridge.make(|cx| cx.items(&iterable).and_then(|items| cx.value(items)))
    })
}
