/* Forms of instruction that are easily translated wrongly. Each runs on one thread, and then on
 * several whose data share cache lines with each other's. Build it with -march=x86-64-v3. */
#include "show.h"

#include <fenv.h>
#include <immintrin.h>
#include <math.h>
#include <sched.h>
#include <stdatomic.h>
#include <sys/mman.h>

enum { THREADS = 4, ROUNDS = 12, BYTES = 208, PAGE = 4096 };

static _Alignas(64) unsigned char shared[THREADS][BYTES];
static atomic_long contended;
static _Thread_local uint64_t own[8] = {1, 2, 3};
static pthread_barrier_t barrier;
/* With so much between them, code and data are too far apart for any one displacement to move. */
static char spacer[1200 << 20];

#define RUN(text, ...) __asm__ volatile(text:__VA_ARGS__ : "memory", "cc", "xmm7")

static uint64_t x87(unsigned char *data, int number) {
    long double *values = (long double *)data, kept = number + 0.1L;
    for (int i = 0; i < 4; i++)
        values[i] = sinl(kept + i) / 3;
    RUN("fldt (%0); fldpi; lock incq %1; fmulp; fstpt 64(%0); fildl 4(%0); fbstp 96(%0)",
        : "r"(data), "m"(contended));
    RUN("movq (%0), %%mm1; lock incq %1; paddw 16(%0), %%mm1; movq %%mm1, 120(%0); emms",
        : "r"(data), "m"(contended));
    return (uint64_t)llrintl(kept * values[4] * 1e15L);
}

static uint64_t rounding(unsigned char *data, int number) {
    static const int MODES[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO, FE_TONEAREST};
    volatile double one = -1;
    fesetround(MODES[number]);
    feclearexcept(FE_ALL_EXCEPT);
    contended++;
    sched_yield();
    ((volatile double *)data)[0] = one / 10;
    ((volatile long double *)data)[1] = (long double)one / 10;
    contended++;
    int raised = fetestexcept(FE_ALL_EXCEPT);
    fesetround(FE_TONEAREST);
    return (uint64_t)raised;
}

static uint64_t strings(unsigned char *data, int number) {
    unsigned char *to = data + 3, *from = data + 100;
    uint64_t count = 70, sum = 0, value = 0x0102030405060708 * (uint64_t)(number + 1);
    RUN("rep movsb", "+D"(to), "+S"(from), "+c"(count) :);
    to = data + 41, from = data + 40, count = 50;
    RUN("rep movsb", "+D"(to), "+S"(from), "+c"(count) :);
    RUN("rep stosq", "+D"(to), "+c"(count) : "a"(value));
    count = 9;
    RUN("rep stosq; stosw; lodsl", "+D"(to), "+S"(from), "+c"(count), "+a"(value) :);
    to = data + 200, from = data + 190, count = 30;
    RUN("std; lock incq %3; rep movsl; movsb; cld", "+D"(to), "+S"(from), "+c"(count)
        : "m"(contended));
    sum += (uint64_t)(to - data) + value;
    to = data, count = BYTES;
    RUN("repne scasb", "+D"(to), "+c"(count) : "a"(data[150]));
    sum = sum * 1000 + count;
    memcpy(data, data + 100, 20);
    to = data, from = data + 100, count = 90;
    RUN("repe cmpsb; setb %%al; xlat", "+D"(to), "+S"(from), "+c"(count), "+a"(value) : "b"(data));
    return sum * 1000 + count + value;
}

static uint64_t vectors(unsigned char *data, int number) {
    __m256i kept = _mm256_loadu_si256((__m256i *)(data + 49));
    __m256i mask = _mm256_setr_epi32(-1, 0, -1, 0, 0, -number, 0, -1);
    __m256i places = _mm256_setr_epi32(40, 1 << 28, 3, -(1 << 28), 0, 17, 1 << 29, 49);
    contended++;
    __m256i gathered = _mm256_mask_i32gather_epi32(kept, (int *)data, places, mask, 4);
    _mm256_maskstore_epi32((int *)(data + 50), mask, _mm256_mullo_epi32(gathered, kept));
    _mm256_storeu_si256((__m256i *)(data + 110),
                        _mm256_i64gather_epi64((long long *)(data + 80),
                                               _mm256_setr_epi64x(-10, 5, number, -1), 8));
    _mm_maskmoveu_si128(_mm256_extracti128_si256(gathered, 1), _mm256_castsi256_si128(mask),
                        (char *)data + 7);
    _mm_stream_si128((__m128i *)(data + 160), _mm256_extracti128_si256(kept, 1));
    _mm_sfence();
    _mm_clflush(data);
    _mm_prefetch(NULL, _MM_HINT_T0);
    return _mm_crc32_u64(1, _pext_u64(*(uint64_t *)data, 0xf0f0f0f0f0f0));
}

/* SSE leaves the upper halves alone, and AVX in a later block sees what it did to the lower. */
static uint64_t mixed_widths(unsigned char *data, int number) {
    RUN("vmovdqu (%0), %%ymm7; lock incq %1; jmp 1f\n"
        "1: movdqu 40(%0), %%xmm7; lock incq %1; paddb %%xmm7, %%xmm7; jmp 2f\n"
        "2: vmovdqu %%ymm7, 80(%0); vzeroupper",
        : "r"(data + number), "m"(contended));
    return 0;
}

/* The lanes that are masked off lie in a page that may not be touched. */
static uint64_t masked_edge(unsigned char *data, int number) {
    char *pages = mmap(NULL, 2 * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    int *edge = (int *)(pages + PAGE) - 2;
    __m256i mask = _mm256_setr_epi32(-1, -1, 0, 0, 0, 0, 0, 0);
    mprotect(pages + PAGE, PAGE, PROT_NONE);
    __asm__("" : "+x"(mask));
    _mm256_maskstore_epi32(edge, mask, _mm256_set1_epi32(number + 5));
    _mm256_storeu_si256((__m256i *)data, _mm256_maskload_epi32(edge, mask));
    return (uint64_t)munmap(pages, 2 * PAGE);
}

static uint64_t atomics(unsigned char *data, int number) {
    uint64_t low = ((uint64_t *)data)[2], high = ((uint64_t *)data)[3], value = (uint64_t)number;
    RUN("lock cmpxchg16b 16(%2); lock cmpxchg8b 32(%2); adc $0, %0", "+a"(low), "+d"(high)
        : "r"(data), "b"(5L), "c"(6L));
    RUN("lock xadd %0, 64(%1); xchg %b0, 3(%1); lock btc %2, 8(%1); adc $0, %0; lock negw 6(%1)",
        "+r"(value)
        : "r"(data), "r"(1000L + number));
    RUN("bts %1, 200(%0); mfence", : "r"(data), "r"(-900L));
    return low ^ high ^ value;
}

static uint64_t thread_data(unsigned char *data, int number) {
    uint64_t *base, value = (uint64_t)number;
    RUN("mov %%fs:0, %0", "=r"(base) :);
    intptr_t offset = (char *)own - (char *)base;
    RUN("add %0, %%fs:(%1); lock xadd %0, %%fs:8(%1,%2,8); vmovdqu %%fs:(%1), %%ymm7\n"
        "vmovdqu %%ymm7, (%3); .byte 0x64; lea 4(%0), %0",
        "+&r"(value)
        : "r"(offset), "r"(1L), "r"(data));
    return value + own[2];
}

static uint64_t far_operands(unsigned char *data, int number) {
    uint64_t value = data[0];
    if (number == 0)
        RUN("add %0, %1; imul $3, %1, %0; cmpl $7, %1; adc %1, %0; vpbroadcastb %1, %%ymm7\n"
            "vmovdqu %%ymm7, (%2); movq $9, %1",
            "+&r"(value), "+m"(*(uint64_t *)&spacer[sizeof spacer - 64])
            : "r"(data));
    return value;
}

static uint64_t saved_state(unsigned char *data, int number) {
    _Alignas(64) unsigned char area[1024] = "";
    RUN("vmovdqu (%0), %%ymm7; xsave (%1); vzeroall; lock incq %2; xrstor (%1)\n"
        "vmovdqu %%ymm7, 40(%0); fxsave (%1); pxor %%xmm7, %%xmm7; lock incq %2; fxrstor (%1)\n"
        "vmovdqu %%xmm7, 100(%0)",
        : "r"(data + number), "r"(area), "m"(contended), "a"(7), "d"(0));
    return 0;
}

/* The flags and the red zone last through accesses, and control moves in unusual ways. */
static uint64_t control(unsigned char *data, int number) {
    uint64_t value = (uint64_t)number, count = 5;
    RUN("lea -256(%%rsp), %%rsp; mov %0, -120(%%rsp); pushq (%2); popq 56(%2)\n"
        "stc; 1: adc (%2,%1,8), %0; loop 1b; jrcxz 2f; ud2\n"
        "2: pushf; andq $0x8c1, (%%rsp); add (%%rsp), %0; popf\n"
        "call 3f; 3: addq $5f - 3b, (%%rsp); ret; ud2\n"
        "4: inc %0; ret $8\n"
        "5: lea 4b(%%rip), %1; push %1; call *(%%rsp)\n"
        "lea 6f(%%rip), %1; mov %1, 128(%2); jmp *128(%2); ud2\n"
        "6: movq $0, 128(%2); enter $16, $0; leave; add -120(%%rsp), %0; lea 256(%%rsp), %%rsp",
        "+&a"(value), "+&c"(count)
        : "D"(data));
    return value;
}

#define FORM(name)                                                                                 \
    { #name, name }
static const struct {
    const char *name;
    uint64_t (*run)(unsigned char *data, int number);
} FORMS[] = {FORM(x87),          FORM(rounding),    FORM(strings), FORM(vectors),
             FORM(mixed_widths), FORM(masked_edge), FORM(atomics), FORM(thread_data),
             FORM(far_operands), FORM(saved_state), FORM(control)};

enum { FORM_COUNT = sizeof FORMS / sizeof *FORMS };
static uint64_t results[FORM_COUNT][THREADS];

static void *run_forms(void *argument) {
    int number = (int)(long)argument;
    unsigned char *data = shared[number];
    for (int form = 0; form < FORM_COUNT; form++) {
        pthread_barrier_wait(&barrier);
        for (int round = 0; round < ROUNDS; round++) {
            for (int i = 0; i < BYTES; i++)
                data[i] = (unsigned char)(i * 37 + round * 11 + number);
            uint64_t value = FORMS[form].run(data, number);
            results[form][number] = results[form][number] * 31 + value + hash_of(data, BYTES);
        }
    }
    return NULL;
}

int main(void) {
    for (unsigned threads = 1; threads <= THREADS; threads *= THREADS) {
        pthread_barrier_init(&barrier, NULL, threads);
        on_threads((int)threads, run_forms);
        for (int form = 0; form < FORM_COUNT; form++)
            printf("%s on %u: %016lx\n", FORMS[form].name, threads,
                   hash_of(results[form], sizeof results[form]));
    }
}
