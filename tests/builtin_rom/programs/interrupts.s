; The stack frames of IRQ, BRK and NMI, and both ways out of an IRQ handler.
.include "report.inc"

VERA_IEN = $9F26
VERA_ISR = $9F27

.macro hook vector, handler
        lda #<handler
        sta vector
        lda #>handler
        sta vector+1
.endmacro

; Waits for `count` VSYNCs with known registers, then shows them, the ROM bank and the jiffies counted.
.macro wait_frames count
        lda #0
        tax
        tay
        jsr SETTIM
        lda #$11
        ldx #$22
        ldy #$33
        .repeat count
        wai
        cli
        sei
        .endrepeat
        jsr show_axy
        show $01
        jsr RDTIM
        jsr show_axy
.endmacro

        topic "start"
        php
        pla
        and #$0C                ; D and I
        jsr show_a
        show $01
        sei
        lda $0314
        sta chain+1
        lda $0315
        sta chain+2

        topic "default"
        wait_frames 3
        topic "chained"
        hook $0314, chaining
        wait_frames 2
        topic "own"
        hook $0314, returning
        wait_frames 1

        topic "brk"
        hook $0316, show_frame
        lda #$44
        ldx #$55
        ldy #$66
        brk
        nop
        jsr show_axy

        topic "latency"
        hook $0314, timing
        stz VERA_IEN
        lda #$A0                ; VIA2's timer 2, which counts on down after it fires
        sta $9F1E
        lda #50
        sta $9F18
        stz $9F19
        cli
        wai
        sei

        topic "nmi"
        hook $0318, on_nmi
        ldx #$42                ; asks the system controller for an NMI
        ldy #3
        lda #0
        jsr $FEC9               ; i2c_write_byte
:       lda nmi_seen
        beq :-
        show $01
        finish

chaining:
        show $01
chain:  jmp $0000

returning:
        lda #1
        sta VERA_ISR
show_frame:
        tsx
        show {$0101,x}
        show {$0102,x}
        show {$0107,x}
        show {$0108,x}
        lda $0109,x
        and #$10
        jsr show_a
        ply
        plx
        pla
        rti

timing: show $9F18
        ply
        plx
        pla
        rti

on_nmi: show $01
        inc nmi_seen
        pla
        sta $01
        pla
        rti

nmi_seen: .byte 0
