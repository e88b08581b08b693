; Shows sprites: every size, depth, flip and palette offset; the screen's edges; and every order of two
; sprites among two striped layers. With NOISE the images are noise in place of flags.

        .include "vera.inc"
        .include "composer.inc"

        default NOISE, 0

IMAGE4  = $10000
IMAGE8  = $11000
TILES   = $12000
MAP     = $14000

main:   .if NOISE
                jsr fill_with_noise
        .else
                seek IMAGE4
                upload flag4, flag8
                seek IMAGE8
                upload flag8, stripes
        .endif
        seek TILES
        upload stripes, attributes
        seek MAP
        lda #1
        ldx #6
        jsr fill_map
        lda #2
        ldx #8
        jsr fill_map
        layer L0, $00, MAP >> 9, TILES >> 9 | 3, 0, 0
        layer L1, $00, (MAP + 2048) >> 9, TILES >> 9 | 3, 0, 0
        seek SPRITES
        upload attributes, attributes_end
        jmp show

; Writes a map of 32 by 32 that is clear but for tile A in colour X from row 24 down.
fill_map:
        ldy #0
@clear: .repeat 6
                stz DATA0
        .endrepeat
        iny
        bne @clear
@tile:  sta DATA0
        stx DATA0
        iny
        bne @tile
        rts

; Triangular flags of 64 by 64, unlike their own mirror images.
flag4:  .repeat 64, row
                .repeat 32, column
                        .byte (column * 2 <= 63 - row) * ((row / 5 + 1) << 4 | (column / 3 + 1))
                .endrepeat
        .endrepeat
flag8:  .repeat 64, row
                .repeat 64, column
                        .byte (column <= 63 - row) * (row / 8 * 28 + column / 4 + 1)
                .endrepeat
        .endrepeat

stripes:
        .res 32, 0
        .res 32, $C0
        .repeat 16, row
                .word (row & 7 < 2) * $FFFF
        .endrepeat

attributes:
        .repeat 32, n
                sprite IMAGE4 + n / 16 * (IMAGE8 - IMAGE4), n / 16, 60 + (n & 7) * 68, 40 + n / 8 * 66, 0, 3, n / 3 & 3, n & 3, n / 4 & 3, n & 15
        .endrepeat
        .repeat 8, n
                sprite IMAGE4 + n / 4 * (IMAGE8 - IMAGE4), n / 4, 60 + n * 68, 306, 0, 3, n & 3, 3, 3, 0
        .endrepeat
        sprite IMAGE8, 1, -21, -13, 0, 3, 3, 3, 3, 0
        sprite IMAGE4, 0, -7, 150, 0, 3, 1, 3, 3, 2
        sprite IMAGE8, 1, 609, -30, 0, 3, 2, 3, 3, 0
        sprite IMAGE4, 0, 570, 471, 0, 3, 0, 1, 3, 4
        sprite IMAGE4, 0, 700, 100, 0, 3, 0, 3, 3, 0
        .repeat 12, n
                sprite IMAGE4, 0, 10 + (n & 3) * 150, 380 + n / 4 * 33, 0, n / 3, 0, 3, 2, 0
                sprite IMAGE4, 0, 22 + (n & 3) * 150, 380 + n / 4 * 33, 0, n .mod 3 + 1, 1, 3, 2, 9
        .endrepeat
attributes_end:
