/* The one function of the MicroPython module `footfall_core`:
 *
 *     result = footfall_core.call(operation, state, data, count, events)
 *
 * All five are small integers. A buffer is given as its address >> 2, because some RAM lies above the
 * small-integer range. Nothing here touches MicroPython's runtime, so the code needs no relocation.
 */
#include <stddef.h>

#include "footfall.h"

enum { INIT, PROCESS, FINISH, RANGES };
enum { OPERATION, STATE, DATA, COUNT, EVENTS, ARGUMENTS };
#define BAD_CALL (-2)

/* MicroPython holds the small integer n as 2n + 1. */
static intptr_t integer(intptr_t object) {
    return object >> 1;
}

static void *buffer(intptr_t object) {
    return (void *)((uintptr_t)integer(object) << 2);
}

static int32_t dispatch(const intptr_t *args) {
    ff_state *state = buffer(args[STATE]);
    int32_t count = (int32_t)integer(args[COUNT]);
    switch (integer(args[OPERATION])) {
    case INIT:
        return ff_init(state, buffer(args[DATA]));
    case PROCESS:
        return ff_process(state, buffer(args[DATA]), count, buffer(args[EVENTS]));
    case FINISH:
        return ff_finish(state, buffer(args[EVENTS]));
    case RANGES:
        ff_ranges(state, buffer(args[DATA]));
        return 0;
    default:
        return BAD_CALL;
    }
}

/* The link script puts this first: MicroPython calls the first byte of a viper function's code. */
__attribute__((section(".entry"))) intptr_t entry(void *self, size_t positional, size_t keywords,
                                                  const intptr_t *args) {
    (void)self;
    intptr_t result = positional == ARGUMENTS && keywords == 0 ? dispatch(args) : BAD_CALL;
    return 2 * result + 1;
}
