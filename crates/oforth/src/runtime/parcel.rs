//! A copy of an immutable object, on its way to another worker.

use super::values::{self, Shared};
use super::{buffers, exceptions, fail, mutability, numbers};
use crate::runtime::tasks::channel::{self, Channel};
use angort_engine::heap::List;
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};
use dashu_int::IBig;
use dashu_int::ops::BitTest;
use foldhash::HashMap;
use std::any::Any;
use std::sync::Arc;

/// Flat, so that depth costs no Rust stack. An object that is held twice is copied once.
pub struct Parcel {
    /// Each comes after those that it holds.
    objects: Vec<(Tag, Content)>,
    root: Part,
}

#[derive(Clone, Copy)]
enum Part {
    Scalar(Tag, u64),
    Object(usize),
}

enum Content {
    Items(Vec<Part>),
    /// Keys and values in turn.
    Entries(Vec<Part>),
    Text(String),
    Bytes(Vec<u8>),
    Big(IBig),
    Channel(Arc<Channel>),
    Shared(Arc<dyn Any + Send + Sync>),
}

impl Parcel {
    /// The value must hold no cycle, as no immutable one does.
    pub fn pack(value: &Value) -> Result<Parcel> {
        let (mut objects, mut places) = (Vec::new(), HashMap::<u64, usize>::default());
        let part = |places: &HashMap<u64, usize>, value: &Value| match value.tag().is_counted() {
            true => places.get(&value.bits()).map(|place| Part::Object(*place)),
            false => Some(Part::Scalar(value.tag(), value.bits())),
        };
        let mut pending = Vec::from_iter(value.tag().is_counted().then(|| value.clone()));
        while let Some(object) = pending.pop() {
            if places.contains_key(&object.bits()) {
                continue;
            }
            mutability::check_live(&object)?;
            let held: Vec<Value> = match (object.view_marked::<List>(), object.as_table()) {
                // Places in the source belong to one worker.
                (Some(list), _) => {
                    list.iter().filter(|it| !exceptions::is_first_throw(it)).collect()
                }
                (_, Some(table)) => table.iter().flat_map(|(key, value)| [key, value]).collect(),
                _ => Vec::new(),
            };
            let Some(parts) = held.iter().map(|value| part(&places, value)).collect() else {
                pending.push(object);
                pending.extend(held.into_iter().filter(|value| part(&places, value).is_none()));
                continue;
            };
            places.insert(object.bits(), objects.len());
            objects.push((object.tag(), content(&object, parts)?));
        }
        Ok(Parcel { root: part(&places, value).expect("it has just been packed"), objects })
    }

    /// Roughly what it takes, which no heap knows of.
    pub fn bytes(&self) -> usize {
        let contents = self.objects.iter().map(|(_, content)| match content {
            Content::Items(parts) | Content::Entries(parts) => size_of_val(&**parts),
            Content::Text(text) => text.len(),
            Content::Bytes(bytes) => bytes.len(),
            Content::Big(n) => n.bit_len() / 8,
            Content::Channel(_) | Content::Shared(_) => 0,
        });
        size_of::<Parcel>() + size_of_val(&*self.objects) + contents.sum::<usize>()
    }

    /// Drops all but the channels that it holds.
    pub fn into_channels(self) -> impl Iterator<Item = Arc<Channel>> {
        let contents = self.objects.into_iter().map(|(_, content)| content);
        contents.filter_map(|content| {
            if let Content::Channel(channel) = content { Some(channel) } else { None }
        })
    }

    pub fn unpack(&self, vm: &mut Vm) -> Result<Value> {
        let mut made: Vec<Value> = Vec::with_capacity(self.objects.len());
        let value = |made: &[Value], part: Part| match part {
            Part::Scalar(tag, bits) => Value::scalar(tag, bits),
            Part::Object(place) => made[place].clone(),
        };
        for (tag, content) in &self.objects {
            let object = match content {
                Content::Items(parts) => {
                    vm.heap().list_of(parts.iter().map(|part| value(&made, *part)))?
                }
                Content::Entries(parts) => {
                    let table = vm.heap().table();
                    for entry in parts.chunks(2) {
                        table.set(&value(&made, entry[0]), value(&made, entry[1]))?;
                    }
                    table.into()
                }
                Content::Text(text) if *tag == Tag::TEXT => vm.heap().text(text)?,
                Content::Text(text) => buffers::new_text(vm, text)?,
                Content::Bytes(bytes) => buffers::new_bytes(vm, bytes)?,
                Content::Big(n) => numbers::from_big(vm, n.clone())?,
                Content::Channel(channel) => channel::value(vm, channel),
                Content::Shared(data) => vm.heap().foreign(Shared(data.clone())),
            };
            made.push(mutability::with_flags(object.retagged(*tag), 0));
        }
        Ok(value(&made, self.root))
    }
}

fn content(object: &Value, parts: Vec<Part>) -> Result<Content> {
    Ok(if object.tag().base() == Tag::LIST {
        Content::Items(parts)
    } else if object.tag() == Tag::TABLE {
        Content::Entries(parts)
    } else if let Some(text) = buffers::as_text(object) {
        Content::Text(text.to_string())
    } else if let Some(bytes) = buffers::as_bytes(object) {
        Content::Bytes(bytes.to_vec())
    } else if let Some(n) = numbers::as_big(object) {
        Content::Big(n.into_owned())
    } else if let Some(channel) = channel::shared(object) {
        Content::Channel(channel.clone())
    } else {
        let shared = values::foreign::<Shared>(object);
        Content::Shared(shared.ok_or_else(|| fail("this object cannot leave its task"))?.0.clone())
    })
}
