; Waits that last at least a given time, for drivers whose parts set no upper limit. An interrupt only makes one
; longer. They keep A, X, Y and the carry. This file may be included more than once.
;
;   wait_ns CLOCK, NANOSECONDS, SPENT   up to 50,000 ns, less SPENT cycles that the code around it takes anyway
;   wait_us CLOCK, MICROSECONDS         up to 300,000 cycles
;   driver_default SYMBOL, VALUE        defines a driver's setting, unless the program has

.ifndef WAIT_INCLUDED
WAIT_INCLUDED = 1

.macro driver_default symbol, value
    .ifndef symbol
        symbol = value
    .endif
.endmacro

.macro wait_cycles cycles
    .if (cycles) > 255 * 5
        phx
        phy
        ldy #(cycles) / (256 * 5) + 1
        ldx #0
        dex
        bne * - 1
        dey
        bne * - 4
        ply
        plx
    .elseif (cycles) > 16
        phx
        ldx #((cycles) - 4) / 5     ; the turns take 5 cycles each, and the rest takes 8
        dex
        bne * - 1
        plx
    .elseif (cycles) > 0
        .repeat ((cycles) + 1) / 2
            nop
        .endrepeat
    .endif
.endmacro

.macro wait_ns clock, nanoseconds, spent
    wait_cycles (((clock) + 999) / 1000 * (nanoseconds) + 999999) / 1000000 - (spent)
.endmacro

.macro wait_us clock, microseconds
    wait_cycles (((clock) + 999) / 1000 * (microseconds) + 999) / 1000
.endmacro

.endif
