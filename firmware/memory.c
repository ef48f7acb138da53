/* The compiler calls these to copy and clear structs. They go by words where they can, and stay small. */
#include <stddef.h>
#include <stdint.h>

typedef uint32_t __attribute__((may_alias)) word;

#define ALIAS(name) __attribute__((alias(#name)))
#define ROLLED _Pragma("clang loop unroll(disable) vectorize(disable)")

void *memcpy(void *to, const void *from, size_t bytes) {
    size_t at = 0;
    if (((uintptr_t)to | (uintptr_t)from) % sizeof(word) == 0) {
        ROLLED
        for (; at != bytes - bytes % sizeof(word); at += sizeof(word)) {
            *(word *)((uint8_t *)to + at) = *(const word *)((const uint8_t *)from + at);
        }
    }
    ROLLED
    for (; at != bytes; at++) {
        ((uint8_t *)to)[at] = ((const uint8_t *)from)[at];
    }
    return to;
}

void *memset(void *to, int value, size_t bytes) {
    size_t at = 0;
    if ((uintptr_t)to % sizeof(word) == 0) {
        ROLLED
        for (; at != bytes - bytes % sizeof(word); at += sizeof(word)) {
            *(word *)((uint8_t *)to + at) = (uint8_t)value * 0x01010101u;
        }
    }
    ROLLED
    for (; at != bytes; at++) {
        ((uint8_t *)to)[at] = (uint8_t)value;
    }
    return to;
}

#ifdef __arm__
void __aeabi_memclr(void *to, size_t bytes) {
    memset(to, 0, bytes);
}

void __aeabi_memclr4(void *to, size_t bytes) ALIAS(__aeabi_memclr);
void __aeabi_memclr8(void *to, size_t bytes) ALIAS(__aeabi_memclr);
void *__aeabi_memcpy(void *to, const void *from, size_t bytes) ALIAS(memcpy);
void *__aeabi_memcpy4(void *to, const void *from, size_t bytes) ALIAS(memcpy);
void *__aeabi_memcpy8(void *to, const void *from, size_t bytes) ALIAS(memcpy);
#endif
