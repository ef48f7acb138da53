"""Small cores for testing the build and the emulator apart from the tracker."""

DECLARATIONS = """
#include <stdint.h>
int32_t ff_init(void *, const void *), ff_process(int32_t *, int32_t *, int32_t, void *);
int32_t ff_finish(void *, void *);
void ff_ranges(void *, const void *);
"""
UNUSED_CALLS = """
#include <stdint.h>
int32_t ff_init(void *state, const void *config) { return 0; }
int32_t ff_finish(void *state, void *events) { return 0; }
void ff_ranges(int32_t *state, const int32_t *ping) { *state = *ping; }
"""


def write_core(folder, source):
    """A core whose ff_process is in `source`."""
    folder.mkdir(exist_ok=True)
    (folder / "footfall.h").write_text(f"typedef void ff_state;\n{DECLARATIONS}")
    (folder / "unused.c").write_text(UNUSED_CALLS)
    (folder / "trial.c").write_text(f"#include <stdint.h>\n{source}")
    return folder


def process(body, preamble=""):
    return f"{preamble}\nint32_t ff_process(int32_t *state, int32_t *sample, int32_t n, void *e) {{ {body} }}"
