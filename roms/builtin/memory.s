; The bounds of RAM, and filling and copying it.

.include "hardware.inc"
.include "variables.inc"

.export init_memory, memtop, membot, memory_fill, memory_copy
.exportzp pointer

BOTTOM  = $0800
IO_PAGE = >IO_BASE

.zeropage
pointer:        .res 2
destination:    .res 2

.bss
bottom:         .res 2
top:            .res 2
banks:          .res 1              ; 0 stands for 256
banks_known:    .res 1              ; bit 7; they are counted on demand, to keep the boot short

.code
init_memory:
            stz banks_known
            ldx #<IO_BASE
            ldy #>IO_BASE
            stx top
            sty top+1
            ldx #<BOTTOM
            ldy #>BOTTOM
            clc
; MEMBOT and MEMTOP: X is the low byte and Y the high, read if carry is set. MEMTOP has the banks in A.
membot:     bcs @read
            stx bottom
            sty bottom+1
@read:      ldx bottom
            ldy bottom+1
            rts

memtop:     bcs @read
            stx top
            sty top+1
@known:     sta banks
            lda #$80
            sta banks_known
@read:      bit banks_known
            bmi @done
            jsr count_banks
            bra @known
@done:      lda banks
            ldx top
            ldy top+1
            rts

count_banks:
            ldx #1
@next:      jsr bank_exists
            bne @done
            inx
            bne @next
@done:      txa
            rts

; Sets Z if bank X holds what is written to it. Changes nothing that an interrupt handler could see.
bank_exists:
            php
            sei
            ldy RAM_BANK
            stx RAM_BANK
            lda BANKED_RAM
            eor #$FF
            sta BANKED_RAM
            eor BANKED_RAM
            pha
            lda BANKED_RAM
            eor #$FF
            sta BANKED_RAM
            pla
            sty RAM_BANK
            plp
            ora #0
            rts

; Sets `pointer` and `destination` from r0 and r1, which the calls must keep.
load_pointers:
            ldx #3
@next:      ldy r0,x
            sty pointer,x
            dex
            bpl @next
            rts

; Moves the zero-page pointer at X on by one, unless it points at a register, such as VERA's data port.
advance:    ldy 1,x
            cpy #IO_PAGE
            beq @done
            inc 0,x
            bne @done
            inc 1,x
@done:      rts

; Takes one from the zero-page word at X. Returns carry clear, and leaves it, if it was 0. Keeps A.
count_down: clc
            ldy 0,x
            bne @low
            ldy 1,x
            beq @done
            dec 1,x
@low:       dec 0,x
            sec
@done:      rts

; Fills r1 bytes at r0 with A.
memory_fill:
            jsr load_pointers
@next:      ldx #destination        ; here, the count
            jsr count_down
            bcc @done
            sta (pointer)
            ldx #pointer
            jsr advance
            bra @next
@done:      rts

; Copies r2 bytes from r0 to r1. The two may overlap.
memory_copy:
            jsr load_pointers
            lda r0+1
            cmp #IO_PAGE
            beq @upwards
            lda r1+1
            cmp #IO_PAGE
            beq @upwards
            lda r0
            cmp r1
            lda r0+1
            sbc r1+1
            bcc @downwards
@upwards:   ldx #r2
            jsr count_down
            bcc @done
            lda (pointer)
            sta (destination)
            ldx #pointer
            jsr advance
            ldx #destination
            jsr advance
            bra @upwards
@downwards: ldx #r2
            jsr count_down
            bcc @done
            lda r0+1                ; the byte to move is number r2
            clc
            adc r2+1
            sta pointer+1
            lda r1+1
            clc
            adc r2+1
            sta destination+1
            ldy r2
            lda (pointer),y
            sta (destination),y
            bra @downwards
@done:      rts
