/* Random streams: Steele, Lea and Flood's SplitMix64. One word of state lets each of 65,536
 * threads own its streams, where GSL's generators need kilobytes and keep 32 bits of a seed. */
#pragma once

#include <stdint.h>

struct stream {
    uint64_t state;
};

/* Streams for different purposes are independent, so that changing the back-off leaves the
 * parallel work as it was (common random numbers). */
enum stream_purpose { STREAM_START, STREAM_PARALLEL, STREAM_RETRY, STREAM_CASES };

#define STREAM_STEP UINT64_C(0x9e3779b97f4a7c15)

/* Undoes the last stream_next. */
static inline void stream_step_back(struct stream *stream) {
    stream->state -= STREAM_STEP;
}

static inline uint64_t stream_next(struct stream *stream) {
    uint64_t bits = stream->state += STREAM_STEP;
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return bits ^ (bits >> 31);
}

static inline struct stream stream_of(int64_t seed, enum stream_purpose purpose, int thread) {
    struct stream stream = {(uint64_t)seed};
    stream.state = stream_next(&stream) ^ ((uint64_t)purpose << 32 | (uint32_t)thread);
    return (struct stream){stream_next(&stream)};
}

/* whole * bits / 2^64 */
static inline uint64_t share_of(uint64_t whole, uint64_t bits) {
    __extension__ unsigned __int128 product = (unsigned __int128)whole * bits;
    return (uint64_t)(product >> 64);
}

/* Uniform in [0, bound), for a positive bound. */
static inline int64_t stream_below(struct stream *stream, int64_t bound) {
    return (int64_t)share_of((uint64_t)bound, stream_next(stream));
}

/* Uniform in [low, high]. */
static inline int stream_between(struct stream *stream, int low, int high) {
    return low + (int)stream_below(stream, high - low + 1);
}

/* Uniform in [0, 1). */
static inline double stream_uniform(struct stream *stream) {
    return (double)(int64_t)(stream_next(stream) >> 11) * 0x1p-53;
}
