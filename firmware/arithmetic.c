/* The compiler calls these where a processor lacks the instruction; the linker keeps those that are used.
 * None may use the operation that it supplies. The core never divides by zero. */
#include <stdint.h>

#if UINTPTR_MAX == UINT32_MAX

#define ROLLED _Pragma("clang loop unroll(disable)")
#define SHARED static __attribute__((noinline))

typedef uint64_t __attribute__((vector_size(16))) division; /* Arm returns it in r0 to r3 */
enum { QUOTIENT, REMAINDER };

static uint32_t high(uint64_t value) {
    return (uint32_t)(value >> 32);
}

static uint64_t join(uint32_t upper, uint32_t lower) {
    return (uint64_t)upper << 32 | lower;
}

static uint64_t negated_if(int negative, uint64_t value) {
    return negative ? -value : value;
}

/* Long division, where the dividend's high word is below the divisor. Returns remainder:quotient. */
#ifdef __ARM_ARCH_6M__
uint64_t divide_by_word(uint64_t dividend, uint32_t divisor); /* in armv6m.S */
#else
/* These processors divide words, so two such divisions give 16 bits each (Knuth's algorithm D). */
SHARED uint64_t divide_by_word(uint64_t dividend, uint32_t divisor) {
    int shift = __builtin_clz(divisor);
    divisor <<= shift;
    dividend <<= shift;
    uint32_t rest = high(dividend), quotient = 0;
    ROLLED
    for (int bit = 16; bit >= 0; bit -= 16) {
        uint32_t digit = rest / (divisor >> 16); /* never too small */
        uint64_t part = (uint64_t)rest << 16 | (uint16_t)((uint32_t)dividend >> bit);
        while ((uint64_t)digit * divisor > part) {
            digit--;
        }
        rest = (uint32_t)part - digit * divisor;
        quotient = quotient << 16 | digit;
    }
    return join(rest >> shift, quotient);
}
#endif

/* For a divisor of more than a word, so that the quotient fits in one. */
SHARED division divide_by_pair(uint64_t dividend, uint64_t divisor) {
    int shift = 32 - __builtin_clz(high(divisor));
    /* Dividing by the divisor's top 32 bits gives the quotient or one more; start from one less. */
    uint32_t quotient = (uint32_t)divide_by_word(dividend >> shift, (uint32_t)(divisor >> shift));
    quotient -= quotient != 0;
    uint64_t rest = dividend - quotient * divisor;
    return rest >= divisor ? (division){(uint64_t)quotient + 1, rest - divisor} : (division){quotient, rest};
}

SHARED division divide(uint64_t dividend, uint64_t divisor) {
    if (high(divisor) != 0) {
        return divide_by_pair(dividend, divisor);
    }
    uint32_t word = (uint32_t)divisor;
    uint64_t first = high(dividend) < word ? join(high(dividend), 0) : divide_by_word(high(dividend), word);
    uint64_t second = divide_by_word(join(high(first), (uint32_t)dividend), word);
    return (division){join((uint32_t)first, (uint32_t)second), high(second)};
}

SHARED division divide_signed(int64_t dividend, int64_t divisor) {
    division result =
        divide(negated_if(dividend < 0, (uint64_t)dividend), negated_if(divisor < 0, (uint64_t)divisor));
    return (division){negated_if((dividend ^ divisor) < 0, result[QUOTIENT]),
                      negated_if(dividend < 0, result[REMAINDER])};
}

#ifdef __arm__
#define ALIAS(name) __attribute__((alias(#name)))

division __aeabi_uldivmod(uint64_t dividend, uint64_t divisor) ALIAS(divide);
division __aeabi_ldivmod(int64_t dividend, int64_t divisor) ALIAS(divide_signed);

uint64_t __aeabi_uidivmod(uint32_t dividend, uint32_t divisor) {
    return divide_by_word(dividend, divisor);
}

uint64_t __aeabi_idivmod(int32_t dividend, int32_t divisor) {
    uint64_t result = divide_by_word((uint32_t)negated_if(dividend < 0, (uint64_t)dividend),
                                     (uint32_t)negated_if(divisor < 0, (uint64_t)divisor));
    return join((uint32_t)negated_if(dividend < 0, high(result)),
                (uint32_t)negated_if((dividend ^ divisor) < 0, result));
}

uint64_t __aeabi_uidiv(uint32_t dividend, uint32_t divisor) ALIAS(__aeabi_uidivmod);
uint64_t __aeabi_idiv(int32_t dividend, int32_t divisor) ALIAS(__aeabi_idivmod);

uint64_t __aeabi_llsl(uint64_t value, int bits) {
    uint32_t lower = (uint32_t)value;
    return bits >= 32 ? join(lower << (bits - 32), 0)
                      : join(high(value) << bits | lower >> 1 >> (31 - bits), lower << bits);
}

uint64_t __aeabi_llsr(uint64_t value, int bits) {
    uint32_t upper = high(value);
    return bits >= 32 ? join(0, upper >> (bits - 32))
                      : join(upper >> bits, (uint32_t)value >> bits | upper << 1 << (31 - bits));
}

uint64_t __aeabi_lasr(uint64_t value, int bits) {
    int32_t upper = (int32_t)high(value);
    return bits >= 32
               ? join((uint32_t)(upper >> 31), (uint32_t)(upper >> (bits - 32)))
               : join((uint32_t)(upper >> bits), (uint32_t)value >> bits | high(value) << 1 << (31 - bits));
}
#else
uint64_t __udivdi3(uint64_t dividend, uint64_t divisor) {
    return divide(dividend, divisor)[QUOTIENT];
}

uint64_t __umoddi3(uint64_t dividend, uint64_t divisor) {
    return divide(dividend, divisor)[REMAINDER];
}

int64_t __divdi3(int64_t dividend, int64_t divisor) {
    return (int64_t)divide_signed(dividend, divisor)[QUOTIENT];
}

int64_t __moddi3(int64_t dividend, int64_t divisor) {
    return (int64_t)divide_signed(dividend, divisor)[REMAINDER];
}
#endif

#endif
