; Writes two rows to a 16 by 2 LCD, and reads them back.
;
;   x16port -headless -user-peripheral hd44780 -prg hd44780.prg -run
;
; It uses the driver's defaults: the 4-bit bus on PA4 to PA7, with RS, R/W and E on PB0, PB1 and PB2.

    jmp main

.include "console.inc"
.include "hd44780.inc"

main:
    jsr lcd_init
    bcc @write
    fail "NO LCD ANSWERS"

@write:
    ldy #0
@write_row:
    jsr start_row
@write_character:
    lda text,x
    jsr lcd_write
    jsr next_column
    bne @write_character
    iny
    cpy #LCD_ROWS
    bne @write_row

.if LCD_WRITE_ONLY = 0
    ldy #0
@read_row:
    jsr start_row
@read_character:
    jsr lcd_read
    cmp text,x
    bne @differs
    jsr next_column
    bne @read_character
    iny
    cpy #LCD_ROWS
    bne @read_row
.endif
    print {"THE LCD SHOWS:", CR}
    rts
@differs:
    fail "THE LCD GAVE BACK SOMETHING ELSE"

; Moves to the start of row Y, and points X at its text.
start_row:
    ldx #0
    jsr lcd_move
    ldx row_texts,y
    rts

; Sets Z at the row's end.
next_column:
    inx
    lda text,x
    rts

row_texts:
    .byte 0, second - text
text:
    .byte "Hello from the", 0
second:
    .byte "Commander X16!", 0
