; Logical files and their errors, and the registers that character calls keep.
.include "report.inc"

.macro try_open file, device
        lda #file
        ldx #device
        ldy #0
        jsr SETLFS
        jsr OPEN
        jsr show_error
.endmacro

.macro try call, file
        ldx #file
        txa
        jsr call
        jsr show_error
.endmacro

        lda #0
        jsr SETNAM
        topic "open"
        try_open 1, 0
        try_open 2, 3
        try_open 2, 3
        topic "select"
        try CHKIN, 1
        try CHKOUT, 2
        try CHKOUT, 1
        try CHKIN, 9
        try CHKOUT, 9
        jsr CLRCHN
        topic "close"
        try CLOSE, 1
        try CLOSE, 1
        try CHKIN, 1
        try CHKOUT, 2
        jsr CLALL
        try CHKOUT, 2
        topic "full"
        .repeat 11, index
        try_open index + 1, 3
        .endrepeat
        jsr CLALL

        topic "absent"
        lda #1
        ldx #<digits
        ldy #>digits
        jsr SETNAM
        try_open 1, 9
        jsr READST
        jsr show_a
        jsr CLALL

        topic "chrout"
        lda #$92
        ldx #$12
        ldy #$34
        sec
        jsr CHROUT
        jsr show_axy
        jsr show_error

        topic "keys"
        lda #$41
        jsr $FEC3               ; kbdbuf_put
        lda #$85
        jsr $FEC3
        jsr $FEBD               ; kbdbuf_peek
        ldy #0
        jsr show_axy
        .repeat 3
        jsr GETIN
        jsr show_a
        .endrepeat
        jsr show_stop
        lda #$03
        jsr $FEC3
        jsr show_stop
        jsr GETIN
        jsr show_a
        jsr show_stop
        lda #$41
        jsr $FEC3
        jsr show_stop
        jsr GETIN

        topic "hook"
        stz $01                 ; PRIMM finds its text only when called with the KERNAL's bank selected
        ldx #<show_a
        ldy #>show_a
        stx $0326
        sty $0327
        ldx #$56
        ldy #$78
        jsr PRIMM
        .byte $31, $32, 0
        jsr show_xy
        jsr RESTOR
        finish

show_stop:
        jsr STOP
        php
        pla
        and #$02
        jmp show_a
