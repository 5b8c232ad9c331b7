//! The objects that definitions and constants hold, of which each worker has its own copy.

use super::parcel::Parcel;
use super::{HasWorker, fail, mutability, numbers};
use crate::runtime::code::Instr;
use crate::runtime::dictionary::{Constant, Id, Kind};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use foldhash::{HashMap, HashSet};
use std::sync::Arc;

#[derive(Default)]
pub struct Cache {
    by_number: HashMap<u32, Value>,
    addresses: HashSet<u64>,
    computed: HashMap<Id, Value>,
}

impl Cache {
    pub fn holds(&self, object: &Value) -> bool {
        self.addresses.contains(&object.bits())
    }

    fn insert(&mut self, number: u32, value: &Value) {
        if value.tag().is_counted() {
            self.addresses.insert(value.bits());
        }
        self.by_number.insert(number, value.clone());
    }
}

/// Every task can reach a literal, so it must be immutable.
pub fn add(vm: &mut Vm, value: &Value) -> Result<u32> {
    mutability::check_immutable(value)?;
    let parcel =
        if vm.system().pool.is_parallel() { Some(Arc::new(Parcel::pack(value)?)) } else { None };
    let mut dictionary = vm.dictionary();
    dictionary.literals.push(parcel);
    let number = dictionary.literals.len() as u32 - 1;
    drop(dictionary);
    vm.worker_mut().literals.insert(number, value);
    Ok(number)
}

/// The instruction that pushes a value.
pub fn instr(vm: &mut Vm, value: &Value) -> Result<Instr> {
    match value.tag().is_counted() {
        true => add(vm, value).map(Instr::Literal),
        false => Ok(Instr::Scalar(value.tag(), value.bits())),
    }
}

pub fn get(vm: &mut Vm, number: u32) -> Result<Value> {
    if let Some(value) = vm.worker().literals.by_number.get(&number) {
        return Ok(value.clone());
    }
    let parcel = vm.dictionary().literals[number as usize].clone();
    let value = parcel.expect("with several workers, every literal is packed").unpack(vm)?;
    vm.worker_mut().literals.insert(number, &value);
    Ok(value)
}

pub fn constant(vm: &mut Vm, word: Id) -> Result<Value> {
    let Kind::Constant(constant) = vm.dictionary()[word].kind else {
        return Err(fail("this word is not a constant"));
    };
    match constant {
        Constant::Literal(number) => get(vm, number),
        Constant::Number(text) => {
            Ok(numbers::parse(vm, text)?.expect("it is declared as a number"))
        }
        Constant::Computed(compute) => {
            if let Some(value) = vm.worker().literals.computed.get(&word) {
                return Ok(value.clone());
            }
            let value = compute(vm)?;
            vm.worker_mut().literals.computed.insert(word, value.clone());
            Ok(value)
        }
    }
}
