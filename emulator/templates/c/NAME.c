/* A four-bit counter: each rising edge on `clock` adds `step` to the number on q0 to q3. */
#include <stdio.h>
#include <stdlib.h>

#include "user_pins.h"

X16_DESCRIBE({
    "name": "@NAME@",
    "about": "A four-bit counter",
    "pins": [
        {"name": "q0", "direction": "output", "default": "PB0", "help": "The count's lowest bit"},
        {"name": "q1", "direction": "output", "default": "PB1"},
        {"name": "q2", "direction": "output", "default": "PB2"},
        {"name": "q3", "direction": "output", "default": "PB3", "help": "The count's highest bit"},
        {"name": "clock", "direction": "input", "default": "PA0", "help": "Counts as it rises"}
    ],
    "options": [
        {"name": "step", "type": "integer", "min": 1, "max": 15, "default": 1, "help": "What each edge adds"}
    ]
})

/* Bit n is the nth pin above, wherever the user wires it. */
enum { Q = 0x0F, CLOCK = 0x10 };

struct counter {
    const x16_host_t *host;
    unsigned step, count;
};

static void on_event(const x16_event_t *event, x16_answer_t *answer, void *userdata) {
    struct counter *counter = userdata;
    if (event->changed & event->levels & CLOCK) counter->count = (counter->count + counter->step) & Q;
    answer->drive = Q;
    answer->high = counter->count;
}

static void on_report(const x16_event_t *event, x16_answer_t *answer, void *userdata) {
    const struct counter *counter = userdata;
    char text[16];
    (void)event, (void)answer;
    snprintf(text, sizeof text, "count %u", counter->count);
    counter->host->set_state(counter->host, "status", text);
}

static void on_cleanup(bool is_poweroff, void *userdata) {
    (void)is_poweroff;
    free(userdata);
}

int x16_user_port_init(user_port_init_args_t *args, user_port_t *port) {
    const x16_init_t *init = x16_init(args);
    struct counter *counter = init ? calloc(1, sizeof *counter) : NULL;
    if (!counter) {
        args->set_error(init ? "out of memory" : "this peripheral needs ABI version 2");
        return -1;
    }
    counter->host = init->host;
    counter->step = (unsigned)x16_option_int(init, "step");
    return x16_attach(init, port, (x16_device_t){
        .v1 = {.userdata = counter, .cleanup = on_cleanup},
        .event = on_event,
        .report = on_report,
    });
}
