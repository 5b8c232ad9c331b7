//! Reading and writing memory by address, as for a device's registers.
//!
//! Nothing can check an address, so a wrong one ends the process. A sandbox lacks these words.
#![allow(unsafe_code)]

use super::{action, fixed};
use crate::runtime::{values, wanted};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use std::ffi::CStr;

words! {
    "public Integer method: _byteAt" "address -- n" "The byte at an address."
        "LIBC 1 $pointer \"strdup\" extern: strdup  \"hi\" strdup _byteAt . ==> 104" => fixed(1, load::<u8>);
    "public Integer method: _bytePut" "n address --" "Stores a byte."
        "LIBC 1 $pointer \"strdup\" extern: strdup  \"hi\" strdup 'H' over _bytePut _>string . ==> Hi" => action(2, |vm, a| store(vm, a, |n| n as u8));
    "public Integer method: _wordAt" "address -- n" "The unsigned 16 bits at an address."
        "LIBC 1 $pointer \"strdup\" extern: strdup  \"aa\" strdup _wordAt 0x6161 == . ==> 1" => fixed(1, load::<u16>);
    "public Integer method: _wordPut" "n address --" "Stores 16 bits."
        "LIBC 1 $pointer \"strdup\" extern: strdup  \"hi\" strdup 0x6161 over _wordPut _>string . ==> aa" => action(2, |vm, a| store(vm, a, |n| n as u16));
    "public Integer method: _int32At" "address -- n" "The signed 32 bits at an address."
        "LIBC 1 $pointer \"strdup\" extern: strdup  \"aaaa\" strdup _int32At 0x61616161 == . ==> 1" => fixed(1, load::<i32>);
    "public Integer method: _int32Put" "n address --" "Stores 32 bits."
        "LIBC 1 $pointer \"strdup\" extern: strdup  \"four\" strdup -2 over _int32Put _int32At . ==> -2" => action(2, |vm, a| store(vm, a, |n| n as i32));
    "public Integer method: _intAt" "address -- n" "The signed 64 bits at an address."
        "LIBC 1 $pointer \"strdup\" extern: strdup  \"aaaaaaaa\" strdup _intAt 256 mod . ==> 97" => fixed(1, load::<i64>);
    "public Integer method: _intPut" "n address --" "Stores 64 bits."
        "LIBC 1 $pointer \"strdup\" extern: strdup  \"eight by\" strdup -2 over _intPut _intAt . ==> -2" => action(2, |vm, a| store(vm, a, |n| n));
    "public Integer method: _>string" "address -- s" "A copy of the C string at an address."
        "LIBC 1 $pointer \"strdup\" extern: strdup  \"hi\" strdup 1+ _>string . ==> i" => fixed(1, string);
}

fn pointer<T>(vm: &Vm, value: &Value) -> Result<*mut T> {
    let pointer = std::ptr::with_exposed_provenance_mut::<T>(values::size(vm, value)?);
    let is_usable = !pointer.is_null() && pointer.is_aligned();
    if is_usable { Ok(pointer) } else { Err(wanted(vm, "an aligned address other than 0", value)) }
}

fn load<T: Copy + Into<i64>>(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    // SAFETY: the script vouches for the address, and any bits are a valid integer.
    Ok(Value::long(unsafe { pointer::<T>(vm, &args[0])?.read_volatile() }.into()))
}

fn store<T>(vm: &mut Vm, args: &[Value], narrow: fn(i64) -> T) -> Result<()> {
    let pointer = pointer::<T>(vm, &args[1])?;
    let value = narrow(values::integer(vm, &args[0])?);
    // SAFETY: the script vouches for the address.
    unsafe { pointer.write_volatile(value) };
    Ok(())
}

fn string(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    // SAFETY: the script vouches that a terminated string is at the address.
    vm.heap().text(&unsafe { CStr::from_ptr(pointer(vm, &args[0])?) }.to_string_lossy())
}
