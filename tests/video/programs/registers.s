; Prints what a program can see of VERA, in hexadecimal, one topic a line.

        .include "vera.inc"

CYCLES  = $9FB8

.macro topic name
        .local text, start
        bra start
text:   .byte 10, name, ":", 0
start:  set16 source, text
        jsr print_text
.endmacro

.macro show register
        lda register
        jsr print
.endmacro

.macro show_line_interrupt number
        wait_for_line number
        jsr show_scanline
.endmacro

.macro push_audio count
        .local byte
        set16 source, count
byte:   stz AUDIO_DATA
        jsr count_down
        bne byte
.endmacro

main:   topic "composer and version"
        .repeat 3, n
                set CTRL, (n + n / 2 * 61) << 1
                .repeat 3, register
                        show DC_HSCALE + register
                .endrepeat
        .endrepeat
        show DC_VIDEO
        stz CTRL
        set DC_VIDEO, $41

        topic "steps"
        ldy #0
@step:  set16 ADDR_L, $FFF0
        sty ADDR_H
        lda DATA0
        show ADDR_L
        show ADDR_M
        show ADDR_H
        tya
        clc
        adc #$29
        tay
        bcc @step

        topic "prefetch"
        seek $100
        set DATA0, 1
        set DATA0, 2
        set CTRL, 1
        seek $100
        stz CTRL
        seek $100
        set DATA0, 8
        set DATA0, 9
        show DATA1
        show DATA1

        topic "line interrupts"
        show_line_interrupt 0
        show_line_interrupt 100
        show_line_interrupt 300
        show_line_interrupt 511

        topic "vsync"
        wait_for VSYNC
        jsr show_scanline
        show ISR
        jsr show_frame_length

        topic "collisions"
        seek 0
        ldx #32
@image: set DATA0, $11
        dex
        bne @image
        seek SPRITES
        upload sprites, sprites_end
        wait_for VSYNC
        wait_for SPRCOL
        jsr show_scanline
        show ISR
        seek SPRITES + 8 + 2
        set DATA0, 108
        wait_for VSYNC
        show ISR

        topic "fifo"
        jsr show_fifo
        push_audio 1023
        jsr show_fifo
        push_audio 1
        jsr show_fifo
        push_audio 3070
        jsr show_fifo
        push_audio 1
        jsr show_fifo
        set AUDIO_RATE, 128
        stz CYCLES
        wait_for AFLOW
        lda CYCLES
        show CYCLES + 2
        jsr show_fifo

        topic "interlaced"
        set DC_VIDEO, $03
        wait_for VSYNC
@odd:   wait_for_line 101
        bit DC_VIDEO
        bpl @odd
        .repeat 2
                show_line_interrupt 101
                show DC_VIDEO
        .endrepeat
        jsr show_frame_length
        set STDOUT, 10
        stz EXIT
        stp

show_scanline:
        ldy LINE_L
        show IEN
        tya
        bra print

show_fifo:
        show AUDIO_CTRL
        lda ISR
        and #AFLOW
        bra print

; The cycles from one VSYNC to the next, in 256s, to the nearest.
show_frame_length:
        wait_for VSYNC
        stz CYCLES
        wait_for VSYNC
        ldx #25
@half:  dex
        bne @half
        lda CYCLES                      ; Latches the higher bytes.
        show CYCLES + 2
        lda CYCLES + 1

print:  ldx #' '
        stx STDOUT
        pha
        .repeat 4
                lsr
        .endrepeat
        jsr @digit
        pla
        and #$0F
@digit: tax
        lda digits,x
        sta STDOUT
        rts

print_text:
        ldy #0
@next:  lda (source),y
        beq @done
        sta STDOUT
        iny
        bra @next
@done:  rts

; Takes one from `source`, and sets Z at zero.
count_down:
        lda source
        bne @low
        dec source + 1
@low:   dec source
        lda source
        ora source + 1
        rts

digits: .byte "0123456789ABCDEF"

sprites:
        sprite 0, 0, 100, 100, %0011, 3, 0, 0, 0, 0
        sprite 0, 0, 107, 107, %0110, 1, 0, 0, 0, 0
        sprite 0, 0, 200, 200, %1000, 2, 0, 0, 0, 0
        sprite 0, 0, 200, 200, %0100, 2, 0, 0, 0, 0
sprites_end:
