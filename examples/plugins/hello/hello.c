/* cc -shared -fPIC -I include examples/plugins/hello/hello.c -o hello.angso */
#include <angort.h>
#include <stdio.h>
#include <stdlib.h>

static void hello(const angort_api *api, angort *a, void *data) {
    (void)data;
    const char *name = api->to_string(a, api->pop(a), NULL);
    const size_t size = (size_t)snprintf(NULL, 0, "Hello, %s!", name) + 1;
    if (!api->check_memory(a, size)) {
        return; /* An earlier failure ends up here too, and becomes the word's exception. */
    }
    char *greeting = malloc(size);
    if (greeting == NULL) {
        api->fail(a, "ex$nomem", "there is no memory for the greeting");
        return;
    }
    snprintf(greeting, size, "Hello, %s!", name);
    api->push(a, api->new_string(a, greeting, ANGORT_TO_NUL));
    free(greeting);
}

static void init(const angort_api *api, angort *a, void *data) {
    (void)data;
    api->summary(a, "Greetings.");
    api->word(a, "hello", "(name -- greeting) Greets someone.", hello, NULL);
}

ANGORT_PLUGIN(init);
