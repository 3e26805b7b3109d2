/* The whole program runs from RAM, where boot.c copies it. So no cache miss delays it, and its
 * interrupts go on while the flash is written. Only the model is left in flash. */
MEMORY
{
    FLASH (rx) : ORIGIN = 0x10000000, LENGTH = 2048K
    RAM (rwx) : ORIGIN = 0x20000000, LENGTH = 264K
}
ENTRY(second_stage)

SECTIONS
{
    .second_stage : { KEEP(*(.second_stage)) } > FLASH

    .text : {
        KEEP(*(.boot))
        *(.text .text.*)
        *(EXCLUDE_FILE(*firmware_model.o) .rodata EXCLUDE_FILE(*firmware_model.o) .rodata.*)
        *(.data .data.*)
        . = ALIGN(8);
        data_end = .;
    } > RAM AT > FLASH
    data_start = data_end; /* which leaves startup nothing to copy */
    data_image = ADDR(.text);

    .model : { *(.rodata .rodata.*) } > FLASH

    .bss (NOLOAD) : {
        *(SORT_BY_ALIGNMENT(.bss*) COMMON)
        bss_end = .;
    } > RAM

    stack_top = ORIGIN(RAM) + LENGTH(RAM);

    /DISCARD/ : { *(.ARM.exidx* .eh_frame) }
}
