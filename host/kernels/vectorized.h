/* Marks a hot loop to be built once for each width of vector, and picked as the library loads.
 * Lanes hold separate sums, so every width rounds alike. */
#ifndef OIDO_VECTORIZED_H
#define OIDO_VECTORIZED_H

#include <stdlib.h>

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define VECTORIZED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define VECTORIZED
#endif

#endif
