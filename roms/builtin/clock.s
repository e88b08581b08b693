; The jiffy clock, the date from the real-time clock, and entropy.

.include "hardware.inc"
.include "variables.inc"

.export settim, rdtim, udtim, clock_get_date_time, clock_set_date_time, entropy_get
.import i2c_read_byte, i2c_write_byte

RTC             = $6F
RTC_SECONDS     = 0
RTC_WEEKDAY     = 3
RTC_YEAR        = 6
RTC_RUNNING     = $80               ; in the seconds register
RTC_BATTERY_ON  = $08               ; in the weekday register
RTC_CENTURY     = 100               ; its year 0 is 2000, and the KERNAL's is 1900

.bss
jiffies:    .res 3
scratch:    .res 1

.rodata
; By RTC register: where the KERNAL keeps the field, its bits, and the flags that share its register.
fields:     .byte r2+1,        r2,  r1+1, r3+1,           r1,  r0+1, r0
masks:      .byte $7F,         $7F, $3F,  $07,            $3F, $1F,  $FF
flags:      .byte RTC_RUNNING, 0,   0,    RTC_BATTERY_ON, 0,   0,    0

.code
; SETTIM and RDTIM: A is the low byte, X the middle and Y the high.
settim:     php
            sei
            sta jiffies
            stx jiffies+1
            sty jiffies+2
            plp
            rts

rdtim:      php
            sei
            lda jiffies
            ldx jiffies+1
            ldy jiffies+2
            plp
            rts

udtim:      inc jiffies
            bne @done
            inc jiffies+1
            bne @done
            inc jiffies+2
@done:      rts

clock_get_date_time:
            jsr read_seconds
            ora #0
            bmi @again
            ora #RTC_RUNNING        ; a new clock is stopped
            jsr i2c_write_byte
@again:     ldy #RTC_SECONDS
@next:      ldx #RTC
            jsr i2c_read_byte
            and masks,y
            jsr from_bcd
            ldx fields,y
            sta 0,x
            iny
            cpy #RTC_YEAR+1
            bne @next
            jsr read_seconds        ; if they have moved on, the other fields may have too
            and masks+RTC_SECONDS
            jsr from_bcd
            cmp r2+1
            bne @again
            lda r0
            clc
            adc #RTC_CENTURY
            sta r0
            stz r3                  ; the clock has no jiffies
            rts

read_seconds:
            ldx #RTC
            ldy #RTC_SECONDS
            jmp i2c_read_byte

clock_set_date_time:
            ldx #RTC
            ldy #RTC_SECONDS
            lda #0                  ; stopped until the seconds are written, last
            jsr i2c_write_byte
            ldy #RTC_YEAR
            lda r0
            sec
            sbc #RTC_CENTURY
            bra @write
@next:      ldx fields,y
            lda 0,x
@write:     jsr to_bcd
            and masks,y
            ora flags,y
            ldx #RTC
            jsr i2c_write_byte
            dey
            bpl @next
            rts

; Sixteen tens are six too many for each ten.
from_bcd:   sta scratch
@next:      cmp #$10
            bcc @done
            sbc #$10
            tax
            lda scratch
            sbc #6
            sta scratch
            txa
            bra @next
@done:      lda scratch
            rts

to_bcd:     stz scratch
@next:      cmp #10
            bcc @done
            sbc #10
            tax
            lda scratch
            adc #$10-1              ; carry is set
            sta scratch
            txa
            bra @next
@done:      ora scratch
            rts

; Made of emulated time alone, so that a run can be repeated.
entropy_get:
            lda VIA1_TIMER1_LOW
            ldx VERA_SCANLINE
            ldy jiffies
            rts
