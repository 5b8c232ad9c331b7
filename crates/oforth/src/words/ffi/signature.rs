//! What a C function takes and gives, and the conversions to and from objects.

use super::native::{self, Argument, CType, Function};
use crate::runtime::buffers::{self, ByteBuffer};
use crate::runtime::dictionary::known;
use crate::runtime::mutability::MUTABLE;
use crate::runtime::values::{self, NULL, is_null};
use crate::runtime::{HasWorker, fail, numbers, wanted};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};

/// As many as C promises to allow.
const MOST_PARAMETERS: usize = 127;
const INT_BITS: u32 = 32;

#[derive(Clone, Copy, PartialEq)]
enum Type {
    /// A parameter that was only counted, whose type follows from each argument.
    Any,
    Void,
    /// An `int`, a `long` or a pointer, which had one size where the language was designed.
    Integer,
    Sized {
        bits: u32,
        is_signed: bool,
    },
    Double,
    Single,
    Text,
    Bytes,
}

pub struct Signature {
    parameters: Vec<Type>,
    /// How many come before `$...`, if it is there.
    fixed: Option<usize>,
    result: Type,
}

impl Type {
    fn in_c(self) -> CType {
        match self {
            Type::Void => CType::Void,
            Type::Any | Type::Integer => CType::Integer { bits: 64, is_signed: true },
            Type::Sized { bits, is_signed } => CType::Integer { bits, is_signed },
            Type::Double => CType::Double,
            Type::Single => CType::Float,
            Type::Text | Type::Bytes => CType::Pointer,
        }
    }
}

fn is_ellipsis(vm: &Vm, value: &Value) -> bool {
    value.as_symbol().is_some_and(|symbol| *vm.dictionary().symbol_name(symbol.0) == *"...")
}

/// An argument as C passes it to `...`.
fn promoted(argument: &Argument) -> Argument {
    match argument.c_type {
        CType::Float => {
            let number = f64::from(f32::from_bits(argument.bits as u32));
            Argument { c_type: CType::Double, bits: number.to_bits() }
        }
        CType::Integer { bits: ..INT_BITS, .. } => {
            Argument { c_type: CType::Integer { bits: INT_BITS, is_signed: true }, ..*argument }
        }
        _ => *argument,
    }
}

fn named_type(vm: &Vm, value: &Value) -> Option<Type> {
    let sized = |bits, is_signed| Type::Sized { bits, is_signed };
    let Some(symbol) = value.as_symbol() else {
        return match values::word_with_tag(value.tag()) {
            Some(known::INTEGER) => Some(Type::Integer),
            Some(known::FLOAT) => Some(Type::Double),
            Some(known::STRING) => Some(Type::Text),
            Some(known::BUFFER) => Some(Type::Bytes),
            Some(known::NULL) => Some(Type::Void),
            _ => is_null(value).then_some(Type::Void),
        };
    };
    Some(match &*vm.dictionary().symbol_name(symbol.0) {
        "char" => sized(8, true),
        "uchar" | "bool" => sized(8, false),
        "short" => sized(16, true),
        "ushort" => sized(16, false),
        "int" => sized(32, true),
        "uint" => sized(32, false),
        "long" => sized(64, true),
        "ulong" => sized(64, false),
        "pointer" => sized(usize::BITS, false),
        "float" => Type::Single,
        "double" => Type::Double,
        _ => return None,
    })
}

/// The arguments of one call.
#[derive(Default)]
struct Packing {
    arguments: Vec<Argument>,
    /// Terminated copies of the strings and buffers, each with its original.
    copies: Vec<(Vec<u8>, Value)>,
}

impl Packing {
    fn add(&mut self, vm: &Vm, declared: Type, value: &Value) -> Result<()> {
        let is_float = values::class_with_tag(value.tag()) == known::FLOAT;
        let declared = match declared {
            Type::Any if is_float => Type::Double,
            Type::Any if buffers::as_text(value).is_some() => Type::Text,
            Type::Any if buffers::as_bytes(value).is_some() => Type::Bytes,
            other => other,
        };
        let bits = match declared {
            Type::Double => numbers::float(vm, value)?.to_bits(),
            Type::Single => (numbers::float(vm, value)? as f32).to_bits().into(),
            _ if is_null(value) => 0,
            Type::Text | Type::Bytes => {
                let mut copy = [&*buffers::bytes(vm, value)?, &[0]].concat();
                if declared == Type::Text && copy[..copy.len() - 1].contains(&0) {
                    return Err(wanted(vm, "a string without the character 0", value));
                }
                let address = copy.as_mut_ptr().expose_provenance() as u64;
                self.copies.push((copy, value.clone()));
                address
            }
            _ => word(vm, declared, value)?,
        };
        self.arguments.push(Argument { c_type: declared.in_c(), bits });
        Ok(())
    }

