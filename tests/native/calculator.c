/* Answers each line "NAME A B C D" with a line of that primitive's results. */
#include <stdio.h>
#include <string.h>

#include "rotation.h"
#include "scaled.h"

#define IS(text) (!strcmp(name, text))

static void print_scaled(ff_scaled value) {
    printf("%d %d", value.mantissa, value.exponent);
}

static void answer(const char *name, long long wide, int32_t b, int32_t c, int32_t d, ff_flags *flags) {
    int32_t a = (int32_t)wide, vector[3] = {a, b, c}, attitude[4] = {FF_ONE, 0, 0, 0};
    ff_scaled first = {a, b}, second = {c, d};
    if (IS("mul_high"))
        printf("%d", ff_mul_high(a, b));
    else if (IS("saturate"))
        printf("%d", ff_saturate(wide, flags));
    else if (IS("add"))
        printf("%d", ff_add(a, b, flags));
    else if (IS("shift"))
        printf("%d", ff_shift(a, b, flags));
    else if (IS("divide"))
        printf("%d", ff_divide(a, b, c));
    else if (IS("share"))
        printf("%d", ff_share(a));
    else if (IS("sqrt"))
        printf("%u", ff_sqrt((uint64_t)wide));
    else if (IS("atan2"))
        printf("%d", ff_atan2(a, b));
    else if (IS("scaled_from"))
        print_scaled(ff_scaled_from(wide, b));
    else if (IS("scaled_add"))
        print_scaled(ff_scaled_add(first, second));
    else if (IS("scaled_mul"))
        print_scaled(ff_scaled_mul(first, second));
    else if (IS("scaled_divide"))
        print_scaled(ff_scaled_divide(first, second));
    else if (IS("scaled_sqrt"))
        print_scaled(ff_scaled_sqrt(first));
    else if (IS("scaled_less"))
        printf("%d", ff_scaled_less(first, second));
    else if (IS("turn") || IS("level")) {
        (IS("turn") ? ff_turn_sensor : ff_level)(attitude, vector, flags);
        printf("%d %d %d %d", attitude[0], attitude[1], attitude[2], attitude[3]);
    }
}

int main(void) {
    char name[16];
    long long a;
    int b, c, d;
    while (scanf("%15s %lld %d %d %d", name, &a, &b, &c, &d) == 5) {
        ff_flags flags = 0;
        answer(name, a, b, c, d, &flags);
        printf(" %d\n", flags == FF_OVERFLOW);
        fflush(stdout);
    }
    return 0;
}
