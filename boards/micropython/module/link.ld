/* One image, which the loader puts in RAM. Its first 16 bytes are for the jump in start.S. */
ENTRY(mpy_start)
SECTIONS {
    . = IMAGE_BASE;
    .image : {
        KEEP(*(.start))
        *(.text .text.* .rodata .rodata.* .srodata .srodata.*)
        *(.data .data.* .sdata .sdata.* .got .got.* .bss .bss.* .sbss .sbss.* COMMON)
        . = ALIGN(8);
    }
    /DISCARD/ : { *(.ARM.exidx* .ARM.extab* .eh_frame* .note*) }
}
