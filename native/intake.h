/* Raw samples to ticks: calibration, the mean of two IMUs, and merging of samples that come too fast. */
#ifndef FF_INTAKE_H
#define FF_INTAKE_H

#include "config.h"
#include "tick.h"

typedef struct {
    ff_tick tick; /* being gathered */
    int32_t samples;
    int32_t floor_distance[2]; /* the first toe and heel readings */
    int32_t has_floor;
} ff_intake;

/* Returns 1 when `intake->tick` is complete. */
int ff_intake_add(ff_intake *intake, const ff_intake_config *config, const ff_sample *sample);

#endif
