//! Reading single keys, and reading without echo.

use angort_engine::vm::Vm;
use angort_engine::{Error, Fault, Result};
use angort_frontend::terminal_modes::{self as modes, Restorer};
use std::io::{self, BufRead};

/// Does nothing unless input is from a terminal.
pub fn adjust(vm: &Vm, echoes: bool, waits_for_line: bool) -> Option<Restorer> {
    if !vm.console.is_interactive() || vm.is_sandboxed() {
        return None;
    }
    modes::adjust(echoes, waits_for_line)
}

/// Takes the next byte if it is wanted.
fn read_byte(vm: &mut Vm, is_wanted: impl Fn(u8) -> bool) -> Result<Option<u8>> {
    let read = |input: &mut dyn BufRead| {
        let byte = input.fill_buf()?.first().copied().filter(|byte| is_wanted(*byte));
        input.consume(usize::from(byte.is_some()));
        io::Result::Ok(byte)
    };
    loop {
        vm.check_interrupt()?;
        match vm.console.with_input(read) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => {
                return Err(Error::fault(
                    Fault::Console,
                    format!("cannot read standard input: {error}"),
                ));
            }
            Ok(byte) => return Ok(byte),
        }
    }
}

/// `None` at the end of input. What is not UTF-8 gives the replacement character.
pub fn read_char(vm: &mut Vm) -> Result<Option<char>> {
    vm.console.flush()?;
    let Some(first) = read_byte(vm, |_| true)? else { return Ok(None) };
    let mut bytes = vec![first];
    for _ in 1..first.leading_ones().min(4) {
        bytes.extend(read_byte(vm, |byte| byte.leading_ones() == 1)?);
    }
    Ok(String::from_utf8_lossy(&bytes).chars().next())
}
