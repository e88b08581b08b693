; Memory, the screen's state and the clocks.
.include "report.inc"

.macro set register, value
        ldx #<(value)
        stx 2 + 2 * register
        ldx #>(value)
        stx 3 + 2 * register
.endmacro

.macro show_bytes address, count
        .repeat count, index
        show address + index
        .endrepeat
.endmacro

        topic "bounds"
        sec
        jsr MEMTOP
        jsr show_axy
        sec
        jsr MEMBOT
        jsr show_xy
        lda #3
        ldx #$34
        ldy #$92
        clc
        jsr MEMTOP
        sec
        jsr MEMTOP
        jsr show_axy

        topic "fill"
        set 0, $4000
        set 1, $0400
        lda #$EE
        jsr MEMORY_FILL
        set 1, $0102
        lda #$77
        jsr MEMORY_FILL
        show_bytes $4100, 3
        topic "up"
        set 1, $40FF
        set 2, $0104
        jsr MEMORY_COPY
        show_bytes $4200, 4
        topic "down"
        set 0, $40FF
        set 1, $40FD
        set 2, $0104
        jsr MEMORY_COPY
        show_bytes $41FE, 4

        topic "vera"
        lda $9F29
        and #$7F                ; without the current field
        jsr show_a
        show_bytes $9F2A, 2
        show_bytes $9F34, 3
        topic "screen"
        jsr SCREEN
        jsr show_xy
        lda #3
        clc
        jsr $FF5F               ; screen_mode
        sec
        jsr $FF5F
        jsr show_axy
        show_bytes $9F2A, 2
        topic "plot"
        ldx #5
        ldy #10
        clc
        jsr PLOT
        lda #$1D                ; cursor right
        jsr CHROUT
        sec
        jsr PLOT
        jsr show_xy
        lda #10 * 2             ; that cell, at $1B000 + 5 * 256 + 10 * 2
        sta $9F20
        lda #$B5
        sta $9F21
        lda #$11
        sta $9F22
        show $9F23
        show $9F23

        topic "jiffies"
        sei
        lda #$FF
        tax
        ldy #$01
        jsr SETTIM
        jsr UDTIM
        jsr RDTIM
        jsr show_axy
        cli
        topic "date"
        set 0, 12 << 8 | 126
        set 1, 23 << 8 | 31
        set 2, 59 << 8 | 59
        set 3, 4 << 8
        jsr CLOCK_SET_DATE_TIME
        ldx #90
:       wai
        dex
        bne :-
        jsr CLOCK_GET_DATE_TIME
        show_bytes $02, 6
        topic "nobody"
        ldx #$33
        ldy #0
        jsr $FEC6               ; i2c_read_byte
        lda #1
        jsr show_error
        finish
