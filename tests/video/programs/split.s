; Raster splits: line interrupts change the mode, the scroll, the scales, the border and the palette.

        .include "vera.inc"
        .include "composer.inc"

; The composer and the palette act on the very next pixel, so they are changed between lines.
.macro wait_for_end_of_line number
        .local pause
        wait_for_line number
        ldx #43
pause:  dex
        bne pause
.endmacro

main:   jsr fill_with_noise
frame:  wait_for VSYNC
        layer L0, $60, $21, $50, 0, 0
        seek PALETTE + 2 * 5, 0
        set DATA0, $00
        jsr show
        wait_for_line 60
        set L0 + LX_CONFIG, $07
        wait_for_line 121
        set L0 + LX_CONFIG, $62
        set L0 + LX_TILEBASE, $53
        wait_for_line 180
        set L0 + LX_HSCROLL, 6
        wait_for_end_of_line 240
        set DC_HSCALE, 32
        wait_for_line 301
        set DC_VSCALE, 32
        wait_for_end_of_line 360
        set DATA0, $F0
        wait_for_end_of_line 420
        set DC_BORDER, 9
        jmp frame
