//! Copies of values that pass between interpreters.

use super::context::{Context, admit};
use super::error::Result;
use super::value::{List, Value};
use crate::runtime::export::Names;
use angort_engine::snapshot;

/// Makes a host object again, from the copy of the list that holds its values.
type Rebuild = Box<dyn Fn(&mut Context, List) -> Result<Value> + Send + Sync>;

/// A copy of a value and all that it reaches, which any thread's interpreter can restore.
///
/// Sharing and cycles are kept. A function takes with it its captured variables, and the words and
/// globals that its code names; where the other interpreter already has such a name, it keeps its
/// own meaning. Words written in Rust are found again by name, and their libraries loaded.
///
/// ```
/// use angort::{Interpreter, Snapshot, Value};
///
/// let mut angort = Interpreter::new();
/// let function: Value = angort.eval("7 !Gain :boost ?Gain *; (boost 1 +)")?;
/// let snapshot = Snapshot::take(&angort.context(), &function, |_| None)?;
/// let worker = std::thread::spawn(move || {
///     let mut other = Interpreter::new();
///     let function = snapshot.restore(&mut other.context())?;
///     other.with(&mut ()).call_value::<i32>(&function, 6)
/// });
/// assert_eq!(worker.join().unwrap()?, 43);
/// # Ok::<(), angort::Error>(())
/// ```
pub struct Snapshot(snapshot::Snapshot);

impl Snapshot {
    /// Copies a value.
    ///
    /// `host_object` says how each [`HostType`](crate::HostType) object crosses. It gives a list of
    /// the script values in the object, which may be empty, and a function that makes the object
    /// again around that list's copy. The copy is filled only after the function returns. `None`
    /// fails the snapshot with `ex$notsup`.
    pub fn take(
        cx: &Context,
        value: &Value,
        mut host_object: impl FnMut(&Value) -> Option<(List, Rebuild)>,
    ) -> Result<Snapshot> {
        value.check_owner(cx.vm.heap())?;
        let mut adapt = |object: &angort_engine::Value| {
            let (contents, rebuild) = host_object(&Value(object.clone()))?;
            let rebuild: snapshot::Rebuilder = Box::new(move |vm, contents| {
                let contents = Context::new(vm).get(&Value(contents))?;
                Ok(admit(vm, |cx| rebuild(cx, contents))?.0)
            });
            Some((Value::from(contents).0, rebuild))
        };
        Ok(Snapshot(snapshot::Snapshot::take(cx.vm, &value.0, &mut Names::new(&mut adapt))?))
    }

    /// Makes a new copy of the value. Fails with `ex$notfound` if a function in it uses a word,
    /// written in Rust, that this interpreter lacks.
    pub fn restore(&self, cx: &mut Context) -> Result<Value> {
        Ok(Value(self.0.restore(cx.vm)?))
    }
}
