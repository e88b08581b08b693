/* A version 2 peripheral for tests of the wires: y follows a, and it logs what it hears. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "user_pins.h"

#ifndef BUILD
#define BUILD "first"
#endif
#ifndef Y_IS
#define Y_IS "tristate"
#endif
/* The macro takes its argument as text, so one more is needed to put Y_IS in. */
#define DESCRIBE(...) X16_DESCRIBE(__VA_ARGS__)

DESCRIBE({
    "name": "gate",
    "about": "One gate",
    "pins": [{"name": "a", "direction": "input", "default": "PA0", "help": "The input"},
             {"name": "y", "direction": Y_IS, "default": "PA1"}],
    "options": [{"name": "invert", "type": "boolean", "default": false},
                {"name": "style", "type": "choice", "choices": ["push-pull", "open-drain", "pull-down"], "default": "push-pull"},
                {"name": "delay", "type": "integer", "min": 0, "max": 1000000, "default": 0, "help": "In ns"},
                {"name": "on-low", "type": "choice", "choices": ["nothing", "stop", "complain", "error"], "default": "nothing"},
                {"name": "say", "type": "text", "help": "Log this, and each event"}]
})

enum { A = 1, Y = 2 };

struct gate {
    const x16_host_t *host;
    bool invert, talks;
    char style[16], on_low[16];
    uint64_t delay;
};

static void on_event(const x16_event_t *event, x16_answer_t *answer, void *userdata) {
    struct gate *gate = userdata;
    bool high = !!(event->levels & A) != gate->invert;
    char text[100];
    snprintf(text, sizeof text, "at %llu causes %u levels %u driven %u", (unsigned long long)event->now,
             (unsigned)event->causes, (unsigned)event->levels, (unsigned)event->driven);
    if (gate->talks) gate->host->log(gate->host, X16_LOG_INFO, text);

    if (event->changed & A & ~event->levels && strcmp(gate->on_low, "nothing")) {
        if (!strcmp(gate->on_low, "stop")) answer->flags |= X16_STOP, answer->exit_status = 17;
        else gate->host->log(gate->host, X16_LOG_ERROR, "a is low");
        if (!strcmp(gate->on_low, "complain")) answer->flags |= X16_FAILED;
    }
    if (gate->delay && event->changed & A) answer->wake = event->now + gate->delay;
    else if (gate->delay && !(event->causes & (X16_CAUSE_WAKE | X16_CAUSE_START))) return;
    else if (!strcmp(gate->style, "pull-down")) answer->pull_down = Y;
    else if (high && !strcmp(gate->style, "open-drain")) x16_release(answer, Y);
    else x16_drive(answer, Y, high);
}

static void on_report(const x16_event_t *event, x16_answer_t *answer, void *userdata) {
#ifdef FAIL_IN_REPORT
    answer->flags |= X16_FAILED;
#endif
}

static void on_finish(const x16_event_t *event, x16_answer_t *answer, void *userdata) { fputs("@finish " BUILD "\n", stderr); }

static void on_cleanup(bool is_poweroff, void *userdata) {
    fprintf(stderr, "@cleanup " BUILD " %d\n", is_poweroff);
    free(userdata);
}

int x16_user_port_init(user_port_init_args_t *args, user_port_t *port) {
    const x16_init_t *init = x16_init(args);
    x16_device_t device = {.v1.cleanup = on_cleanup, .event = on_event, .report = on_report, .finish = on_finish};
    struct gate *gate;
#ifdef REFUSE
    args->set_error("this build is broken");
    return -1;
#endif
    if (!init || !(gate = device.v1.userdata = calloc(1, sizeof *gate))) return -1;
    fputs("@init " BUILD "\n", stderr);
    gate->host = init->host;
    gate->invert = x16_option_int(init, "invert");
    gate->delay = x16_option_int(init, "delay");
    strcpy(gate->style, x16_option(init, "style"));
    strcpy(gate->on_low, x16_option(init, "on-low"));
    if ((gate->talks = x16_option(init, "say"))) gate->host->log(gate->host, X16_LOG_INFO, x16_option(init, "say"));
    x16_attach(init, port, device);
#ifdef SIZE
    ((x16_device_t *)port)->size = SIZE;
#endif
    return 0;
}
