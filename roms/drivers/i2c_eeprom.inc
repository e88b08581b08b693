; A 24-series EEPROM. It includes i2c.inc, whose settings give the wiring and the speed.
;
;   EEPROM_PAGE           64   the chip's page in bytes; a smaller power of two also works
;   EEPROM_ADDRESS_BYTES  2    1 for a 24LC16B or smaller
;
;   eeprom_chip     1 byte: how the chip's address pins are tied, 0 to 7
;   eeprom_address  2 bytes, low first
;   eeprom_buffer   2 bytes of zero page: where the data is
;   eeprom_length   2 bytes
;
;   eeprom_init     Sets the lines up, and chooses chip 0.
;   eeprom_probe    Asks once whether the chip is there and ready.
;   eeprom_read     Reads eeprom_length bytes.
;   eeprom_write    Writes eeprom_length bytes, over any number of pages, and returns when the chip has stored them.
;
; Each changes A and keeps X and Y. All but eeprom_init set the carry if the chip does not answer. A read or write
; leaves the address and the buffer after its last byte.

.include "i2c.inc"
.include "transfer.inc"

driver_default EEPROM_PAGE, 64
driver_default EEPROM_ADDRESS_BYTES, 2

EEPROM_BUS_ADDRESS = $50

.pushseg
.zeropage
eeprom_buffer:  .res 2
.bss
eeprom_chip:    .res 1
eeprom_address: .res 2
eeprom_length:  .res 2
.popseg

eeprom_init:
    stz eeprom_chip
    jmp i2c_init

eeprom_probe:
    clc
    jsr eeprom_call
    jmp i2c_stop

eeprom_read:
    clc
    transfer_is_done eeprom_length
    beq @done
    jsr eeprom_seek
    bcs eeprom_end
    sec
    jsr eeprom_call
    bcs eeprom_end
@byte:
    lda eeprom_length
    eor #1
    ora eeprom_length + 1
    eor #$FF
    cmp #$FF                    ; sets the carry only for the last byte
    jsr i2c_receive
    sta (eeprom_buffer)
    jsr eeprom_step
    bne @byte
    clc
    bra eeprom_end
@done:
    rts

eeprom_write:
    transfer_is_done eeprom_length
    beq @stored
    jsr eeprom_seek
    bcs eeprom_end
@byte:
    lda (eeprom_buffer)
    jsr i2c_send
    bcs eeprom_end
    jsr eeprom_step
    beq @store
    lda eeprom_address          ; past a page's end the chip would wrap round
    and #EEPROM_PAGE - 1
    bne @byte
@store:
    jsr i2c_stop
    bra eeprom_write
@stored:
    jsr eeprom_poll
eeprom_end:
    jmp i2c_stop

eeprom_step:
    transfer_step eeprom_buffer, eeprom_length, eeprom_address, 2
    rts

; Begins a write, and sends the address.
eeprom_seek:
    jsr eeprom_poll
    bcs @done
.if EEPROM_ADDRESS_BYTES = 2
    lda eeprom_address + 1
    jsr i2c_send
    bcs @done
.endif
    lda eeprom_address
    jmp i2c_send
@done:
    rts

; Begins a write as soon as the chip answers. Even at 400 kHz, 256 tries outlast its write cycle of 5 ms.
eeprom_poll:
    phx
    ldx #0
@try:
    clc
    jsr eeprom_call
    bcc @done
    dex
    bne @try
@done:
    plx
    rts

; Makes a START and sends the control byte, whose read bit is the carry.
eeprom_call:
    php
    jsr i2c_start
.if EEPROM_ADDRESS_BYTES = 2
    lda eeprom_chip
.else
    lda eeprom_address + 1      ; a small chip takes the high bits here
    ora eeprom_chip
.endif
    and #%111
    ora #EEPROM_BUS_ADDRESS
    plp
    rol
    jmp i2c_send
