/* CMSIS-DSP's source package lacks CMSIS-Core, and without it falls back to plain C, which would
 * make the baseline unfairly slow. These are the intrinsics that it needs, one instruction each. */
#ifndef CMSIS_COMPILER_H
#define CMSIS_COMPILER_H

#include <stdint.h>

#define __ALIGNED(bytes) __attribute__((aligned(bytes)))
#define __STATIC_INLINE static inline
#define __STATIC_FORCEINLINE static inline __attribute__((always_inline))
#define __WEAK __attribute__((weak))

#define __CLZ(word) ((uint8_t)__builtin_clz(word))
#define __SSAT(value, bits) ((int32_t)__builtin_arm_ssat(value, bits))
#define __USAT(value, bits) __builtin_arm_usat(value, bits)
#define __QADD(a, b) __builtin_arm_qadd(a, b)
#define __QSUB(a, b) __builtin_arm_qsub(a, b)
#define __QADD16(a, b) __builtin_arm_qadd16(a, b)
#define __QSUB16(a, b) __builtin_arm_qsub16(a, b)
#define __SHADD16(a, b) __builtin_arm_shadd16(a, b)
#define __SHSUB16(a, b) __builtin_arm_shsub16(a, b)
#define __QASX(a, b) __builtin_arm_qasx(a, b)
#define __QSAX(a, b) __builtin_arm_qsax(a, b)
#define __SHASX(a, b) __builtin_arm_shasx(a, b)
#define __SHSAX(a, b) __builtin_arm_shsax(a, b)
#define __SMUAD(a, b) ((uint32_t)__builtin_arm_smuad(a, b))
#define __SMUADX(a, b) ((uint32_t)__builtin_arm_smuadx(a, b))
#define __SMUSD(a, b) ((uint32_t)__builtin_arm_smusd(a, b))
#define __SMUSDX(a, b) ((uint32_t)__builtin_arm_smusdx(a, b))
#define __SMLAD(a, b, total) ((uint32_t)__builtin_arm_smlad(a, b, total))
#define __SMLADX(a, b, total) ((uint32_t)__builtin_arm_smladx(a, b, total))
#define __SMLSDX(a, b, total) ((uint32_t)__builtin_arm_smlsdx(a, b, total))
#define __SMLALD(a, b, total) ((uint64_t)__builtin_arm_smlald(a, b, total))

#define PACKED(instruction, a, b, shift) \
    __extension__({ \
        uint32_t packed; \
        __asm__(instruction : "=r"(packed) : "r"((uint32_t)(a)), "r"((uint32_t)(b)), "I"(shift)); \
        packed; \
    })
#define __PKHBT(a, b, shift) PACKED("pkhbt %0, %1, %2, lsl %3", a, b, shift)
#define __PKHTB(a, b, shift) PACKED("pkhtb %0, %1, %2, asr %3", a, b, shift)

#endif
