; A bit-banged I2C master on any two lines of the user port. It does not wait for a device that stretches the clock.
;
; Define any of these before including this file, and include it where code may go. Lines are PA0 to PB7.
;
;   I2C_SCL    PA2
;   I2C_SDA    PA3
;   I2C_HZ     400000    SCL's upper limit, from 12000 to 400000
;   I2C_CLOCK  8000000   the CPU's, in Hz
;
;   i2c_init     Lets go of the lines, and frees a device that a reset left in the middle of a byte.
;   i2c_start    Makes a START, or a repeated one.
;   i2c_stop     Makes a STOP, and keeps the carry.
;   i2c_send     Sends A. Sets the carry if it was not acknowledged.
;   i2c_receive  Gives a byte in A. Set the carry first for the last byte, which gets a NACK.
;
; Each changes A and keeps X and Y.

.include "via.inc"
.include "wait.inc"

driver_default I2C_SCL, PA2
driver_default I2C_SDA, PA3
driver_default I2C_HZ, 400000
driver_default I2C_CLOCK, 8000000

.if I2C_HZ < 12000 || I2C_HZ > 400000
    .fatal "I2C_HZ must be from 12000 to 400000"
.endif

; These shares of the period meet the limits of both the standard and the fast mode.
I2C_LOW_NS = 520000000 / I2C_HZ
I2C_HIGH_NS = 480000000 / I2C_HZ

via_line I2C_SCL, I2C_SCL_PORT, I2C_SCL_DDR, I2C_SCL_MASK
via_line I2C_SDA, I2C_SDA_PORT, I2C_SDA_DDR, I2C_SDA_MASK

; The output bit is cleared every time, because any driver that changes a bit of the port copies the levels of its
; inputs there.
.macro i2c_pull line
    lda #.ident(.concat(.string(line), "_MASK"))
    trb .ident(.concat(.string(line), "_PORT"))
    tsb .ident(.concat(.string(line), "_DDR"))
.endmacro

.macro i2c_release line
    lda #.ident(.concat(.string(line), "_MASK"))
    trb .ident(.concat(.string(line), "_DDR"))
.endmacro

.pushseg
.bss
i2c_byte:   .res 1
.popseg

i2c_init:
    phx
    ldx #9                      ; a device holds SDA for at most a byte and its acknowledge
    i2c_release I2C_SDA
@look:
    jsr i2c_raise_clock
    lda #I2C_SDA_MASK
    bit I2C_SDA_PORT
    bne @done
    i2c_pull I2C_SCL
    dex
    bne @look
@done:
    plx
    rts

i2c_start:
    i2c_release I2C_SDA
    jsr i2c_raise_clock
    i2c_pull I2C_SDA
    wait_ns I2C_CLOCK, I2C_HIGH_NS, 14
    i2c_pull I2C_SCL
    rts

i2c_stop:
    i2c_pull I2C_SDA
    jsr i2c_raise_clock
    i2c_release I2C_SDA
    rts

i2c_send:
    jsr i2c_exchange
    sec
    bra i2c_bit

i2c_receive:
    php
    lda #$FF
    jsr i2c_exchange
    plp
    jsr i2c_bit
    lda i2c_byte
    rts

; Sends A, and leaves in i2c_byte what SDA showed.
i2c_exchange:
    phx
    ldx #8
    asl
    sta i2c_byte
@bit:
    jsr i2c_bit
    rol i2c_byte
    dex
    bne @bit
    plx
    rts

; Sends the carry, and gives in it what SDA showed.
i2c_bit:
    bcc @zero
    i2c_release I2C_SDA
    bra @clock
@zero:
    i2c_pull I2C_SDA
@clock:
    jsr i2c_raise_clock
    lda I2C_SDA_PORT
    and #I2C_SDA_MASK
    cmp #1
    i2c_pull I2C_SCL
    rts

; Sees out SCL's low time, and then its high time. Whoever calls takes 14 cycles or more of each.
i2c_raise_clock:
    wait_ns I2C_CLOCK, I2C_LOW_NS, 14
    i2c_release I2C_SCL
    wait_ns I2C_CLOCK, I2C_HIGH_NS, 14
    rts
