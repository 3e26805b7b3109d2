/* MicroPython enters a native module at its first byte. */
    .section .start, "ax"
    .global mpy_start, mpy_links
    .hidden mpy_links
#if defined(__thumb__)
    .thumb_func
mpy_start:
    push {r4, lr}
    bl mpy_init /* a Cortex-M0's plain branch does not reach */
    pop {r4, pc}
#elif defined(__riscv)
mpy_start:
    tail mpy_init
#else
mpy_start:
    jmp mpy_init
#endif
    .org 16
mpy_links:
    .space 2 * __SIZEOF_POINTER__
