// A C++ program with Angort as its control language: a script drives a lift, a little on each
// tick of the simulation, and then the user gets a prompt. docs/plugins.md says how to build it.
#include <angort.h>
#include <iostream>
#include <stdexcept>

namespace {

struct Lift {
    int floor = 0;
    int target = 0;

    void send(int to) {
        if (to < 0 || to > 9) throw std::out_of_range("the floors go from 0 to 9");
        target = to;
    }
    void tick() { floor += (target > floor) - (target < floor); }
};

void get_floor(const angort_api *api, angort *a, void *lift) {
    api->push(a, api->new_int(a, static_cast<const Lift *>(lift)->floor));
}

void set_floor(const angort_api *api, angort *a, void *lift) {
    const auto floor = api->to_integer(a, api->pop(a), INT32_MIN, INT32_MAX);
    if (api->status(a) == ANGORT_OK) static_cast<Lift *>(lift)->send(static_cast<int>(floor));
}

bool write(void *, const char *bytes, size_t count) noexcept {
    return std::cout.write(bytes, static_cast<std::streamsize>(count)).flush().good();
}

const char *const script = R"(
:visit |to:|
    ?to !floor
    {?floor ?to = ifleave}
    "at floor " ?floor + .
;
[3, 1] each {i visit}
try 12 visit catch:ex$failed drop . endtry
)";

} // namespace

int main() {
    const angort_api *api = ANGORT_GET_API();
    if (api == nullptr) {
        std::cerr << "libangort_c does not match angort.h\n";
        return 1;
    }
    Lift lift;
    angort *a = api->create(ANGORT_LIBRARIES | ANGORT_CATCH_CTRL_C, 0);
    api->set_output(a, write, nullptr);
    api->library(a, "lift", true);
    api->property(a, "floor", "(floor --) or (-- floor) Sends the lift, or finds it.",
                  angort_guarded<get_floor>, angort_guarded<set_floor>, &lift);

    api->start(a, "script", script);
    while (api->resume(a, 100, 0) == ANGORT_SUSPENDED) lift.tick();
    api->prompt(a, "The lift is yours: try ??floor.");

    // Errors stick, so this one check covers every call above.
    int status = api->exit_status(a);
    if (api->status(a) != ANGORT_OK && api->status(a) != ANGORT_EXIT) {
        std::cerr << api->error_text(a, ANGORT_ERROR_REPORT);
        status = 1;
    }
    api->destroy(a);
    return status;
}