    /// Gives each mutable buffer what the function has written to its copy.
    fn write_back(&self) {
        for (copy, original) in self.copies.iter().filter(|(_, value)| value.flags() & MUTABLE != 0)
        {
            if let Some(buffer) = values::foreign::<ByteBuffer>(original) {
                buffer.bytes.borrow_mut().copy_from_slice(&copy[..copy.len() - 1]);
            }
        }
    }
}

fn word(vm: &Vm, declared: Type, value: &Value) -> Result<u64> {
    let (least, most): (i128, i128) = match declared {
        Type::Sized { bits, is_signed: true } => (-1 << (bits - 1), (1 << (bits - 1)) - 1),
        Type::Sized { bits, is_signed: false } => (0, (1 << bits) - 1),
        _ => (i64::MIN.into(), u64::MAX.into()),
    };
    let Some(number) = numbers::as_big(value) else {
        let any = "a number, a string, a buffer or null";
        return Err(wanted(vm, if declared == Type::Any { any } else { "an integer" }, value));
    };
    let number = i128::try_from(&*number).ok().filter(|n| (least..=most).contains(n));
    let range = || wanted(vm, &format!("an integer from {least} to {most}"), value);
    number.map(|n| n as u64).ok_or_else(range)
}

impl Signature {
    /// The parameters are a count, or an array of types.
    pub fn new(vm: &Vm, parameters: &Value, result: &Value) -> Result<Signature> {
        let parse = |value: &Value, excluded, what| {
            let found = named_type(vm, value).filter(|found| *found != excluded);
            found.ok_or_else(|| wanted(vm, what, value))
        };
        let parameter = |value| {
            parse(&value, Type::Void, "Integer, Float, String, Buffer or a C type such as $int")
        };
        let mut fixed = None;
        let parameters = match parameters.as_list() {
            Some(list) => {
                let mut types = list.to_vec();
                fixed = types.iter().position(|it| is_ellipsis(vm, it));
                match fixed {
                    Some(0) => return Err(fail("a C function needs a parameter before $...")),
                    Some(at) => _ = types.remove(at),
                    None => {}
                }
                types.into_iter().map(parameter).collect::<Result<_>>()?
            }
            None => vec![Type::Any; values::size(vm, parameters)?.min(MOST_PARAMETERS + 1)],
        };
        if parameters.len() > MOST_PARAMETERS {
            return Err(fail(format!("a C function can take up to {MOST_PARAMETERS} arguments")));
        }
        let result =
            parse(result, Type::Bytes, "null, Integer, Float, String or a C type such as $int")?;
        Ok(Signature { parameters, fixed, result })
    }

    /// Replaces the arguments on the stack by the result.
    ///
    /// # Safety
    /// The function has this signature, and it is sound to call it with those arguments.
    pub unsafe fn call(&self, vm: &mut Vm, function: &Function) -> Result<()> {
        vm.stack.require(self.parameters.len())?;
        let base = vm.stack.len() - self.parameters.len();
        let mut packing = Packing::default();
        for (declared, value) in self.parameters.iter().zip(&vm.stack.values()[base..]) {
            packing.add(vm, *declared, value)?;
        }
        let fixed = self.fixed.unwrap_or(self.parameters.len());
        for argument in &mut packing.arguments[fixed..] {
            *argument = promoted(argument);
        }
        vm.console.flush()?;
        // SAFETY: by the caller's promise. The copies that the arguments point to are alive.
        let outcome = unsafe { function.call(&packing.arguments, self.fixed, self.result.in_c()) };
        let outcome = outcome.ok_or_else(|| fail("has types that libffi refuses").about_word())?;
        vm.worker_mut().last_error = outcome.errno;
        packing.write_back();
        vm.stack.truncate(base);
        if self.result == Type::Void {
            return Ok(());
        }
        // SAFETY: by the caller's promise. A string may point into a copy, and those are still there.
        let result = unsafe { self.result_from(vm, outcome.bits) }?;
        vm.push_checked(result)
    }

    /// # Safety
    /// If the result is a string, the bits are 0 or the address of one.
    unsafe fn result_from(&self, vm: &Vm, bits: u64) -> Result<Value> {
        Ok(match self.result {
            Type::Any | Type::Void | Type::Bytes => NULL,
            Type::Integer if bits >> INT_BITS == 0 => Value::long((bits as i32).into()),
            Type::Integer => Value::long(bits as i64),
            Type::Sized { bits: size, is_signed: true } => {
                Value::long((bits << (64 - size)) as i64 >> (64 - size))
            }
            Type::Sized { bits: size, is_signed: false } => {
                numbers::from_big(vm, (bits << (64 - size) >> (64 - size)).into())?
            }
            Type::Double => Value::double(f64::from_bits(bits)),
            Type::Single => Value::double(f32::from_bits(bits as u32).into()),
            // SAFETY: by the caller's promise.
            Type::Text => match unsafe { native::text_at(bits) } {
                Some(text) => vm.heap().text(&text)?,
                None => NULL,
            },
        })
    }
}
