//! What a C function takes and gives, and the conversions to and from objects.

use super::native::{self, Arguments, Function, MOST_FLOATS, MOST_WORDS};
use crate::dictionary::known;
use crate::runtime::buffers::{self, ByteBuffer};
use crate::runtime::mutability::MUTABLE;
use crate::runtime::values::{self, NULL, is_null};
use crate::runtime::{HasWorker, fail, numbers, wanted};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};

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
    result: Type,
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
        "ulong" | "pointer" => sized(64, false),
        "float" => Type::Single,
        "double" => Type::Double,
        _ => return None,
    })
}

/// The arguments of one call.
#[derive(Default)]
struct Packing {
    words: Vec<u64>,
    floats: Vec<f64>,
    /// Terminated copies of the strings and buffers, each with its original.
    copies: Vec<(Vec<u8>, Value)>,
}

impl Packing {
    fn add(&mut self, vm: &Vm, declared: Type, value: &Value) -> Result<()> {
        let is_float = values::class_with_tag(value.tag()) == known::FLOAT;
        match declared {
            Type::Any if is_float => self.add(vm, Type::Double, value)?,
            Type::Any if buffers::as_text(value).is_some() => self.add(vm, Type::Text, value)?,
            Type::Any if buffers::as_bytes(value).is_some() => self.add(vm, Type::Bytes, value)?,
            Type::Double => self.floats.push(numbers::float(vm, value)?),
            Type::Single => {
                let bits = (numbers::float(vm, value)? as f32).to_bits();
                self.floats.push(f64::from_bits(bits.into()));
            }
            _ if is_null(value) => self.words.push(0),
            Type::Text | Type::Bytes => {
                let mut copy = [&*buffers::bytes(vm, value)?, &[0]].concat();
                if declared == Type::Text && copy[..copy.len() - 1].contains(&0) {
                    return Err(wanted(vm, "a string without the character 0", value));
                }
                self.words.push(copy.as_mut_ptr().expose_provenance() as u64);
                self.copies.push((copy, value.clone()));
            }
            _ => self.words.push(word(vm, declared, value)?),
        }
        Ok(())
    }

    fn arguments(&self) -> Result<Arguments> {
        if self.words.len() > MOST_WORDS || self.floats.len() > MOST_FLOATS {
            return Err(too_many());
        }
        let mut arguments = Arguments::default();
        arguments.words[..self.words.len()].copy_from_slice(&self.words);
        arguments.floats[..self.floats.len()].copy_from_slice(&self.floats);
        Ok(arguments)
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

fn too_many() -> angort_engine::Error {
    fail(format!(
        "a C function can take up to {MOST_FLOATS} floats and {MOST_WORDS} other arguments"
    ))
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
        let parameters = match parameters.as_list() {
            Some(types) => types.iter().map(parameter).collect::<Result<_>>()?,
            None => {
                vec![Type::Any; values::size(vm, parameters)?.min(MOST_WORDS + MOST_FLOATS + 1)]
            }
        };
        if parameters.len() > MOST_WORDS + MOST_FLOATS {
            return Err(too_many());
        }
        let result =
            parse(result, Type::Bytes, "null, Integer, Float, String or a C type such as $int")?;
        Ok(Signature { parameters, result })
    }

    /// Replaces the arguments on the stack by the result.
    pub fn call(&self, vm: &mut Vm, function: &Function) -> Result<()> {
        vm.stack.require(self.parameters.len())?;
        let (base, mut packing) = (vm.stack.len() - self.parameters.len(), Packing::default());
        for (declared, value) in self.parameters.iter().zip(&vm.stack.values()[base..]) {
            packing.add(vm, *declared, value)?;
        }
        let arguments = packing.arguments()?;
        vm.console.flush()?;
        let (bits, error) = if let Type::Double | Type::Single = self.result {
            let (result, error) = function.call::<f64>(&arguments);
            (result.to_bits(), error)
        } else {
            function.call::<u64>(&arguments)
        };
        vm.worker_mut().last_error = error;
        packing.write_back();
        vm.stack.truncate(base);
        // A string may point into one of the copies, which are still there.
        let result = match self.result {
            Type::Any | Type::Void | Type::Bytes => return Ok(()),
            Type::Integer if bits >> 32 == 0 => Value::long((bits as i32).into()),
            Type::Integer => Value::long(bits as i64),
            Type::Sized { bits: size, is_signed: true } => {
                Value::long((bits << (64 - size)) as i64 >> (64 - size))
            }
            Type::Sized { bits: size, is_signed: false } => {
                numbers::from_big(vm, (bits << (64 - size) >> (64 - size)).into())?
            }
            Type::Double => Value::double(f64::from_bits(bits)),
            Type::Single => Value::double(f32::from_bits(bits as u32).into()),
            Type::Text => native::text_at(bits).map_or(Ok(NULL), |text| vm.heap().text(&text))?,
        };
        vm.push_checked(result)
    }
}
