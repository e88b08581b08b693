/* A UART (8N1) that sends "U" without a pause, which is an edge for every bit. roms/examples/duplex.prg sends each
 * back, so the line is busy both ways for ever. Any other character, or a bad stop bit, fails the run. */
#include <stdio.h>
#include <stdlib.h>

#include "user_pins.h"

X16_DESCRIBE({
    "name": "busy-uart",
    "about": "A UART that keeps a line busy both ways.",
    "pins": [{"name": "rxd", "direction": "input", "default": "PA0"},
             {"name": "txd", "direction": "output", "default": "PA1"}],
    "options": [{"name": "baud", "type": "integer", "min": 300, "max": 1000000, "default": 115200}]
})

enum { RXD = 1, TXD = 2, FRAME_BITS = 10, STOP_BIT = 1 << 9, CHARACTER = 'U', BOOT_NANOS = 20000000 };

typedef struct {
    uint64_t due; /* when the next bit is sampled or sent */
    uint32_t frame, bits;
} shifter_t;

typedef struct {
    const x16_host_t *host;
    uint32_t bit_nanos, characters;
    shifter_t in, out;
} uart_t;

static void receive_bit(uart_t *uart, bool high, x16_answer_t *answer) {
    shifter_t *in = &uart->in;
    in->frame |= (uint32_t)high << in->bits;
    in->due += uart->bit_nanos;
    if (++in->bits < FRAME_BITS) return;
    if (in->frame != (CHARACTER << 1 | STOP_BIT)) answer->flags |= X16_FAILED;
    uart->characters++;
    in->due = X16_NEVER;
}

static void send_bit(uart_t *uart, x16_answer_t *answer) {
    shifter_t *out = &uart->out;
    x16_drive(answer, TXD, out->frame >> out->bits & 1);
    out->bits = (out->bits + 1) % FRAME_BITS;
    out->due += uart->bit_nanos;
}

static void on_event(const x16_event_t *event, x16_answer_t *answer, void *userdata) {
    uart_t *uart = userdata;
    if (event->causes & X16_CAUSE_START) {
        x16_drive(answer, TXD, true);
        uart->out = (shifter_t){event->now + BOOT_NANOS, CHARACTER << 1 | STOP_BIT, 0};
    }
    if (event->now >= uart->out.due) send_bit(uart, answer);
    if (event->now >= uart->in.due) receive_bit(uart, event->levels & RXD, answer);
    if (uart->in.due == X16_NEVER && event->changed & ~event->levels & RXD)
        uart->in = (shifter_t){event->now + uart->bit_nanos / 2, 0, 0};
    answer->wake = uart->in.due < uart->out.due ? uart->in.due : uart->out.due;
}

static void cleanup(bool is_poweroff, void *userdata) {
    uart_t *uart = userdata;
    char text[40];
    (void)is_poweroff;
    snprintf(text, sizeof text, "%lu characters came back", (unsigned long)uart->characters);
    uart->host->log(uart->host, X16_LOG_INFO, text);
    free(uart);
}

int x16_user_port_init(user_port_init_args_t *args, user_port_t *port) {
    const x16_init_t *init = x16_init(args);
    uart_t *uart = init ? calloc(1, sizeof *uart) : NULL;
    if (!uart) return -1;
    uart->host = init->host;
    uart->bit_nanos = (uint32_t)(1000000000 / x16_option_int(init, "baud"));
    uart->in.due = X16_NEVER;
    return x16_attach(init, port, (x16_device_t){.v1 = {.userdata = uart, .cleanup = cleanup}, .event = on_event});
}
