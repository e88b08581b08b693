; Lets a program report values in the same way under any ROM: through the emulator's own character register.

.include "cbm_kernal.inc"

EMULATOR_PRINT = $9FBB

; Ends the last line of the report and starts one with `name`, in small letters. Keeps every register and flag.
.macro topic name
        php
        pha
        lda #10
        sta EMULATOR_PRINT
        .repeat .strlen(name), index
        lda #.strat(name, index) | $20
        sta EMULATOR_PRINT
        .endrepeat
        pla
        plp
.endmacro

.macro show address
        lda address
        jsr show_a
.endmacro

.macro finish
        topic "end"
        jmp $FFFF
.endmacro

; These sit in a later segment, so that the program's own code follows its SYS line.
.rodata
digits: .byte "0123456789", $41, $42, $43, $44, $45, $46

; Each of these keeps every register and flag.
show_a: php
        phx
        pha
        ldx #' '
        stx EMULATOR_PRINT
        .repeat 4
        lsr a
        .endrepeat
        jsr @digit
        pla
        pha
        and #$0F
        jsr @digit
        pla
        plx
        plp
        rts
@digit: tax
        lda digits,x
        sta EMULATOR_PRINT
        rts

show_axy:
        jsr show_a
show_xy:
        php
        pha
        txa
        jsr show_a
        tya
        jsr show_a
        pla
        plp
        rts

; A if carry is set, else 00.
show_error:
        php
        pha
        bcs :+
        lda #0
:       jsr show_a
        pla
        plp
        rts
.code
