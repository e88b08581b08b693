/* An inverter with a propagation delay. delay_gate.py is the same device, and this builds to a library and a module.
 * A pulse shorter than the delay does not get through. */
#include <stdio.h>
#include <stdlib.h>

#include "user_pins.h"

X16_DESCRIBE({
    "name": "delay-gate",
    "about": "An inverter with a propagation delay.",
    "pins": [{"name": "a", "direction": "input", "default": "PA0"},
             {"name": "q", "direction": "output", "default": "PA1"}],
    "options": [{"name": "delay", "type": "integer", "min": 1, "default": 300, "help": "In nanoseconds"}]
})

enum { A = 1, Q = 2 };

typedef struct {
    const x16_host_t *host;
    uint64_t delay, events;
} gate_t;

static void on_event(const x16_event_t *event, x16_answer_t *answer, void *userdata) {
    gate_t *gate = (gate_t *)userdata;
    gate->events++;
    if (event->changed & A)
        answer->wake = event->now + gate->delay;
    else if (event->causes & (X16_CAUSE_START | X16_CAUSE_WAKE))
        x16_drive(answer, Q, !(event->levels & A));
}

static void cleanup(bool is_poweroff, void *userdata) {
    gate_t *gate = (gate_t *)userdata;
    char text[40];
    (void)is_poweroff;
    snprintf(text, sizeof text, "%llu events", (unsigned long long)gate->events);
    gate->host->log(gate->host, X16_LOG_INFO, text);
    free(gate);
}

int x16_user_port_init(user_port_init_args_t *args, user_port_t *port) {
    const x16_init_t *init = x16_init(args);
    gate_t *gate = init ? (gate_t *)calloc(1, sizeof *gate) : NULL;
    x16_device_t device = {0};
    if (!gate) return -1;
    gate->host = init->host;
    gate->delay = (uint64_t)x16_option_int(init, "delay");
    device.v1.userdata = gate;
    device.v1.cleanup = cleanup;
    device.event = on_event;
    return x16_attach(init, port, device);
}
