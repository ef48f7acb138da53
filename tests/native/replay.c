/* Reads a config and samples from stdin, and writes the events to stdout. Every buffer is on the heap and
 * no larger than promised, so that ASan sees any overrun. */
#include <stdio.h>
#include <stdlib.h>

#include "config.h"

int main(void) {
    ff_state *state = malloc(FF_STATE_BYTES);
    ff_config *config = malloc(sizeof *config);
    ff_sample *sample = malloc(sizeof *sample);
    ff_event *event = malloc(sizeof *event), *last_events = malloc(FF_FINISH_EVENTS * sizeof *event);
    if (!fread(config, sizeof *config, 1, stdin) || ff_init(state, config))
        return 1;
    free(config);
    while (fread(sample, sizeof *sample, 1, stdin))
        fwrite(event, sizeof *event, (size_t)ff_process(state, sample, 1, event), stdout);
    fwrite(last_events, sizeof *event, (size_t)ff_finish(state, last_events), stdout);
    free(state);
    free(sample);
    free(event);
    free(last_events);
    return 0;
}
