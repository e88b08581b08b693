/* A version 1 peripheral: port B reads one more than port A was given. */
#include <stdio.h>

#include "user_pins.h"

static user_pin_t latch;

static user_pin_t read_pins(void *userdata) { return ((latch + 1) & 0xFF) << 8; }

static void write_pins(user_pin_t pins, void *userdata) { latch = pins & 0xFF; }

static void cleanup(bool is_poweroff, void *userdata) { fputs(is_poweroff ? "off\n" : "reset\n", stderr); }

int x16_user_port_init(user_port_init_args_t *args, user_port_t *port) {
    fputs("init\n", stderr);
    *port = (user_port_t){
        .api_version = X16_USER_PORT_API_VERSION,
        .connected_pins = 0xFFFF,
        .read = read_pins,
        .write = write_pins,
        .cleanup = cleanup,
    };
    return 0;
}
