//! The values that foreign code holds.
//!
//! A handle is a slot's index under a serial number that is unique across interpreters, so a stale
//! or foreign handle matches nothing. Slots are handed back to be dropped, never dropped here,
//! since a finalizer may release more handles.

use crate::{Error, Value};
use angort_abi::Handle;
use std::sync::atomic::{AtomicU32, Ordering};

#[derive(Default)]
pub struct Slot {
    pub value: Value,
    /// For a handle from `catch_error`.
    pub error: Option<Error>,
    /// Copies that end in NUL, lent for the life of the handle.
    pub text: Option<Box<[u8]>>,
    pub type_name: Option<Box<[u8]>>,
}

#[derive(Default)]
pub struct Handles {
    slots: Vec<(Handle, Slot)>,
    vacant: Vec<u32>,
    /// The handles that end with a callback, oldest first. Released ones leave gaps.
    pub temporary: Vec<Handle>,
}

impl Handles {
    pub fn add(&mut self, slot: Slot, is_temporary: bool) -> Handle {
        static SERIAL: AtomicU32 = AtomicU32::new(0);
        let index = self.vacant.pop().unwrap_or_else(|| {
            self.slots.push(Default::default());
            self.slots.len() as u32 - 1
        });
        let serial = SERIAL.fetch_add(1, Ordering::Relaxed) | 1 << 31;
        let handle = u64::from(serial) << 32 | u64::from(index);
        self.slots[index as usize] = (handle, slot);
        if is_temporary {
            self.temporary.push(handle);
        }
        handle
    }

    pub fn get(&mut self, handle: Handle) -> Option<&mut Slot> {
        let (current, slot) = self.slots.get_mut(handle as u32 as usize)?;
        if handle != 0 && *current == handle { Some(slot) } else { None }
    }

    pub fn remove(&mut self, handle: Handle) -> Option<Slot> {
        self.get(handle)?;
        self.vacant.push(handle as u32);
        Some(std::mem::take(&mut self.slots[handle as u32 as usize]).1)
    }

    /// Forgets released handles above `floor`, so that a loop which releases does not grow.
    pub fn trim(&mut self, floor: usize) {
        while let Some(&last) = self.temporary.get(floor..).and_then(<[_]>::last)
            && self.get(last).is_none()
        {
            self.temporary.pop();
        }
    }
}
