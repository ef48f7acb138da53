/* The compiler's helpers that a Cortex-M0+ spends time in. C, which cannot use the carry flag, takes up to
 * three times the instructions. */
#ifdef __ARM_ARCH_6M__
#include "thumb.inc"

/* r0:r1 *= r2:r3, from 16-bit halves. */
function __aeabi_lmul
    push {r4, lr}
    muls r1, r2
    muls r3, r0
    adds r4, r1, r3     /* all that the high words contribute */
    lsrs r1, r0, #16
    lsrs r3, r2, #16
    uxth r0, r0
    uxth r2, r2
    mov ip, r1
    muls r1, r3         /* high × high */
    adds r1, r4
    mov r4, ip
    muls r4, r2         /* high × low */
    muls r3, r0         /* low × high */
    muls r0, r2         /* low × low */
    add_middle r0, r1, r3, r2, lsrs
    add_middle r0, r1, r4, r2, lsrs
    pop {r4, pc}
end __aeabi_lmul

/* r0:r1 / r2, where r1 < r2, leaving the quotient in r0 and the remainder in r1. */
function divide_by_word
    push {r4, r5, lr}
    movs r3, #4         /* bytes of the quotient still to find */
1:  lsrs r4, r1, #24    /* pass over those that are zero */
    bne 2f
    lsls r4, r1, #8
    lsrs r5, r0, #24
    orrs r4, r5
    cmp r4, r2
    bhs 2f
    movs r1, r4
    lsls r0, #8
    subs r3, #1
    bne 1b
    pop {r4, r5, pc}
2:  .rept 8
    adds r0, r0
    adcs r1, r1
    bcs 3f
    cmp r1, r2
    blo 4f
3:  subs r1, r2
    adds r0, #1
4:
    .endr
    subs r3, #1
    bne 2b
    pop {r4, r5, pc}
end divide_by_word

/* The zeros that lead r0. */
function __clzsi2
    movs r1, #28
    .irp bits, 16, 8, 4
    lsrs r2, r0, #\bits
    beq 1f
    movs r0, r2
    subs r1, #\bits
1:
    .endr
    adr r2, 2f
    ldrb r0, [r2, r0]
    adds r0, r1
    bx lr
    .balign 4
2:  .byte 4, 3, 2, 2, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0
end __clzsi2

#endif
