//! Opening and reading files.

use super::*;
use angort_engine::raw_bytes;
use angort_frontend::files::{Access, Buffering};
use std::fs;
use std::io::{self, SeekFrom};
use std::time::{SystemTime, UNIX_EPOCH};

const BUFFERING: Buffering = Buffering { bytes: 8 << 10, keeps_unwritten: true };

words! {
    ": _blankFile" => fixed(1, blank_file);
    "File virtual: initialize" "s mode f --" "Closes it, and gives it a name and a mode."
        "\"x\" File new dup initialize( \"y\", File.TEXT ) name . ==> y" => action(3, initialize);
    "File method: open" "access f --" "Opens it for `File.READ`, `File.WRITE` or `File.APPEND`."
        "\"x\" File new dup open( File.WRITE ) open? . ==> 1" => action(2, open);
    "File method: end?" "f -- b" "Whether there is nothing more to read."
        "\"x\" File new dup open( File.WRITE ) dup open( File.READ ) end? . ==> 1"
        => fixed(1, |vm, a| read(vm, &a[0], |vm, stream| stream.is_at_end(vm)).map(boolean));
    "File method: position" "f -- n" "How many bytes from its start the file is."
        "\"x\" File new dup open( File.WRITE ) \"abc\" << position . ==> 3"
        => fixed(1, position);
    "File method: reposition" "origin n f --" "Moves to n bytes from `File.BEGIN`, `File.CURRENT` or `File.END`."
        "\"x\" File new dup open( File.WRITE ) \"abc\" << dup reposition( File.END, -1 ) position . ==> 2"
        => action(3, reposition);
    "File method: >>" "f -- c" "Reads a character, or a byte unless the file is UTF-8; null at the end."
        "\"x\" File new dup open( File.WRITE ) \"é\" << dup open( File.READ ) dup >> . >> . ==> 233 null"
        => fixed(1, read_one);
    "File method: readWith" "n buf f -- buf" "Adds up to n bytes to a buffer."
        "\"x\" File new dup open( File.WRITE ) \"abc\" << dup open( File.READ ) readWith( 2, Buffer new ) . ==> [97, 98]"
        => fixed(3, read_bytes);
    "File method: readCharsWith" "n s f -- s" "Adds up to n characters to a string."
        "\"x\" File new dup open( File.WRITE ) \"éab\" << dup open( File.READ ) readCharsWith( 2, String new ) . ==> éa"
        => fixed(3, read_chars);
    "File method: readLineWith" "buf f -- buf" "Adds the next line, without its end, to a string or buffer; null if there is none."
        "\"x\" File new dup open( File.WRITE ) \"a\\nb\" << dup open( File.READ ) readLineWith( String new ) . ==> a"
        => fixed(2, read_line);
    ": _binary?" => fixed(1, |vm, a| Ok(boolean(file(vm, &a[0])?.mode() == BINARY)));
    ": _stats" => fixed(1, stats);
}

fn blank_file(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let stream = Arc::default();
    vm.system().files.0.watch(Arc::downgrade(&stream));
    let identity = Mutex::new((String::new(), UTF8));
    let file = Arc::new(File { identity, target: Target::Disk(stream) });
    let file = values::share(vm, values::any_word(vm, &args[0])?, file);
    Ok(mutability::with_flags(file, mutability::MUTABLE))
}

fn initialize(vm: &mut Vm, args: &[Value]) -> Result<()> {
    mutability::check_mutable(&args[2])?;
    let mode = args[1].as_integer().filter(|mode| (BINARY..=UTF8).contains(mode));
    let mode = mode.ok_or_else(|| wanted(vm, "File.BINARY, File.TEXT or File.UTF8", &args[1]))?;
    let name = buffers::text(vm, &args[0])?.to_string();
    close(vm, &args[2..])?;
    *lock(&file(vm, &args[2])?.identity) = (name, mode);
    Ok(())
}

fn open(vm: &mut Vm, args: &[Value]) -> Result<()> {
    mutability::check_mutable(&args[1])?;
    close(vm, &args[1..])?;
    let name = file(vm, &args[1])?.name();
    let access = match args[0].as_integer() {
        Some(1) => Access::READ,
        Some(2) => Access::WRITE,
        Some(3) => Access::APPEND,
        _ => return Err(wanted(vm, "File.READ, File.WRITE or File.APPEND", &args[0])),
    };
    let opened = Stream::open(vm, &name, access, BUFFERING, &vm.system().files.0)
        .and_then(|opened| opened.map_err(|error| Failure::new("open", &name, error)));
    with_stream(vm, &args[1], "open", |_, stream| Some(opened.map(|new| *stream = Some(new))))
}

