/* Which SIMD paths this processor can run. */
#ifndef HD_BASE_CPU_H
#define HD_BASE_CPU_H

#include <stdlib.h>

#if defined(__x86_64__)
#define HD_X86 1
#define HD_TARGET_AVX2 __attribute__((target("avx2,fma,bmi,bmi2,popcnt")))
#define HD_TARGET_AVX512                                                                           \
    __attribute__((                                                                                \
        target("avx2,fma,bmi,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi")))
#else
#define HD_X86 0
#endif

#if defined(__aarch64__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define HD_NEON 1
#else
#define HD_NEON 0
#endif

/* For a simple loop with no object to hold its choice: the loader picks the widest version. */
#if HD_X86 && defined(__GLIBC__) && __GNUC__ >= 12
#define HD_WIDEST __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define HD_WIDEST
#endif

/* For one body that is compiled into each path. */
#define HD_INLINE static inline __attribute__((always_inline))

/* HD_SIMD_VECTOR is AVX2 or NEON. */
typedef enum { HD_SIMD_PLAIN, HD_SIMD_VECTOR, HD_SIMD_AVX512 } hd_simd;

/* The best there is, unless the environment's HAMDIGI_SIMD holds it to "plain" or "avx2". Ask when
 * an object is made, not while it runs. */
hd_simd hd_cpu_simd(void);

#endif
