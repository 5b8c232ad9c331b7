//! Which of the libraries' own types can pass between threads.

use super::Handle;
use super::lock::Lock;
use crate::array::Array;
use crate::regex::Regex;
use crate::serial::Buffer;
use crate::time::Time;
use crate::vector2d::{Matrix, Vector};
use angort::{Context, HostType, List, Result, Snapshot, Value};

type Rebuild = Box<dyn Fn(&mut Context, List) -> Result<Value> + Send + Sync>;

fn cloned<T: HostType + Clone + Send + Sync>(value: &Value) -> Option<Rebuild> {
    let object = value.borrow::<T>()?.clone();
    Some(Box::new(move |cx, _| cx.value(object.clone())))
}

pub fn pack(cx: &Context, value: &Value) -> Result<Snapshot> {
    Snapshot::take(cx, value, |object| {
        if let Some(array) = object.borrow::<Array>() {
            let shape = array.shape.clone();
            let rebuild: Rebuild =
                Box::new(move |cx, cells| cx.value(Array { shape: shape.clone(), cells }));
            return Some((array.cells.clone(), rebuild));
        }
        if let Some(regex) = object.borrow::<Regex>() {
            let pattern = regex.pattern.clone();
            let rebuild: Rebuild = Box::new(move |cx, _| cx.value(Regex::new(pattern.clone())));
            return Some((cx.list(), rebuild));
        }
        let kinds = [
            cloned::<Handle>,
            cloned::<Lock>,
            cloned::<Vector>,
            cloned::<Matrix>,
            cloned::<Buffer>,
            cloned::<Time>,
        ];
        kinds.iter().find_map(|copy| copy(object)).map(|rebuild| (cx.list(), rebuild))
    })
}
