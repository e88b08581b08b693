; Clocks the counter five times, and stores what it then reads at `result`.

VIA2_ORB  = $9F10
VIA2_ORA  = $9F11
VIA2_DDRA = $9F13
CLOCK     = %00000001           ; PA0

main:   lda #CLOCK
        sta VIA2_ORA            ; high first, so that becoming an output makes no edge
        sta VIA2_DDRA
        ldx #5
pulse:  trb VIA2_ORA
        tsb VIA2_ORA
        dex
        bne pulse
        lda VIA2_ORB
        and #$0F
        sta result
        rts

result: .byte 0
