//! Opening and reading files.

use super::*;
use std::time::{SystemTime, UNIX_EPOCH};

/// The most that is read before memory and interrupts are checked.
const CHUNK_BYTES: u64 = 1 << 20;

words! {
    ": _blankFile" => fixed(1, blank_file);
    "File virtual: initialize" "s mode f --  Closes it, and gives it a name and a mode."
        "\"x\" File new dup initialize( \"y\", File.TEXT ) name . ==> y" => action(3, initialize);
    "File method: open" "access f --  Opens it for `File.READ`, `File.WRITE` or `File.APPEND`."
        "\"x\" File new dup open( File.WRITE ) open? . ==> 1" => action(2, open);
    "File method: end?" "f -- b  Whether there is nothing more to read."
        "\"x\" File new dup open( File.WRITE ) dup open( File.READ ) end? . ==> 1"
        => fixed(1, |vm, a| read(vm, &a[0], |reader| Ok(boolean(reader.fill_buf()?.is_empty()))));
    "File method: position" "f -- n  How many bytes from its start the file is."
        "\"x\" File new dup open( File.WRITE ) \"abc\" << position . ==> 3"
        => fixed(1, |vm, a| seek(vm, &a[0], SeekFrom::Current(0)).map(|at| Value::long(at as i64)));
    "File method: reposition" "origin n f --  Moves to n bytes from `File.BEGIN`, `File.CURRENT` or `File.END`."
        "\"x\" File new dup open( File.WRITE ) \"abc\" << dup reposition( File.END, -1 ) position . ==> 2"
        => action(3, reposition);
    "File method: >>" "f -- c  Reads a character, or a byte unless the file is UTF-8; null at the end."
        "\"x\" File new dup open( File.WRITE ) \"é\" << dup open( File.READ ) dup >> . >> . ==> 233 null"
        => fixed(1, read_one);
    "File method: readWith" "n buf f -- buf  Adds up to n bytes to a buffer."
        "\"x\" File new dup open( File.WRITE ) \"abc\" << dup open( File.READ ) readWith( 2, Buffer new ) . ==> [97, 98]"
        => fixed(3, read_bytes);
    "File method: readCharsWith" "n s f -- s  Adds up to n characters to a string."
        "\"x\" File new dup open( File.WRITE ) \"éab\" << dup open( File.READ ) readCharsWith( 2, String new ) . ==> éa"
        => fixed(3, read_chars);
    "File method: readLineWith" "buf f -- buf  Adds the next line, without its end, to a string or buffer; null if there is none."
        "\"x\" File new dup open( File.WRITE ) \"a\\nb\" << dup open( File.READ ) readLineWith( String new ) . ==> a"
        => fixed(2, read_line);
    ": _binary?" => fixed(1, |vm, a| Ok(boolean(file(vm, &a[0])?.mode() == BINARY)));
    ": _stats" => fixed(1, stats);
}

fn blank_file(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let file = Arc::new(File {
        identity: Mutex::new((String::new(), UTF8)),
        stream: Stream::Disk(Mutex::new(Access::Closed)),
        unclosed: vm.system().files.clone(),
    });
    file.unclosed.watch(&file);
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
    let writing = |file| Access::Writing(BufWriter::new(file));
    let opened = match args[0].as_integer() {
        Some(1) => fs::File::open(name).map(|file| Access::Reading(BufReader::new(file))),
        Some(2) => fs::File::create(name).map(writing),
        Some(3) => fs::File::options().append(true).create(true).open(name).map(writing),
        _ => return Err(wanted(vm, "File.READ, File.WRITE or File.APPEND", &args[0])),
    };
    with_access(vm, &args[1], "open", |access| Some(opened.map(|opened| *access = opened)))
}

fn seek(vm: &mut Vm, value: &Value, to: SeekFrom) -> Result<u64> {
    with_access(vm, value, "move in", |access| match access {
        Access::Reading(reader) => Some(reader.seek(to)),
        Access::Writing(writer) => Some(writer.seek(to)),
        Access::Closed => None,
    })
}

fn reposition(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let to = match args[0].as_integer() {
        Some(1) => SeekFrom::Start(values::size(vm, &args[1])? as u64),
        Some(2) => SeekFrom::Current(values::integer(vm, &args[1])?),
        Some(3) => SeekFrom::End(values::integer(vm, &args[1])?),
        _ => return Err(wanted(vm, "File.BEGIN, File.CURRENT or File.END", &args[0])),
    };
    seek(vm, &args[2], to).map(drop)
}

fn read<T>(
    vm: &mut Vm,
    value: &Value,
    work: impl FnOnce(&mut BufReader<fs::File>) -> io::Result<T>,
) -> Result<T> {
    with_access(vm, value, "read", |access| {
        if let Access::Reading(reader) = access { Some(work(reader)) } else { None }
    })
}

fn next_char(reader: &mut BufReader<fs::File>, is_utf8: bool) -> io::Result<Option<char>> {
    let Some(first) = reader.by_ref().bytes().next().transpose()? else { return Ok(None) };
    if first.is_ascii() || !is_utf8 {
        return Ok(Some(first.into()));
    }
    let mut bytes = vec![first];
    reader.take(u64::from(first.leading_ones().min(4)) - 1).read_to_end(&mut bytes)?;
    let text = str::from_utf8(&bytes).map_err(|_| io::Error::other("it is not UTF-8 text"))?;
    Ok(text.chars().next())
}

fn read_one(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let is_utf8 = file(vm, &args[0])?.mode() == UTF8;
    Ok(or_null(
        read(vm, &args[0], |reader| next_char(reader, is_utf8))?
            .map(|c| Value::long(u32::from(c).into())),
    ))
}

fn read_bytes(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    mutability::check_mutable(&args[1])?;
    let (wanted, mut bytes) = (values::size(vm, &args[0])?, Vec::new());
    loop {
        let more = CHUNK_BYTES.min((wanted - bytes.len()) as u64);
        if read(vm, &args[2], |reader| reader.take(more).read_to_end(&mut bytes))? == 0 {
            return buffers::append(vm, &args[1], &bytes).map(|()| args[1].clone());
        }
        vm.heap().check_text(bytes.len()).and_then(|()| vm.check_interrupt())?;
    }
}

fn read_chars(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    mutability::check_mutable(&args[1])?;
    for _ in 0..values::size(vm, &args[0])? {
        let Some(c) = read(vm, &args[2], |reader| next_char(reader, true))? else { break };
        buffers::append(vm, &args[1], c.encode_utf8(&mut [0; 4]).as_bytes())?;
        vm.check_interrupt()?;
    }
    Ok(args[1].clone())
}

fn read_line(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    mutability::check_mutable(&args[0])?;
    let mut line = Vec::new();
    while read(vm, &args[1], |reader| reader.take(CHUNK_BYTES).read_until(b'\n', &mut line))? > 0
        && !line.ends_with(b"\n")
    {
        vm.heap().check_text(line.len()).and_then(|()| vm.check_interrupt())?;
    }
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
    let Ok(metadata) = fs::metadata(&*buffers::text(vm, &args[0])?) else {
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
