/* The bootloader has the first 64 KB of flash. */
MEMORY
{
    FLASH (rx) : ORIGIN = 0x20010000, LENGTH = 4032K
    RAM (rw) : ORIGIN = 0x80000000, LENGTH = 16K
}
ENTRY(boot)
INCLUDE sections.ld
