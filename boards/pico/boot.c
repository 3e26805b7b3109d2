/* The second-stage loader: the flash's first 256 bytes, which the boot ROM checks and runs.
 *
 * It maps the flash with the plain read command, 03h, which every flash chip has. Then it copies
 * the program to the start of RAM, up to the address in a spare slot of its vectors, and runs it.
 * Any change needs a new checksum, which the emulator prints. */
__asm__(
    ".pushsection .second_stage, \"ax\"\n"
    ".syntax unified\n"
    ".global second_stage\n"
    ".thumb_func\n"
    "second_stage:\n"
    "    ldr r0, =0x18000000\n" /* the SSI */
    "    movs r1, #0\n"
    "    str r1, [r0, #0x08]\n" /* SSIENR: off, to be set up */
    "    str r1, [r0, #0x04]\n" /* CTRLR1: one frame for each read */
    "    movs r1, #4\n"
    "    str r1, [r0, #0x14]\n" /* BAUDR: a quarter of the clock */
    "    ldr r1, =(31 << 16 | 3 << 8)\n"
    "    str r1, [r0, #0x00]\n" /* CTRLR0: frames of 32 bits, read after a command */
    "    ldr r1, =(0x03 << 24 | 2 << 8 | 6 << 2)\n"
    "    movs r2, #0xF4\n"
    "    str r1, [r0, r2]\n" /* SPI_CTRLR0: that command in 8 bits, and an address in 24 */
    "    movs r1, #1\n"
    "    str r1, [r0, #0x08]\n"

    "    ldr r0, =0x10000100\n"
    "    ldr r1, =0x20000000\n"
    "    ldr r2, [r0, #4 * 7]\n" /* VECTOR_PROGRAM_END */
    "    movs r3, r1\n"
    "1:  ldm r0!, {r4, r5}\n"
    "    stm r3!, {r4, r5}\n"
    "    cmp r3, r2\n"
    "    blo 1b\n"

    "    ldr r0, =0xE000ED08\n" /* VTOR */
    "    str r1, [r0]\n"
    "    ldm r1!, {r2, r3}\n"
    "    msr msp, r2\n"
    "    bx r3\n"
    ".ltorg\n"
    ".org 252\n"
    ".word 0xD6A8C23B\n" /* CRC-32/MPEG-2 of all that */
    ".popsection\n");
