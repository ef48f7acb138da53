#include "foot.h"

/* An epoch ends early after a gap, so that its sums stay within FF_SECONDS. */
enum { MAX_EPOCH_US = 50000 };

/* A footfall is reported at an epoch's first tick, and its last two predict and measure. */
enum { REST_TICK = 2, JUDGE_TICK = 3 };

static void prime(ff_foot *foot, const ff_config *config, const ff_tick *first) {
    ff_window_fill(&foot->window, first);
    ff_stance_start(&foot->stance, &config->stance, &foot->window);
    ff_strapdown_start(&foot->strapdown, first);
    if (config->filter == FF_EKF)
        ff_ekf_start(&foot->filter.ekf, &config->of.ekf);
    foot->primed = 1;
}

/* Until the velocity is known, a dip in mid-swing would pass for a stance, so wait for a quiet one.
 */
static int may_stand(const ff_foot *foot, const ff_config *config) {
    if (!foot->aligned)
        return foot->stance.energy < config->stride.align_energy ||
               foot->stance.waiting_us > config->stride.align_patience_us;
    if (config->filter == FF_EKF)
        return ff_ekf_may_stand(&foot->filter.ekf, &config->of.ekf, &foot->strapdown);
    return ff_complementary_may_stand(config, &foot->strapdown, &foot->stance);
}

static void abandon_stride(ff_foot *foot) {
    foot->aligned = 0;
    foot->stride.flags |= FF_WEAK_STANCE;
    foot->stride.lost_us = foot->stride.airborne_us;
    for (int i = 0; i < 3; i++)
        foot->strapdown.position[i] = foot->strapdown.footprint[i];
}

/* Nothing can be integrated across a long gap, and a long swing's drift would swamp the stride. */
static void keep_time(ff_foot *foot, const ff_config *config, const ff_tick *tick) {
    ff_stride *stride = &foot->stride;
    stride->now_us += tick->interval_us;
    stride->airborne_us = ff_later(stride->airborne_us, tick->interval_us);
    stride->flags |= tick->flags;
    if (tick->interval_us > FF_MAX_STEP_US)
        foot->aligned = 0;
    if (!foot->aligned)
        stride->lost_us = ff_later(stride->lost_us, tick->interval_us);
    else if (stride->airborne_us > config->stride.lost_us)
        abandon_stride(foot);
}

/* Gravity is the mean acceleration of the ticks just ahead. */
static void align(ff_foot *foot, const ff_config *config, int32_t age) {
    int32_t up[3] = {0, 0, 0};
    for (int32_t ahead = 0; ahead <= config->stance.half_window_ticks; ahead++) {
        int32_t share = ff_share(ahead + 1);
        for (int i = 0; i < 3; i++)
            up[i] = ff_blend(up[i], ff_window_at(&foot->window, age - ahead)->tick.acc[i], share);
    }
    ff_strapdown_align(&foot->strapdown, &ff_window_at(&foot->window, age)->tick, up, &foot->stride.flags);
    if (config->filter == FF_EKF)
        ff_ekf_align(&foot->filter.ekf, &config->of.ekf, foot->stance.energy);
    foot->rest = (ff_rest){0};
    foot->epoch_ticks = foot->epoch_us = foot->predicted = foot->waits = foot->rested = 0;
    foot->aligned = 1;
}

static void filter_tick(ff_foot *foot, const ff_config *config, const ff_slot *slot) {
    ff_flags *flags = &foot->stride.flags;
    const ff_stance *stance = &foot->stance;
    ff_strapdown_move(&foot->strapdown, &slot->tick, flags);
    if (config->filter == FF_EKF)
        ff_ekf_add_tick(&foot->filter.ekf, &config->of.ekf, &foot->strapdown, slot, stance, flags);
    else if (stance->standing)
        ff_complementary_stand(&foot->filter.complementary, &config->of.complementary, &foot->strapdown,
                               foot->stride.airborne_us, flags);
    /* A foot rolls through a walking stance, so once walking has begun only a longer stand counts as rest. */
    int resting = stance->standing && (!foot->walked || stance->standing_us > config->rest.settle_us);
    ff_rest_add(&foot->rest, &slot->tick, resting);
    foot->epoch_ticks++;
    foot->epoch_us += slot->tick.interval_us;
}

static void measure_gyr_bias(ff_foot *foot, const ff_config *config) {
    ff_strapdown *strapdown = &foot->strapdown;
    if (config->filter == FF_EKF)
        ff_ekf_rest(&foot->filter.ekf, config, strapdown, &foot->rest, foot->stance.standing_us,
                    &foot->stride.flags);
    else
        ff_complementary_rest(&foot->filter.complementary, config, strapdown, &foot->rest,
                              &foot->stride.flags);
}

static void use_rest(ff_foot *foot, const ff_config *config) {
    if (config->rest.while_walking || !foot->walked)
        measure_gyr_bias(foot, config);
    ff_quality_rest(&foot->strapdown.quality, foot->rest.mean, foot->strapdown.gyr_bias,
                    config->rest.block_us);
    foot->rested = 0;
}

static int has_settled(const ff_foot *foot, const ff_config *config) {
    return foot->stance.standing && foot->stance.standing_us > config->of.ekf.settle_us;
}

static int has_diverged(const ff_foot *foot, const ff_config *config) {
    return config->filter == FF_EKF && has_settled(foot, config) &&
           foot->stance.energy < config->stance.quiet_energy &&
           ff_ekf_has_diverged(&foot->filter.ekf, &config->of.ekf, &foot->strapdown);
}

