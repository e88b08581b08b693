; Reads a flash's ID, erases a sector, programs a text across a page's end, and reads it back.
;
;   x16port -headless -user-peripheral spi-flash -prg spi_flash.prg -run
;
; It bit-bangs SPI in mode 0 on the driver's default lines. It erases $001000 to $001FFF.

    jmp main

.include "console.inc"
.include "spi_flash.inc"

ADDRESS = $0010F8

main:
    jsr flash_init
    bcc @identify
    fail "NO FLASH ANSWERS"

@identify:
    print "JEDEC ID "
    jsr flash_read_id
    jsr print_hex
    txa
    jsr print_hex
    tya
    jsr print_hex
    print CR

    jsr aim
    jsr flash_erase_sector
    set_word flash_buffer, text
    jsr flash_write

    jsr aim
    set_word flash_buffer, copy
    jsr flash_read
    compare copy, text, TEXT_LENGTH, @differs
    print "READ BACK: "
    print_at copy
    print CR
    rts
@differs:
    fail "THE FLASH GAVE BACK SOMETHING ELSE"

aim:
    set_word flash_address, ADDRESS
    lda #^ADDRESS
    sta flash_address + 2
    set_word flash_length, TEXT_LENGTH
    rts

text:
    .byte "HELLO FROM THE FLASH", 0
TEXT_LENGTH = * - text

.bss
copy:   .res TEXT_LENGTH
