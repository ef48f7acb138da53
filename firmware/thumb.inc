/* Macros that the assembly files share. A 64-bit value is two registers, written low:high. */
    .syntax unified

    .macro function name
    .section .text.\name, "ax", %progbits
    .global \name
    .hidden \name
    .thumb_func
\name:
    .endm

    .macro end name
    .size \name, . - \name
    .endm

/* low:high += middle · 2¹⁶, where `shift` is asrs for a signed middle and lsrs for an unsigned. */
    .macro add_middle low, high, middle, spare, shift
    lsls \spare, \middle, #16
    \shift \middle, #16
    adds \low, \spare
    adcs \high, \middle
    .endm
