/* The covariance of the EKF's 15 error states, with a power-of-two scale for each state.
 *
 * Entry (i, j) is mantissa[i][j] · 2^(exponent[i] + exponent[j]) in SI units. Every operation leaves each
 * diagonal mantissa within [2²⁶, 2²⁸), so all variances keep 26 bits however far apart they are.
 */
#ifndef FF_COVARIANCE_H
#define FF_COVARIANCE_H

#include "scaled.h"

/* The first of each block of three. Biases are in sensor axes, the rest in world axes. */
enum { FF_P = 0, FF_V = 3, FF_THETA = 6, FF_ACC_BIAS = 9, FF_GYR_BIAS = 12, FF_STATES = 15 };

#define FF_MAX_SOURCES 5

/* A settled bias moves by a fraction of a count at a time, so its errors have this many more bits. */
#define FF_BIAS_FINENESS 6

typedef struct {
    int32_t mantissa[FF_STATES][FF_STATES];
    int32_t exponent[FF_STATES];
} ff_covariance;

/* A share of another state: weight / 2^bits times it. */
typedef struct {
    int32_t state, weight, bits;
} ff_source;

/* Gives a state this variance, and no correlation with any other. */
void ff_covariance_reset(ff_covariance *covariance, int state, ff_scaled variance);

/* The state gains its sources, which are other states. A transition is a few of these. */
void ff_covariance_mix(ff_covariance *covariance, int state, const ff_source *sources, int count,
                       ff_flags *flags);

void ff_covariance_add(ff_covariance *covariance, int state, ff_scaled variance, ff_flags *flags);

/* Noise along a direction (FF_UNIT) within a block. */
void ff_covariance_add_along(ff_covariance *covariance, int block, const int32_t direction[3],
                             ff_scaled variance, ff_flags *flags);

/* A measurement that the state's error is `measured`. It refines `errors`, each in its block's format. */
void ff_covariance_observe(ff_covariance *covariance, int state, int32_t measured, ff_scaled variance,
                           int32_t errors[FF_STATES], ff_flags *flags);

static inline ff_scaled ff_covariance_variance(const ff_covariance *covariance, int state) {
    return ff_scaled_from(covariance->mantissa[state][state], -2 * covariance->exponent[state]);
}

/* The summed variance of a block, and its variance along a direction. */
ff_scaled ff_covariance_trace(const ff_covariance *covariance, int block);
ff_scaled ff_covariance_along(const ff_covariance *covariance, int block, const int32_t direction[3]);

int16_t ff_covariance_correlation_q15(const ff_covariance *covariance, int first, int second);

#endif