/* A foot that has settled changes so little that one measurement serves for two epochs, as one prediction
 * does in a swing. */
static void predict(ff_foot *foot, const ff_config *config) {
    ff_ekf *ekf = &foot->filter.ekf;
    foot->predicted = 1;
    foot->waits = !foot->waits && (!ekf->stance.ticks || has_settled(foot, config));
    if (!foot->waits)
        ff_ekf_predict(ekf, &config->of.ekf, &foot->strapdown, &foot->stride.flags);
}

static void end_epoch(ff_foot *foot, const ff_config *config) {
    if (config->filter == FF_EKF && !foot->waits)
        ff_ekf_zero_velocity(&foot->filter.ekf, &config->of.ekf, &foot->strapdown, &foot->stride.flags);
    ff_quality_tick(&foot->strapdown.quality, foot->epoch_us);
    foot->rested = (uint8_t)ff_rest_end_epoch(&foot->rest, &config->rest, foot->epoch_ticks);
    foot->epoch_ticks = foot->epoch_us = foot->predicted = 0;
    if (has_diverged(foot, config))
        abandon_stride(foot);
}

/* The dear jobs take turns through an epoch, so that at 200 Hz no tick pays for two. */
static void do_dear_job(ff_foot *foot, const ff_config *config) {
    int is_last = foot->epoch_ticks >= config->epoch_ticks || foot->epoch_us > MAX_EPOCH_US;
    int is_ekf = config->filter == FF_EKF;
    if (foot->rested && (foot->epoch_ticks == REST_TICK || is_last))
        use_rest(foot, config);
    if (is_ekf && (foot->epoch_ticks == JUDGE_TICK || config->epoch_ticks < JUDGE_TICK))
        ff_ekf_judge_bias(&foot->filter.ekf, &config->of.ekf, &foot->strapdown, &foot->stride.flags);
    if (is_ekf && !foot->predicted && (foot->epoch_ticks == config->epoch_ticks - 1 || is_last))
        predict(foot, config);
    if (is_last)
        end_epoch(foot, config);
}

static void report(ff_foot *foot, const ff_config *config, ff_event *event) {
    ff_uncertainty uncertainty;
    uint8_t motion =
        config->filter == FF_EKF
            ? ff_ekf_end_stride(&foot->filter.ekf, config, &foot->strapdown, &foot->stride, &uncertainty)
            : ff_complementary_end_stride(&foot->filter.complementary, config, &foot->strapdown,
                                          &foot->stride, &uncertainty);
    ff_stride_report(&foot->stride, &config->stride, &foot->strapdown, motion, &uncertainty, event);
}

/* Filters the tick that is leaving the look-ahead. */
static int32_t advance(ff_foot *foot, const ff_config *config, ff_event *event) {
    int32_t age = config->window.look_ahead_ticks, events = 0;
    const ff_slot *slot = ff_window_at(&foot->window, age);
    const ff_tick *tick = &slot->tick;

    int is_cut_off = foot->stride.landed && tick->interval_us > FF_MAX_STEP_US;
    if (foot->aligned &&
        (is_cut_off || (!foot->epoch_ticks && ff_stride_is_due(&foot->stride, &config->stride)))) {
        report(foot, config, event);
        events = 1;
    }
    keep_time(foot, config, tick);

    ff_verdict verdict = ff_stance_judge(&foot->stance, &config->stance, &foot->window, age);
    int standing = verdict == FF_STANCE || (verdict == FF_TROUGH && may_stand(foot, config));
    ff_stance_settle(&foot->stance, &config->stance, standing, tick->interval_us);

    if (tick->interval_us <= FF_MAX_STEP_US)
        ff_strapdown_turn(&foot->strapdown, tick, &ff_window_at(&foot->window, age - 1)->tick,
                          &foot->stride.flags);
    if (foot->aligned) {
        filter_tick(foot, config, slot);
    } else if (standing) {
        align(foot, config, age);
        if (!foot->started) {
            ff_stride_start(&foot->stride, &foot->strapdown, event);
            events = foot->started = 1;
        }
    }
    ff_stride_follow(&foot->stride, &config->stride, &foot->strapdown, &foot->stance);
    if (foot->stride.landed)
        foot->walked = 1;
    if (foot->aligned && foot->epoch_ticks)
        do_dear_job(foot, config);
    return events;
}

int32_t ff_foot_update(ff_foot *foot, const ff_config *config, const ff_tick *tick, ff_event *event) {
    if (!foot->primed)
        prime(foot, config, tick);
    ff_window_push(&foot->window, &config->window, tick);
    ff_stance_measure(&foot->stance, &config->stance, &foot->window, foot->strapdown.gyr_bias);
    if (foot->ticks_ahead == config->window.look_ahead_ticks)
        return advance(foot, config, event);
    foot->ticks_ahead++;
    return 0;
}

int32_t ff_foot_finish(ff_foot *foot, const ff_config *config, ff_event events[FF_FINISH_EVENTS]) {
    if (!foot->primed)
        return 0;
    /* Repeating the last tick pushes the real ones through. Only gaps among them could make too many events.
     */
    ff_tick last = ff_window_at(&foot->window, 0)->tick;
    int32_t count = 0;
    for (int32_t i = 0; i < config->window.look_ahead_ticks && count < FF_FINISH_EVENTS; i++)
        count += ff_foot_update(foot, config, &last, events + count);
    if (foot->stride.landed && count < FF_FINISH_EVENTS)
        report(foot, config, events + count++);
    return count;
}
