; Shows VRAM full of noise through either layer, or both, in the mode that the symbols give.

        .include "vera.inc"
        .include "composer.inc"

        default CONFIG, $60
        default CONFIG1, $01
        default MAP, $21
        default TILES, $50
        default HSCROLL, 0
        default VSCROLL, 0

main:   jsr fill_with_noise
        layer L0, CONFIG, MAP, TILES, HSCROLL, VSCROLL
        layer L1, CONFIG1, $83, $A1, $104, $2B
        jmp show
