; Printing, comparing and failing, for the examples. Their text is in capitals, which ASCII and PETSCII share.

.include "ascii.inc"

CHROUT = $FFD2
EXIT_STATUS = $9FBC             ; x16port ends the run with this; the board ignores it

; Sets a 16-bit variable. Changes A.
.macro set_word variable, value
    lda #<(value)
    sta variable
    lda #>(value)
    sta variable + 1
.endmacro

; Prints the text at an address, up to a 0. Changes A.
.macro print_at address
    set_word console_text, address
    jsr console_print
.endmacro

; Prints a string, or a list in braces. Changes A.
.macro print text
    .local @text
    .pushseg
    .rodata
@text:
    .byte text, 0
    .popseg
    print_at @text
.endmacro

; Branches if two blocks of up to 128 bytes differ. Changes A and X.
.macro compare first, second, length, differs
    .local @byte
    ldx #(length) - 1
@byte:
    lda first,x
    cmp second,x
    bne differs
    dex
    bpl @byte
.endmacro

; Prints a line and returns from the program with status 1.
.macro fail text
    print {text, CR}
    lda #1
    sta EXIT_STATUS
    rts
.endmacro

.pushseg
.zeropage
console_text:   .res 2
.popseg

console_print:
    phy
    ldy #0
@character:
    lda (console_text),y
    beq @done
    jsr CHROUT
    iny
    bne @character
@done:
    ply
    rts

; Prints A as two hex digits.
print_hex:
    pha
    .repeat 4
        lsr
    .endrepeat
    jsr @digit
    pla
    and #$0F
@digit:
    cmp #10
    bcc @decimal
    adc #'A' - '9' - 2
@decimal:
    adc #'0'
    jmp CHROUT
