; The I2C bus on VIA1, which leads to the system controller and the real-time clock.
; A line is pulled low by making its pin an output, and let go by making it an input.

.include "hardware.inc"

.export i2c_read_byte, i2c_write_byte

SDA = $01
SCL = $02

.bss
shifter:    .res 1

.macro pull line
            lda #line
            tsb VIA1_DDR_A
.endmacro

.macro release line
            lda #line
            trb VIA1_DDR_A
.endmacro

.code
; Both calls take the device in X and its register in Y, keep X and Y, and set carry if nothing answers.
i2c_write_byte:
            pha
            jsr select_register
            pla
            bcs stop
            pha
            jsr send
            pla
            bra stop

i2c_read_byte:
            jsr select_register
            bcs stop
            jsr stop
            sec
            jsr address
            bcs stop
            lda #$FF                ; sending ones leaves SDA to the device, and the ninth is our NAK
            jsr send
            lda shifter
            clc
; Keeps A and carry.
stop:       pha
            pull SDA
            release SCL
            release SDA
            pla
            rts

select_register:
            clc
            jsr address
            bcs done
            tya
            bra send

; Makes a start condition and addresses device X, for reading if carry is set.
address:    lda #SDA | SCL
            trb VIA1_PORT_A
            pull SDA
            pull SCL
            txa
            rol a
; Clocks out A and leaves in `shifter` what the bus showed meanwhile. Carry is set if no ACK followed.
send:       phx
            sta shifter
            ldx #8
@next:      lda shifter
            asl a
            jsr exchange_bit
            rol shifter
            dex
            bne @next
            plx
            sec
; Clocks out carry, and returns in carry what SDA showed.
exchange_bit:
            bcs @one
            pull SDA
            bra @clock
@one:       release SDA
@clock:     release SCL
            lda VIA1_PORT_A
            .assert SDA = 1, error
            lsr a
            pull SCL
done:       rts
