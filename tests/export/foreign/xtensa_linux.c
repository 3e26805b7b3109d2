/* Enough of a C runtime for the example to run under qemu-xtensa, by Linux's system calls. */
#include <stdio.h>

enum { READ = 12, WRITE = 13, EXIT = 118 };

static int call_linux(int number, int first, char *byte)
{
    register int a2 __asm__("a2") = number, a6 __asm__("a6") = first, a4 __asm__("a4") = 1;
    register char *a3 __asm__("a3") = byte;
    __asm__ volatile("syscall" : "+r"(a2) : "r"(a6), "r"(a3), "r"(a4) : "memory");
    return a2;
}

static int put(char byte, FILE *file) { return call_linux(WRITE, 1, &byte); }

static int get(FILE *file)
{
    char byte;
    return call_linux(READ, 0, &byte) == 1 ? (unsigned char)byte : _FDEV_EOF;
}

static FILE console = FDEV_SETUP_STREAM(put, get, NULL, _FDEV_SETUP_RW);
FILE *const stdin = &console, *const stdout = &console, *const stderr = &console;

int main(int count, char **arguments);
void _start(void) { call_linux(EXIT, main(1, NULL), NULL); }

/* This libgcc leaves integer arithmetic to the ESP8266's ROM. */
typedef unsigned long long wide_t;

wide_t __muldi3(wide_t a, wide_t b)
{
    wide_t product = 0;
    for (; b > 0; a += a, b >>= 1) product += b & 1 ? a : 0;
    return product;
}

wide_t __udivdi3(wide_t a, wide_t b)
{
    wide_t rest = 0;
    for (int bit = 0; bit < 64; bit++) {
        rest = rest << 1 | a >> 63;
        a <<= 1;
        if (rest >= b) rest -= b, a++;
    }
    return a;
}

long long __divdi3(long long a, long long b)
{
    long long size = (long long)__udivdi3(a < 0 ? -a : a, b < 0 ? -b : b);
    return (a < 0) == (b < 0) ? size : -size;
}

wide_t __umoddi3(wide_t a, wide_t b) { return a - __muldi3(__udivdi3(a, b), b); }
wide_t __umulsidi3(unsigned a, unsigned b) { return __muldi3(a, b); }
unsigned __udivsi3(unsigned a, unsigned b) { return (unsigned)__udivdi3(a, b); }
unsigned __umodsi3(unsigned a, unsigned b) { return (unsigned)__umoddi3(a, b); }
int __divsi3(int a, int b) { return (int)__divdi3(a, b); }
