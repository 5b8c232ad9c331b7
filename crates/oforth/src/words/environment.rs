//! The system, the command line and the time.

use super::{action, fixed, open};
use crate::runtime::code::Body::Constant;
use crate::runtime::values::{self, boolean, count};
use crate::runtime::{HasWorker, Settings, fail};
use angort_engine::raw_bytes;
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use jiff::{Timestamp, tz::TimeZone};

words! {
    "const: System.VERSION" "-- s" "The version of this implementation."
        "System.VERSION class . ==> #String" => Constant(|vm| vm.heap().text(env!("CARGO_PKG_VERSION")));
    "const: System.WIN?" "-- b" "Whether this is Windows."
        "System.WIN? . ==> 0" => Constant(|_| Ok(boolean(cfg!(windows))));
    "const: System.LINUX?" "-- b" "Whether this is Linux."
        "System.LINUX? class . ==> #Integer" => Constant(|_| Ok(boolean(cfg!(target_os = "linux"))));
    "const: System.MAC?" "-- b" "Whether this is macOS."
        "System.MAC? System.LINUX? and . ==> 0" => Constant(|_| Ok(boolean(cfg!(target_os = "macos"))));
    "const: System.TCP?" "-- b" "Whether sockets can be used: not in a sandbox."
        "System.TCP? . ==> 1" => Constant(|vm| Ok(boolean(!vm.is_sandboxed())));
    "const: System.DYNLIB?" "-- b" "Whether C libraries can be used: not in a sandbox, nor in a build without `ffi`."
        "System.DYNLIB? . ==> 1" => Constant(|vm| Ok(boolean(cfg!(feature = "ffi") && !vm.is_sandboxed())));
    "const: System.TEST?" "-- b" "Whether `--t` was given."
        "System.TEST? . ==> 0" => Constant(|vm| Ok(boolean(vm.system().settings.runs_tests)));
    "const: System.CORES" "-- n" "How many processors there are."
        "System.CORES 0 > . ==> 1" => Constant(|_| Ok(count(Settings::cores())));
    "const: System.WORKERS" "-- n" "The most workers that will run tasks."
        "System.WORKERS . ==> 1" => Constant(|vm| Ok(count(vm.system().settings.workers.max(1))));
    "const: System.ARGS" "-- arr" "The command's name, and its arguments other than options."
        "System.ARGS class . ==> #Array"
        => Constant(|vm| values::strings(vm, &vm.system().config.arguments));
    "const: System.PATHS" "-- arr" "The folders of `OFORTH_PATH`."
        "System.PATHS class . ==> #Array"
        => Constant(|vm| values::strings(vm, vm.system().settings.paths.iter().map(|path| path.to_string_lossy())));
    ": System.lastError" "-- n" "The system's number for the latest failure on a file or socket, or 0."
        "System.lastError . ==> 0" => fixed(0, |vm, _| Ok(Value::long(vm.worker().last_error.into())));
    ": System.tick" "-- n" "Microseconds since the start, on a clock that never goes back."
        "System.tick System.tick <= . ==> 1"
        => fixed(0, |vm, _| Ok(Value::long(vm.system().started.elapsed().as_micros() as i64)));
    ": System.time" "-- n" "Microseconds since the start of 1970, UTC."
        "System.time 0 > . ==> 1" => fixed(0, |_, _| Ok(Value::long(Timestamp::now().as_microsecond())));
    ": System.localTime" "-- dst minutes n" "Whether it is summer time, the local time's lead on UTC, and `System.time`."
        "System.localTime .depth . clr ==> 3" => open(local_time);
    ": mem" "--" "Prints how much memory this worker's objects take."
        "mem ==> N KB in use"
        => action(0, |vm, _| vm.console.print(&format!("{} KB in use\n", vm.heap().bytes() >> 10)));
    ": assert" "x --" "With `--a`, throws an exception if x is 0."
        "true assert 1 . ==> 1"
        => action(1, |vm, a| if a[0].is_true() || !vm.system().settings.checks_assertions { Ok(()) } else { Err(fail("assertion failed")) });
    ": _checkTest" => action(1, |_, a| if a[0].is_true() { Ok(()) } else { Err(fail("test failed")) });
}

pub fn local_zone(vm: &Vm) -> TimeZone {
    if vm.is_sandboxed() { TimeZone::UTC } else { angort_frontend::zones::local() }
}

fn local_time(vm: &mut Vm) -> Result<()> {
    let zone = local_zone(vm);
    let now = Timestamp::now();
    let info = zone.to_offset_info(now);
    let results =
        [info.dst().is_dst().into(), i64::from(info.offset().seconds() / 60), now.as_microsecond()];
    results.into_iter().try_for_each(|n| vm.push_checked(Value::long(n)))
}

pub mod process {
    use super::*;
    use angort_frontend::files::Failure;
    use angort_frontend::process::Job;

    words! {
        ": getEnv" "s -- s" "An environment variable, or null."
            "System getEnv( \"NO SUCH NAME\" ) . ==> null" => fixed(1, variable);
        "String method: cmd" "s --" "Runs a shell command, and has this worker wait for it."
            "System cmd( \"true\" ) \"true\" cmd 1 . ==> 1" => action(1, shell);
    }

    fn variable(vm: &mut Vm, args: &[Value]) -> Result<Value> {
        let value = std::env::var_os(values::name(vm, &args[0])?);
        value.map_or(Ok(values::NULL), |value| vm.heap().text(&raw_bytes::from_os(value)))
    }

    fn shell(vm: &mut Vm, args: &[Value]) -> Result<()> {
        let job = Job::new(vm, "sh", &["-c".into(), values::name(vm, &args[0])?]);
        job.and_then(|job| job.run(vm)).map(drop).map_err(|failure| match failure {
            Failure::Refused(refusal) => fail(format!("cannot start a shell: {}", refusal.cause)),
            other => crate::words::files::exception(vm, other),
        })
    }
}
