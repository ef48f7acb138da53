/* The complementary filter: in stance, the attitude leans towards gravity and the velocity is zeroed. */
#ifndef FF_COMPLEMENTARY_H
#define FF_COMPLEMENTARY_H

#include "rest.h"
#include "stride.h"

typedef struct {
    ff_scaled drift_variance; /* of this stride's position, m² */
    int32_t rest_blocks;
} ff_complementary;

int ff_complementary_may_stand(const ff_config *config, const ff_strapdown *strapdown,
                               const ff_stance *stance);

/* For each tick of stance, `airborne_us` after the one before. */
void ff_complementary_stand(ff_complementary *filter, const ff_complementary_config *config,
                            ff_strapdown *strapdown, int32_t airborne_us, ff_flags *flags);

void ff_complementary_rest(ff_complementary *filter, const ff_config *config, ff_strapdown *strapdown,
                           const ff_rest *rest, ff_flags *flags);

/* Returns the stride's motion. */
uint8_t ff_complementary_end_stride(ff_complementary *filter, const ff_config *config,
                                    const ff_strapdown *strapdown, ff_stride *stride,
                                    ff_uncertainty *uncertainty);

#endif
