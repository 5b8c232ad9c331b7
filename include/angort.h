/* Angort's C interface, for plugins and for hosts. C99 or C++11; see docs/plugins.md.
 *
 * Errors stick. A function that fails records why and returns 0, false or NULL. From then on the
 * others do the same, but for release and the error functions, so a sequence of calls needs one
 * check at its end. An error still pending when a callback returns is thrown in the script. A
 * host deals with one by clear_error.
 *
 * Values are handles. One obtained in a callback lasts until that callback returns; one from
 * keep, or obtained by a host outside any callback, lasts until release. No function consumes a
 * handle. Using one that has ended, or another interpreter's, is an error.
 *
 * Text is UTF-8, and is copied. An interpreter belongs to the thread that made it. A callback
 * must return: no longjmp, and no C++ exception (see angort_guard).
 */
#ifndef ANGORT_H
#define ANGORT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Changes only if something below is removed or altered. Additions go at the ends of structs. */
#define ANGORT_ABI_VERSION 1

#if defined(__cplusplus) && __cplusplus >= 201703L
#define ANGORT_NOEXCEPT noexcept
#else
#define ANGORT_NOEXCEPT
#endif

#ifdef __cplusplus
#include <exception>
extern "C" {
#endif

typedef struct angort angort; /* An interpreter. */
typedef struct angort_api angort_api;
typedef uint64_t angort_value; /* 0 is no value at all, which is not Angort's none. */

/* As a length: the text ends at its first NUL. */
#define ANGORT_TO_NUL SIZE_MAX

/* From status. */
enum { ANGORT_OK, ANGORT_EXCEPTION, ANGORT_INTERRUPTED, ANGORT_EXIT };
/* For error_text: the symbol that catch names, the cause, or the cause with source and trace. */
enum { ANGORT_ERROR_NAME, ANGORT_ERROR_MESSAGE, ANGORT_ERROR_REPORT };
/* From kind. Treat a number that you do not know as ANGORT_OTHER. */
enum {
    ANGORT_NONE = 1, ANGORT_INTEGER, ANGORT_LONG, ANGORT_FLOAT, ANGORT_DOUBLE, ANGORT_STRING,
    ANGORT_SYMBOL, ANGORT_LIST, ANGORT_HASH, ANGORT_FUNCTION, ANGORT_OTHER
};
/* For operate. EQUAL gives a truth value and COMPARE a number below, at or above zero; the other
 * comparisons follow from them. NEGATE and ABS have one operand. */
enum {
    ANGORT_ADD, ANGORT_SUBTRACT, ANGORT_MULTIPLY, ANGORT_DIVIDE, ANGORT_REMAINDER, ANGORT_EQUAL,
    ANGORT_COMPARE, ANGORT_NEGATE, ANGORT_ABS
};
/* Flags for create. */
enum { ANGORT_SANDBOX = 1, ANGORT_LIBRARIES = 2, ANGORT_NO_JIT = 4, ANGORT_CATCH_CTRL_C = 8 };
/* From resume. */
enum { ANGORT_FAILED, ANGORT_FINISHED, ANGORT_SUSPENDED };

/* A word, which pops its arguments and pushes its results; or a plugin's initializer. */
typedef void (*angort_fn)(const angort_api *api, angort *a, void *data) ANGORT_NOEXCEPT;
typedef void (*angort_close_fn)(void *data) ANGORT_NOEXCEPT;
typedef void (*angort_visit_fn)(void *visitor, angort_value held);
typedef angort_value (*angort_copy_fn)(void *copier, angort_value list);
/* Takes all of the bytes, or returns false. */
typedef bool (*angort_write_fn)(void *data, const char *bytes, size_t count) ANGORT_NOEXCEPT;
/* Returns how many bytes it stored: 0 at the end of input, and below 0 for a failure. */
typedef ptrdiff_t (*angort_read_fn)(void *data, char *bytes, size_t room) ANGORT_NOEXCEPT;

/* A type of object that scripts can hold, identified by this struct's address. Any callback may
 * be NULL, and none may use the stack. Only operate, item, get and set may make values, call
 * functions or fail; the rest can read, keep and release values. */
typedef struct angort_type {
    size_t size; /* sizeof(angort_type) */
    const char *name;
    /* What "." prints, by the rules of snprintf; below 0 for the default. */
    int (*display)(const angort_api *api, angort *a, void *self, char *text,
                   size_t room) ANGORT_NOEXCEPT;
    /* self is one of the operands, and right is 0 if there is just one. Return 0 to decline. */
    angort_value (*operate)(const angort_api *api, angort *a, void *self, int op,
                            angort_value left, angort_value right) ANGORT_NOEXCEPT;
    /* Each loop asks for items 0, 1, 2 and so on, until the answer is 0. */
    angort_value (*item)(const angort_api *api, angort *a, void *self,
                         size_t index) ANGORT_NOEXCEPT;
    /* What len gives; below 0 if it has no length. */
    ptrdiff_t (*length)(const angort_api *api, angort *a, void *self) ANGORT_NOEXCEPT;
    /* The words get and set. Return 0 or false if it is no collection. */
    angort_value (*get)(const angort_api *api, angort *a, void *self,
                        angort_value key) ANGORT_NOEXCEPT;
    bool (*set)(const angort_api *api, angort *a, void *self, angort_value key,
                angort_value value) ANGORT_NOEXCEPT;
    /* So that cycles are freed: trace visits each handle that the object keeps, once, and clear
     * releases them. */
    void (*trace)(const angort_api *api, angort *a, void *self, angort_visit_fn visit,
                  void *visitor) ANGORT_NOEXCEPT;
    angort_fn clear;
    /* Called once, when the last reference goes. */
    angort_fn finalize;
    /* For one struct that stands for several types: overrides name, and whether item applies. */
    const char *(*name_of)(const angort_api *api, angort *a, void *self) ANGORT_NOEXCEPT;
    bool (*is_iterable)(const angort_api *api, angort *a, void *self) ANGORT_NOEXCEPT;
    /* The self of what clone and deepclone give; with NULL they give this same object. Keep values
     * in lists, and pass each list through copy_of, whose result is filled in afterwards. */
    void *(*clone)(const angort_api *api, angort *a, void *self, angort_copy_fn copy_of,
                   void *copier) ANGORT_NOEXCEPT;
} angort_type;

struct angort_api {
    uint32_t version;
    uint32_t size;

    /* Errors. */
    int (*status)(angort *a);
    /* exception is a symbol's name, such as "ex$failed". */
    void (*fail)(angort *a, const char *exception, const char *message);
    /* Fails with ex$badparam, for a value that is not, say, "an open file". */
    void (*wanted)(angort *a, const char *what, angort_value found);
    /* Adds advice to the pending error's report. */
    void (*advise)(angort *a, const char *help);
    /* Never NULL. It lasts until the error is cleared or the callback returns. */
    const char *(*error_text)(angort *a, int part);
    /* What quit or abort asked for, when the status is ANGORT_EXIT. */
    int (*exit_status)(angort *a);
    void (*clear_error)(angort *a);
    /* Clears the error, and gives a handle by which rethrow can restore it. */
    angort_value (*catch_error)(angort *a);
    void (*rethrow)(angort *a, angort_value error);

    /* A second handle to the same value: keep's lasts until release, and copy's is an ordinary
     * one. Releasing 0 does nothing. */
    angort_value (*keep)(angort *a, angort_value value);
    angort_value (*copy)(angort *a, angort_value value);
    void (*release)(angort *a, angort_value value);

    /* Making values. */
    angort_value (*new_none)(angort *a);
    angort_value (*new_int)(angort *a, int32_t number);
    angort_value (*new_long)(angort *a, int64_t number);
    angort_value (*new_float)(angort *a, float number);
    angort_value (*new_double)(angort *a, double number);
    angort_value (*new_string)(angort *a, const char *text, size_t length);
    angort_value (*new_symbol)(angort *a, const char *text, size_t length);
    angort_value (*new_list)(angort *a);
    angort_value (*new_hash)(angort *a);
    /* Takes over self, which is not NULL, and finalizes it even if this fails. bytes counts
     * against the memory limit. type must outlive the interpreter. */
    angort_value (*new_object)(angort *a, const angort_type *type, void *self, size_t bytes);

    /* Reading values. Text lasts as long as the handle, and is "" after a failure. */
    int (*kind)(angort *a, angort_value value);
    const char *(*type_name)(angort *a, angort_value value);
    bool (*is_true)(angort *a, angort_value value);
    bool (*is_same)(angort *a, angort_value one, angort_value other);
    /* Any number from low to high, without its fraction. */
    int64_t (*to_integer)(angort *a, angort_value value, int64_t low, int64_t high);
    double (*to_double)(angort *a, angort_value value);
    /* A string or a symbol. If length is NULL, text with a NUL in it is an error. */
    const char *(*to_string)(angort *a, angort_value value, size_t *length);
    /* For a value of another type, to_object fails and as_object just returns NULL. */
    void *(*to_object)(angort *a, angort_value value, const angort_type *type);
    void *(*as_object)(angort *a, angort_value value, const angort_type *type);
    /* A string of what "." prints or, with contents, of what show gives. */
    angort_value (*display)(angort *a, angort_value value, bool contents);

    /* Lists and hashes. A missing index or key gives 0, and no error. */
    size_t (*length)(angort *a, angort_value collection);
    angort_value (*list_get)(angort *a, angort_value list, size_t index);
    bool (*list_set)(angort *a, angort_value list, size_t index, angort_value item);
    bool (*list_append)(angort *a, angort_value list, angort_value item);
    angort_value (*hash_get)(angort *a, angort_value hash, angort_value key);
    bool (*hash_set)(angort *a, angort_value hash, angort_value key, angort_value value);
    /* Stores up to room keys, oldest first, and returns how many it stored. */
    size_t (*hash_keys)(angort *a, angort_value hash, angort_value *keys, size_t room);
    /* A list of what each would go through. */
    angort_value (*items)(angort *a, angort_value iterable);

    /* The interpreter. */
    size_t (*depth)(angort *a);
    angort_value (*pop)(angort *a);
    bool (*push)(angort *a, angort_value value);
    /* Runs a function on a stack of its own, and gives the top of that, or none. */
    angort_value (*call)(angort *a, angort_value function, const angort_value *args, size_t count);
    /* A global, constant or word, by the name that a script would use. */
    angort_value (*get_global)(angort *a, const char *name);
    bool (*set_global)(angort *a, const char *name, angort_value value);
    bool (*print)(angort *a, const char *text, size_t length);
    /* A word that waits or runs long should call this often, and return if it fails. */
    bool (*check_interrupt)(angort *a);
    /* Call this before an allocation whose size the script controls. */
    bool (*check_memory)(angort *a, size_t bytes);

    /* Declarations, for an initializer or a host. They go into the plugin's namespace, or "user",
     * until library names another; imported makes that one's names usable without a prefix. */
    bool (*library)(angort *a, const char *name, bool imported);
    bool (*summary)(angort *a, const char *text);
    bool (*word)(angort *a, const char *name, const char *help, angort_fn body, void *data);
    /* ?name runs get, and !name runs set. */
    bool (*property)(angort *a, const char *name, const char *help, angort_fn get, angort_fn set,
                     void *data);
    bool (*constant)(angort *a, const char *name, const char *help, angort_value value);
    bool (*example)(angort *a, const char *name, const char *code, const char *output);
    /* Lets scripts name a type in parameter lists. */
    bool (*declare_type)(angort *a, const char *name);
    /* Runs close, newest first, once the interpreter and all of its objects have gone. */
    bool (*on_close)(angort *a, angort_close_fn close, void *data);

    /* For hosts, on an interpreter from create, and not from within its callbacks. */
    /* max_memory is in bytes, and 0 is the default. NULL if a flag cannot be honoured. */
    angort *(*create)(uint32_t flags, size_t max_memory);
    bool (*destroy)(angort *a);
    bool (*add_search_folder)(angort *a, const char *folder);
    /* Each replaces a standard stream of the scripts. */
    bool (*set_output)(angort *a, angort_write_fn write, void *data);
    bool (*set_error_output)(angort *a, angort_write_fn write, void *data);
    bool (*set_input)(angort *a, angort_read_fn read, void *data);
    /* Runs source to its end, beside any suspended program. name is what errors call it. */
    bool (*run)(angort *a, const char *name, const char *source);
    bool (*run_file)(angort *a, const char *path);
    /* Makes source the program that resume runs, in place of any other. */
    bool (*start)(angort *a, const char *name, const char *source);
    /* Runs it for so many calls and loop repeats, or about so long; with both 0, to its end. */
    int (*resume)(angort *a, uint64_t steps, uint64_t microseconds);
    bool (*cancel)(angort *a);
    /* Finishes the started program, then runs lines of standard input. banner may be NULL. */
    bool (*prompt)(angort *a, const char *banner);
    /* Ends the code that is running, or the next to run. It may be called at any time from any
     * thread, but not from a signal handler. */
    bool (*interrupt)(angort *a);
    /* Limits each later run, run_file, resume or call, which then fails with ex$timeout. Scripts
     * cannot catch that. 0 lifts the limit. */
    bool (*set_timeout)(angort *a, uint64_t microseconds);
};

/* What a plugin exports, as angort_plugin_entry. ANGORT_PLUGIN defines it. */
typedef struct angort_plugin {
    uint32_t version;
    uint32_t api_size;
    angort_fn init; /* Run once by each interpreter that loads the plugin. */
} angort_plugin;

extern __attribute__((visibility("default"))) const angort_plugin angort_plugin_entry;

#define ANGORT_PLUGIN(init) \
    const angort_plugin angort_plugin_entry = {ANGORT_ABI_VERSION, sizeof(angort_api), init}

/* The one function of libangort_c. NULL if that has another ABI version or a shorter table. */
const angort_api *angort_get_api(uint32_t version, uint32_t size);

#define ANGORT_GET_API() angort_get_api(ANGORT_ABI_VERSION, sizeof(angort_api))

#ifdef __cplusplus
} /* extern "C" */

/* Runs body, turning any C++ exception into ex$failed. */
template <typename Body> void angort_guard(const angort_api *api, angort *a, Body body) noexcept {
    try {
        body();
    } catch (const std::exception &error) {
        api->fail(a, "ex$failed", error.what());
    } catch (...) {
        api->fail(a, "ex$failed", "a C++ exception was thrown");
    }
}

/* angort_guarded<f> is the word f, which may throw. */
template <void (*Word)(const angort_api *, angort *, void *)>
void angort_guarded(const angort_api *api, angort *a, void *data) noexcept {
    angort_guard(api, a, [&] { Word(api, a, data); });
}
#endif

#endif
