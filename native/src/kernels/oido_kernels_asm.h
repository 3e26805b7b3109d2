/* Assembly with named registers and operations: the preprocessor expands the names, then quotes. */
#ifndef OIDO_KERNELS_ASM_H
#define OIDO_KERNELS_ASM_H

#define QUOTED(...) #__VA_ARGS__
#define OP(...) QUOTED(__VA_ARGS__) "\n\t"
#define REPEAT(times, ops) OP(.rept times) ops OP(.endr)

/* A function that is all assembly. It finds its arguments where the calling convention puts
 * them, so link-time optimization must neither inline it nor change its signature. */
#if defined(__clang__)
#define ASSEMBLY __attribute__((naked, noinline))
#else
#define ASSEMBLY __attribute__((naked, noinline, noclone))
#endif
#define IN_REGISTER __attribute__((unused))

#endif
