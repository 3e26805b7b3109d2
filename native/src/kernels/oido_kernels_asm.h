/* Assembly with named registers and operations: the preprocessor expands the names, then quotes. */
#ifndef OIDO_KERNELS_ASM_H
#define OIDO_KERNELS_ASM_H

#define QUOTED(...) #__VA_ARGS__
#define OP(...) QUOTED(__VA_ARGS__) "\n\t"

/* GCC sizes assembly by its lines to choose the branches around it, and `.rept` would hide them. */
#define REPEAT(times, ops) REPEAT_EXPANDED(times, ops)
#define REPEAT_EXPANDED(times, ops) REPEAT_##times(ops)
#define REPEAT_2(ops) ops ops
#define REPEAT_3(ops) ops ops ops
#define REPEAT_4(ops) ops ops ops ops
#define REPEAT_8(ops) REPEAT_2(REPEAT_4(ops))

/* Clang wants a # before a shift's count, which cannot be written in a macro with parameters. */
#define BY #

/* A function that is all assembly. It finds its arguments where the calling convention puts
 * them, so link-time optimization must neither inline it nor change its signature. */
#if defined(__clang__)
#define ASSEMBLY __attribute__((naked, noinline))
#else
#define ASSEMBLY __attribute__((naked, noinline, noclone))
#endif
#define IN_REGISTER __attribute__((unused))

#endif
