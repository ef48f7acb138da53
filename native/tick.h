/* A calibrated sample. Samples that come faster than the filters need are merged into one tick. */
#ifndef FF_TICK_H
#define FF_TICK_H

#include "fixed.h"

/* Beside FF_CLIPPED, FF_GAP and FF_OVERFLOW, which go on to the event. */
enum {
    FF_EVENT_FLAGS = 0xff,
    FF_GYR_CLIPPED = 1 << 8, /* shifted left by the axis */
    FF_ACC_CLIPPED = 1 << 11,
    FF_LIFTED = 1 << 12, /* the toe or heel sensor sees the floor further off than at the start */
};

#define FF_MAX_STEP_US 100000 /* no filter integrates further than this across a gap */

typedef struct {
    int32_t interval_us; /* since the last tick, up to FF_LIMIT */
    int32_t acc[3];      /* FF_ACC */
    int32_t gyr[3];      /* FF_RATE */
    ff_flags flags;
} ff_tick;

/* In FF_SECONDS, from at most 250,000 µs. */
static inline int32_t ff_seconds(int32_t duration_us) {
    return ff_mul(duration_us, FF_Q(1e-6, FF_SECONDS + 17), 17);
}

/* How far to integrate for this tick, in FF_SECONDS. */
static inline int32_t ff_tick_step(const ff_tick *tick) {
    return ff_seconds(ff_min(tick->interval_us, FF_MAX_STEP_US));
}

#endif