fn position(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let at =
        with_stream(vm, &args[0], "move in", |vm, stream| Some(stream.as_mut()?.position(vm)))?;
    Ok(Value::long(at as i64))
}

fn reposition(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let to = match args[0].as_integer() {
        Some(1) => SeekFrom::Start(values::size(vm, &args[1])? as u64),
        Some(2) => SeekFrom::Current(values::integer(vm, &args[1])?),
        Some(3) => SeekFrom::End(values::integer(vm, &args[1])?),
        _ => return Err(wanted(vm, "File.BEGIN, File.CURRENT or File.END", &args[0])),
    };
    with_stream(vm, &args[2], "move in", |vm, stream| Some(stream.as_mut()?.seek(vm, to)))
}

fn read<T>(
    vm: &mut Vm,
    value: &Value,
    work: impl FnOnce(&Vm, &mut Stream) -> files::Result<T>,
) -> Result<T> {
    with_stream(vm, value, "read", |vm, stream| {
        stream.as_mut().filter(|stream| stream.access.reads).map(|stream| work(vm, stream))
    })
}

fn next_char(vm: &Vm, stream: &mut Stream, is_utf8: bool) -> files::Result<Option<char>> {
    let Some(&first) = stream.read(vm, 1)?.first() else { return Ok(None) };
    if first.is_ascii() || !is_utf8 {
        return Ok(Some(first.into()));
    }
    let rest = stream.read(vm, first.leading_ones().min(4) as usize - 1)?;
    match str::from_utf8(&[&[first], rest].concat()) {
        Ok(text) => Ok(text.chars().next()),
        Err(_) => Err(Failure::because("read", &stream.path, "it is not UTF-8 text")),
    }
}

fn read_one(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let is_utf8 = file(vm, &args[0])?.mode() == UTF8;
    Ok(or_null(
        read(vm, &args[0], |vm, stream| next_char(vm, stream, is_utf8))?
            .map(|c| Value::long(u32::from(c).into())),
    ))
}

fn read_bytes(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    mutability::check_mutable(&args[1])?;
    let count = values::size(vm, &args[0])?;
    let mut bytes = Vec::new();
    loop {
        let more = files::CHUNK.min(count - bytes.len());
        let found = read(vm, &args[2], |vm, stream| {
            stream.read(vm, more).inspect(|chunk| bytes.extend(*chunk)).map(<[u8]>::len)
        })?;
        if found < files::CHUNK {
            return buffers::append(vm, &args[1], &bytes).map(|()| args[1].clone());
        }
        vm.heap().check_text(bytes.len())?;
    }
}

fn read_chars(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    mutability::check_mutable(&args[1])?;
    for _ in 0..values::size(vm, &args[0])? {
        let Some(c) = read(vm, &args[2], |vm, stream| next_char(vm, stream, true))? else { break };
        buffers::append(vm, &args[1], c.encode_utf8(&mut [0; 4]).as_bytes())?;
        vm.check_interrupt()?;
    }
    Ok(args[1].clone())
}

fn read_line(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    mutability::check_mutable(&args[0])?;
    let line = read(vm, &args[1], |vm, stream| stream.read_through(vm, b'\n').map(Vec::from))?;
    if line.is_empty() {
        return Ok(NULL);
    }
    let mut line = line.strip_suffix(b"\n").unwrap_or(&line);
    if file(vm, &args[1])?.mode() != BINARY {
        line = line.strip_suffix(b"\r").unwrap_or(line);
        line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
    }
    buffers::append(vm, &args[0], line).map(|()| args[0].clone())
}

/// `name -- [ created, modified, size ]`, all null if there is no such file.
fn stats(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let Ok(metadata) = fs::metadata(raw_bytes::to_os(&buffers::text(vm, &args[0])?)) else {
        return values::array(vm, [NULL; 3]);
    };
    let microseconds = |time: io::Result<SystemTime>| {
        let since = time.or_else(|_| metadata.modified()).ok()?.duration_since(UNIX_EPOCH).ok()?;
        Some(Value::long(since.as_micros() as i64))
    };
    let [created, modified] =
        [metadata.created(), metadata.modified()].map(microseconds).map(or_null);
    values::array(vm, [created, modified, Value::long(metadata.len() as i64)])
}
