; Shows the palette as it is after a reset: a bitmap of 16 by 16 patches.

        .include "vera.inc"
        .include "composer.inc"

        .zeropage
colour: .res 1
rows:   .res 1

        .code
main:   seek 0
        stz colour
@band:  set rows, 15
@row:   lda colour
        ldy #16
@patch: ldx #20
@pixel: sta DATA0
        dex
        bne @pixel
        inc
        dey
        bne @patch
        dec rows
        bne @row
        sta colour
        tax
        bne @band
        layer L0, $07, 0, 0, 0, 0
        jmp show
