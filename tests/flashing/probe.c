/* A stand-in core that does one sum that the compiler needs help with for each sample. */
#include <stdint.h>

static int64_t evaluate(int32_t operation, int64_t a, int64_t b) {
    uint64_t ua = (uint64_t)a, ub = (uint64_t)b;
    switch (operation) {
    case 0:
        return (int64_t)(ua * ub);
    case 1:
        return a / b;
    case 2:
        return a % b;
    case 3:
        return (int64_t)(ua / ub);
    case 4:
        return (int64_t)(ua % ub);
    case 5:
        return (int32_t)a / (int32_t)b;
    case 6:
        return (int32_t)a % (int32_t)b;
    case 7:
        return (uint32_t)a / (uint32_t)b;
    case 8:
        return (uint32_t)a % (uint32_t)b;
    case 9:
        return (int64_t)(ua << (b & 63));
    case 10:
        return (int64_t)(ua >> (b & 63));
    case 11:
        return a >> (b & 63);
    default:
        return __builtin_clzll(ua);
    }
}

int32_t ff_process(void *state, const int64_t *sample, int32_t count, int64_t *event) {
    *event = evaluate((int32_t)sample[0], sample[1], sample[2]);
    return 1;
}
