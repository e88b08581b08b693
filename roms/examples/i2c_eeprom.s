; Writes a text across a page's end in every EEPROM on the bus, and then reads each back.
;
;   x16port -headless -user-peripheral i2c-eeprom -user-peripheral i2c-eeprom,address=3 -prg i2c_eeprom.prg -run
;
; It uses the driver's defaults: a 24LC256, with SCL on PA2 and SDA on PA3. It overwrites $0138 to $014B.

    jmp main

.include "console.inc"
.include "i2c_eeprom.inc"

ADDRESS = $0138
CHIPS = 8

main:
    jsr eeprom_init
    stz found
@write:
    jsr eeprom_probe
    bcs @write_next
    inc found
    jsr aim
    set_word eeprom_buffer, text
    jsr eeprom_write
@write_next:
    jsr next_chip
    bne @write
    lda found
    bne @read
    fail "NO EEPROM ANSWERS"

@read:
    jsr eeprom_probe
    bcs @read_next
    jsr aim
    set_word eeprom_buffer, copy
    jsr eeprom_read
    bcs @differs
    compare copy, text, TEXT_LENGTH, @differs
    print "READ BACK: "
    print_at copy
    print CR
@read_next:
    jsr next_chip
    bne @read
    rts
@differs:
    fail "AN EEPROM GAVE BACK SOMETHING ELSE"

; Sets Z when it comes round to the first chip again.
next_chip:
    lda eeprom_chip
    inc
    and #CHIPS - 1
    sta eeprom_chip
    rts

; Each chip gets its own text, so that one cannot pass for another.
aim:
    lda eeprom_chip
    ora #'0'
    sta digit
    set_word eeprom_address, ADDRESS
    set_word eeprom_length, TEXT_LENGTH
    rts

.data
text:   .byte "HELLO FROM EEPROM "
digit:  .byte "0", 0
TEXT_LENGTH = * - text

.bss
found:  .res 1
copy:   .res TEXT_LENGTH
