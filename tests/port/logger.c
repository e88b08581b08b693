/* A version 1 peripheral that logs its calls, with its own clock in nanoseconds. It keeps its state in globals,
 * as such libraries do. Define PINS, and LEVELS as an expression in `now` and `written`.
 * WITHOUT names a callback to leave out. */
#include <stdio.h>

#include "user_pins.h"

#ifndef PINS
#define PINS (PA0_PIN | PA1_PIN | USER_PIN1)
#endif
#ifndef LEVELS
#define LEVELS 0
#endif
#ifndef VERSION
#define VERSION X16_USER_PORT_API_VERSION
#endif

static double now;
static user_pin_t written;
static unsigned long steps;

static user_pin_t on_read(void *userdata) {
    fprintf(stderr, "@read %.0f\n", now);
    return LEVELS;
}

static void on_write(user_pin_t pins, void *userdata) {
    fprintf(stderr, "@write %.0f %x\n", now, (unsigned)pins);
    written = pins;
}

static user_pin_t on_step(double nanos, void *userdata) {
    now += nanos;
    steps++;
    return LEVELS;
}

static void on_cleanup(bool is_poweroff, void *userdata) {
    fprintf(stderr, "@cleanup %d\n#steps %lu\n", is_poweroff, steps);
}

int x16_user_port_init(user_port_init_args_t *args, user_port_t *port) {
    fprintf(stderr, "@init %d\n", args->api_version);
    if (port->userdata || port->step) return -2;
#ifdef REFUSE
    args->set_error("cleared again");
    args->set_error(REFUSE);
    return -1;
#endif
    *port = (user_port_t){VERSION, PINS, NULL, on_read, on_write, on_step, on_cleanup};
#ifdef WITHOUT
    port->WITHOUT = NULL;
#endif
    return 0;
}
