; Raster splits: line interrupts change the mode, the scroll, the scales, the border and the palette.

        .include "vera.inc"
        .include "composer.inc"

.macro at_line number
        set LINE_L, <(number)
        set IEN, >(number) << 7 | LINE
        set ISR, LINE
        wai
.endmacro

        .zeropage
frames: .res 1

        .code
main:   jsr fill_with_noise
        set frames, 3
        jsr next_frame
frame:  layer L0, $60, $21, $50, 0, 0
        seek PALETTE + 2 * 5, 0
        set DATA0, $00
        jsr show
        at_line 60
        set L0 + LX_CONFIG, $07
        at_line 121
        set L0 + LX_CONFIG, $62
        set L0 + LX_TILEBASE, $53
        at_line 180
        set L0 + LX_HSCROLL, 6
        at_line 240
        set DC_HSCALE, 32
        at_line 301
        set DC_VSCALE, 32
        at_line 360
        set DATA0, $F0
        at_line 420
        set DC_BORDER, 9
        jsr next_frame
        dec frames
        bne again
        stz EXIT                        ; Before a frame is drawn without the splits.
again:  jmp frame
