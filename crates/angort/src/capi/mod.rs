//! The interpreter's side of `include/angort.h`, for plugins and for C hosts.

mod bridge;
mod collections;
mod declarations;
mod errors;
mod handles;
mod hosting;
mod loader;
mod machine;
mod objects;
mod text;
mod values;

pub use hosting::table_for_hosts;
pub(crate) use loader::find_plugin;

use angort_abi::{ABI_VERSION, Api};

static API: Api = Api {
    version: ABI_VERSION,
    size: size_of::<Api>() as u32,
    status: errors::status,
    fail: errors::fail,
    wanted: errors::wanted,
    advise: errors::advise,
    error_text: errors::error_text,
    exit_status: errors::exit_status,
    clear_error: errors::clear_error,
    catch_error: errors::catch_error,
    rethrow: errors::rethrow,
    keep: values::keep,
    copy: values::copy,
    release: values::release,
    new_none: values::new_none,
    new_int: values::new_int,
    new_long: values::new_long,
    new_float: values::new_float,
    new_double: values::new_double,
    new_string: values::new_string,
    new_symbol: values::new_symbol,
    kind: values::kind,
    type_name: values::type_name,
    is_true: values::is_true,
    is_same: values::is_same,
    to_integer: values::to_integer,
    to_double: values::to_double,
    to_string: values::to_string,
    display: values::display,
    new_object: objects::new_object,
    to_object: objects::to_object,
    as_object: objects::as_object,
    new_list: collections::new_list,
    new_hash: collections::new_hash,
    length: collections::length,
    list_get: collections::list_get,
    list_set: collections::list_set,
    list_append: collections::list_append,
    hash_get: collections::hash_get,
    hash_set: collections::hash_set,
    hash_keys: collections::hash_keys,
    items: collections::items,
    depth: machine::depth,
    pop: machine::pop,
    push: machine::push,
    call: machine::call,
    get_global: machine::get_global,
    set_global: machine::set_global,
    print: machine::print,
    check_interrupt: machine::check_interrupt,
    check_memory: machine::check_memory,
    library: declarations::library,
    summary: declarations::summary,
    word: declarations::word,
    property: declarations::property,
    constant: declarations::constant,
    example: declarations::example,
    declare_type: declarations::declare_type,
    on_close: declarations::on_close,
    create: hosting::create,
    destroy: hosting::destroy,
    add_search_folder: hosting::add_search_folder,
    set_output: hosting::set_output,
    set_error_output: hosting::set_error_output,
    set_input: hosting::set_input,
    run: hosting::run,
    run_file: hosting::run_file,
    start: hosting::start,
    resume: hosting::resume,
    cancel: hosting::cancel,
    prompt: hosting::prompt,
    interrupt: hosting::interrupt,
    set_timeout: hosting::set_timeout,
};
