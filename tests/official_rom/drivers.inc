; Drivers for a bare ROM: I2C on VIA1, and the SD card on VERA's SPI.

VIA1_ORA = $9F01
VIA1_DDRA = $9F03
SDA = 1
SCL = 2
SMC = $42
RTC = $6F

SPI_DATA = $9F3E
SPI_CTRL = $9F3F

shifter = $10

; ORA stays zero, so a line is low while it is an output.
.macro pull lines
        lda #lines
        tsb VIA1_DDRA
.endmacro

.macro release lines
        lda #lines
        trb VIA1_DDRA
.endmacro

.macro i2c_send byte
        lda #byte
        jsr i2c_byte
.endmacro

.macro i2c_poke device, register, value
        jsr i2c_start
        i2c_send device * 2
        i2c_send register
        i2c_send value
        jsr i2c_stop
.endmacro

; Prints a register.
.macro i2c_show device, register
        jsr i2c_start
        i2c_send device * 2
        i2c_send register
        jsr i2c_start
        i2c_send device * 2 + 1
        i2c_send $FF
        jsr i2c_stop
        show shifter
.endmacro

.macro spi_send byte
        lda #byte
        jsr spi_byte
.endmacro

; Prints R1.
.macro sd_command index, argument, crc
        jsr sd_drain
    .repeat 6, n
        spi_send ($40 + index) * (n = 0) + <(argument >> (32 - 8 * n)) * (n > 0 && n < 5) + crc * (n = 5)
    .endrepeat
        jsr sd_answer
        jsr show_a
.endmacro

; Prints "01 01 01 00 ".
.macro sd_start
        poke SPI_CTRL, 1
        sd_command 0, 0, $95
        sd_command 8, $1AA, $87
        sd_command 55, 0, 1
        sd_command 41, $40000000, 1
.endmacro

        jmp main

i2c_start:
        release SDA
        release SCL
        pull SDA
        pull SCL
        rts

i2c_stop:
        pull SDA
        release SCL
        release SDA
        rts

; Sends A and leaves the ninth bit to the target. What was on the wire is left in `shifter`.
i2c_byte:
        sta shifter
        ldx #8
:       bit shifter
        jsr i2c_bit
        rol shifter
        dex
        bne :-
        lda #$FF
; Sends N, and returns SDA in carry.
i2c_bit:
        bmi :+
        pull SDA
        bra :++
:       release SDA
:       release SCL
        lda VIA1_ORA
        lsr
        pull SCL
        rts

spi_byte:
        sta SPI_DATA
:       bit SPI_CTRL
        bmi :-
        lda SPI_DATA
        rts

sd_drain:
        ldx #8
:       spi_send $FF
        dex
        bne :-
        rts

; Returns the first byte that is not $FF, or $FF after 256 of them.
sd_answer:
        ldx #0
:       spi_send $FF
        cmp #$FF
        bne :+
        dex
        bne :-
:       rts

main:
