/* The core as one block that runs at any address: the entry first, then code and constants. */
ENTRY(entry)

SECTIONS {
    /* The build links at two origins and compares, which exposes any absolute address. */
    .text ORIGIN_ADDRESS : {
        KEEP(*(.entry))
        *(.text .text.* .rodata .rodata.* .srodata .srodata.*)
    }
    /* Any other section that is loaded fails the build. */
    /DISCARD/ : { *(.ARM.exidx* .ARM.extab* .eh_frame* .note*) }
}
