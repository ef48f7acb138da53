/* The core's three busiest functions for a Cortex-M0+. They give the same bits as the C in native/fixed.h. */
#ifdef FF_ASSEMBLY
#include "thumb.inc"

/* low:high = low × high, signed, from 16-bit halves. */
    .macro product low, high, first, second, spare
    asrs \first, \high, #16
    uxth \spare, \high
    asrs \high, \low, #16
    uxth \low, \low
    movs \second, \spare
    muls \second, \high
    muls \high, \first
    muls \first, \low
    muls \low, \spare
    add_middle \low, \high, \first, \spare, asrs
    add_middle \low, \high, \second, \spare, asrs
    .endm

function ff_product
    push {r4, lr}
    product r0, r1, r2, r3, r4
    pop {r4, pc}
end ff_product

function ff_dot
    push {r4-r7, lr}
    ldm r0, {r0, r4, r6}
    ldm r1, {r1, r5, r7}
    push {r6, r7}
    product r0, r1, r2, r3, r6
    product r4, r5, r2, r3, r6
    adds r0, r4
    adcs r1, r5
    pop {r4, r5}
    product r4, r5, r2, r3, r6
    adds r0, r4
    adcs r1, r5
    pop {r4-r7, pc}
end ff_dot

/* value = value · 2¹⁶ + low with both signed, so that the middle terms of a product sum within 32 bits. */
    .macro split value, low, zero
    sxth \low, \value
    asrs \value, #16
    adcs \value, \zero
    .endm

/* r0: row, r1: weight, r2: source, r3: count, at least 1. */
function ff_add_multiple
    push {r4-r7, lr}
    lsls r3, #2
    adds r3, r2
    mov ip, r3          /* the source's end */
    movs r7, #0
    split r1, r3, r7
1:  ldm r2!, {r4}
    split r4, r5, r7
    movs r6, r5
    muls r6, r3         /* low × low */
    asrs r6, #16
    muls r5, r1         /* the middle terms */
    adds r6, r5
    movs r5, r4
    muls r5, r3
    adds r6, r5
    muls r4, r1         /* high × high */
    asrs r6, #16
    adcs r4, r6         /* the last bit shifted out does the rounding */
    ldr r5, [r0]
    adds r5, r4
    stm r0!, {r5}
    cmp r2, ip
    bne 1b
    pop {r4-r7, pc}
end ff_add_multiple

#endif
