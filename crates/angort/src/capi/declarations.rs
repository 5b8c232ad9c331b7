//! Words, properties and constants whose bodies are foreign.
#![allow(unsafe_code)]

use super::API;
use super::bridge::{Bridge, Caller, attempt, misuse};
use super::text::{owned, required, text};
use crate::host::library::declare_in;
use crate::host::word::HostWords;
use crate::runtime::HasRuntime;
use crate::{IntoWord, Library, Result};
use angort_abi::{CText, Callback, Close, Handle, State};
use angort_engine::code::Body;
use std::ffi::c_void;
use std::rc::Rc;

struct ForeignWord {
    bridge: Rc<Bridge>,
    body: Callback,
    data: *mut c_void,
}

impl ForeignWord {
    fn new(bridge: &Rc<Bridge>, body: Option<Callback>, data: *mut c_void) -> Result<ForeignWord> {
        Ok(ForeignWord { bridge: bridge.clone(), body: required(body)?, data })
    }
}

impl IntoWord<(), ForeignWord> for ForeignWord {
    fn into_body(self, _: &mut HostWords<()>) -> Body {
        let ForeignWord { bridge, body, data } = self;
        Body::Open(Box::new(move |vm| {
            Ok(bridge.enter(Caller::Word, Some(vm), || {
                // SAFETY: the function and its data were declared together.
                unsafe { body(&API, bridge.state, data) };
                Ok(())
            })?)
        }))
    }
}

fn declare(a: State, work: impl FnOnce(&Rc<Bridge>, &mut Library) -> Result<()>) -> bool {
    attempt(a, |bridge| {
        if !matches!(bridge.caller(), Caller::Host | Caller::Initializer) {
            return Err(misuse("only an initializer or a host can make declarations"));
        }
        bridge.with_context(|cx| {
            let names = &mut cx.vm.runtime_mut().names;
            let id = bridge.library.get().unwrap_or_else(|| names.find_or_create("user".into()));
            declare_in(cx.vm, id, |library| work(bridge, library)).map(|()| true)
        })
    })
}

pub extern "C" fn library(a: State, name: CText, imported: bool) -> bool {
    declare(a, |bridge, library| {
        let names = &mut library.vm.runtime_mut().names;
        let id = names.find_or_create(owned(name)?.into());
        if imported {
            names.import_all(id);
        }
        bridge.library.set(Some(id));
        Ok(())
    })
}

pub extern "C" fn summary(a: State, summary: CText) -> bool {
    declare(a, |_, library| owned(summary).map(|summary| library.summary(summary)))
}

pub unsafe extern "C" fn word(
    a: State,
    name: CText,
    help: CText,
    body: Option<Callback>,
    data: *mut c_void,
) -> bool {
    declare(a, |bridge, library| {
        library.word(owned(name)?, owned(help)?, ForeignWord::new(bridge, body, data)?);
        Ok(())
    })
}

pub unsafe extern "C" fn property(
    a: State,
    name: CText,
    help: CText,
    get: Option<Callback>,
    set: Option<Callback>,
    data: *mut c_void,
) -> bool {
    declare(a, |bridge, library| {
        let [get, set] = [get, set].map(|body| ForeignWord::new(bridge, body, data));
        library.property(owned(name)?, owned(help)?, get?, set?);
        Ok(())
    })
}

pub extern "C" fn constant(a: State, name: CText, help: CText, value: Handle) -> bool {
    declare(a, |bridge, library| {
        library.constant(owned(name)?, owned(help)?, bridge.value(value)?).map(drop)
    })
}

pub extern "C" fn example(a: State, name: CText, code: CText, output: CText) -> bool {
    declare(a, |_, library| {
        let name = text(name)?;
        let entry = library.vm.runtime_mut().names.space_mut(library.id).entries.get_mut(name);
        let entry = entry.ok_or_else(|| misuse(format!("'{name}' has not been declared")))?;
        entry.example = Some((owned(code)?.into(), owned(output)?.into()));
        Ok(())
    })
}

pub extern "C" fn declare_type(a: State, name: CText) -> bool {
    declare(a, |_, library| {
        library.vm.runtime_mut().host_types.push(text(name)?.into());
        Ok(())
    })
}

pub unsafe extern "C" fn on_close(a: State, close: Option<Close>, data: *mut c_void) -> bool {
    attempt(a, |bridge| {
        bridge.closers.borrow_mut().push((required(close)?, data));
        Ok(true)
    })
}
