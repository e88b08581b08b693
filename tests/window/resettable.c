/* A version 2 peripheral that logs its calls. */
#include <stdio.h>

#include "user_pins.h"

X16_DESCRIBE({"name": "resettable"})

static void on_reset(const x16_event_t *event, x16_answer_t *answer, void *userdata) { fputs("%reset\n", stderr); }

static void on_finish(const x16_event_t *event, x16_answer_t *answer, void *userdata) { fputs("%finish\n", stderr); }

static void on_cleanup(bool is_poweroff, void *userdata) { fprintf(stderr, "%%cleanup %d\n", is_poweroff); }

int x16_user_port_init(user_port_init_args_t *args, user_port_t *port) {
    const x16_init_t *init = x16_init(args);
    if (!init) return -1;
    fputs("%init\n", stderr);
    x16_attach(init, port, (x16_device_t){.v1.cleanup = on_cleanup, .reset = on_reset, .finish = on_finish});
    return 0;
}
