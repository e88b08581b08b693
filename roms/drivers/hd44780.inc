; A character LCD with an HD44780, on a 4-bit or an 8-bit bus.
;
; Define any of these before including this file, and include it where code may go. Lines are PA0 to PB7.
;
;   LCD_BITS        4         or 8
;   LCD_DATA        PA4       the lowest data line, which the others follow; PA0 with 8 bits
;   LCD_RS          PB0
;   LCD_RW          PB1
;   LCD_E           PB2
;   LCD_WRITE_ONLY  0         1 if R/W is tied low: the driver then waits as long as the slowest chip needs
;   LCD_COLUMNS     16
;   LCD_ROWS        2
;   LCD_CLOCK       8000000   the CPU's, in Hz
;
;   lcd_init     Sets the lines and the controller up, from any state, and leaves a clear display that is on.
;   lcd_clear    Clears the display.
;   lcd_move     Goes to column X of row Y, both from 0.
;   lcd_write    Writes the character in A.
;   lcd_command  Sends the instruction in A.
;   lcd_read     Gives the character at the cursor in A, and moves on. Move before the first read. Needs R/W.
;   lcd_status   Gives the busy flag and the address counter in A. Needs R/W.
;
; Each changes A and keeps X and Y. All but lcd_status return when the controller is ready again. With R/W, they set
; the carry if it never is, as when there is no display.

.include "via.inc"
.include "wait.inc"

driver_default LCD_BITS, 4
driver_default LCD_DATA, PA4 * (LCD_BITS = 4)
driver_default LCD_RS, PB0
driver_default LCD_RW, PB1
driver_default LCD_E, PB2
driver_default LCD_WRITE_ONLY, 0
driver_default LCD_COLUMNS, 16
driver_default LCD_ROWS, 2
driver_default LCD_CLOCK, 8000000

.if LCD_BITS <> 4 && LCD_BITS <> 8
    .fatal "LCD_BITS must be 4 or 8"
.elseif (LCD_DATA & 7) + LCD_BITS > 8
    .fatal "the data lines must lie in one port, from LCD_DATA up"
.endif

via_line LCD_DATA, LCD_DATA_PORT, LCD_DATA_DDR, LCD_DATA_FIRST
via_line LCD_RS, LCD_RS_PORT, LCD_RS_DDR, LCD_RS_MASK
via_line LCD_RW, LCD_RW_PORT, LCD_RW_DDR, LCD_RW_MASK
via_line LCD_E, LCD_E_PORT, LCD_E_DDR, LCD_E_MASK
LCD_DATA_MASK = LCD_DATA_FIRST * ((1 << LCD_BITS) - 1)
LCD_DATA_SHIFT = 8 - LCD_BITS - (LCD_DATA & 7)  ; from a byte's top bits down to the data lines

LCD_CLEAR_DISPLAY   = $01
LCD_ENTRY_MODE      = $04
LCD_INCREMENT       = $02
LCD_DISPLAY_CONTROL = $08
LCD_DISPLAY_ON      = $04
LCD_CURSOR_ON       = $02
LCD_BLINK_ON        = $01
LCD_FUNCTION_SET    = $20
LCD_EIGHT_BITS      = $10
LCD_TWO_LINES       = $08
LCD_CGRAM_ADDRESS   = $40
LCD_DDRAM_ADDRESS   = $80

; The execution times with the oscillator at its slowest, 190 kHz.
LCD_SHORT_US = 53
LCD_LONG_US = 2160

.pushseg
.bss
lcd_byte:   .res 1
.popseg

lcd_init:
    lda #LCD_E_MASK
    trb LCD_E_PORT
    tsb LCD_E_DDR
    wait_ns LCD_CLOCK, 1000, 0
    lda #LCD_RS_MASK
    trb LCD_RS_PORT
    tsb LCD_RS_DDR
.if LCD_WRITE_ONLY = 0
    lda #LCD_RW_MASK
    trb LCD_RW_PORT
    tsb LCD_RW_DDR
.endif
    .repeat 3                   ; 15 ms, in case the display has only just got its power
        wait_us LCD_CLOCK, 5000
    .endrepeat

    ; Three of these reach the 8-bit bus from any state, even from the middle of a byte on the 4-bit bus.
    .repeat 3
        lda #LCD_FUNCTION_SET | LCD_EIGHT_BITS
        jsr lcd_put
        wait_us LCD_CLOCK, 4100
    .endrepeat
.if LCD_BITS = 4
    lda #LCD_FUNCTION_SET
    jsr lcd_put
    wait_us LCD_CLOCK, LCD_SHORT_US
.endif
    lda #LCD_FUNCTION_SET | LCD_EIGHT_BITS * (LCD_BITS = 8) | LCD_TWO_LINES * (LCD_ROWS > 1)
    jsr lcd_command
    lda #LCD_DISPLAY_CONTROL
    jsr lcd_command
    jsr lcd_clear
    lda #LCD_ENTRY_MODE | LCD_INCREMENT
    jsr lcd_command
    lda #LCD_DISPLAY_CONTROL | LCD_DISPLAY_ON
    bra lcd_command

lcd_clear:
    lda #LCD_CLEAR_DISPLAY
    bra lcd_command

lcd_move:
    txa
    clc
    adc lcd_row_starts,y
    ora #LCD_DDRAM_ADDRESS
lcd_command:
    sta lcd_byte
    lda #LCD_RS_MASK
    trb LCD_RS_PORT
.if LCD_WRITE_ONLY
    lda lcd_byte
    cmp #LCD_ENTRY_MODE         ; the two instructions below it are the slow ones
    bcs lcd_send
    jsr lcd_send
    wait_us LCD_CLOCK, LCD_LONG_US
    rts
.else
    bra lcd_send
.endif

lcd_write:
    sta lcd_byte
    lda #LCD_RS_MASK
    tsb LCD_RS_PORT
lcd_send:
    lda lcd_byte
    jsr lcd_put
.if LCD_BITS = 4
    lda lcd_byte
    .repeat 4
        asl
    .endrepeat
    jsr lcd_put
.endif

lcd_wait:
.if LCD_WRITE_ONLY
    wait_us LCD_CLOCK, LCD_SHORT_US
    clc
    rts
.else
    phx
    ldx #0
@look:
    jsr lcd_status
    asl
    bcc @done
    wait_us LCD_CLOCK, LCD_LONG_US / 256 + 1
    dex
    bne @look
@done:
    plx
    rts

lcd_read:
    lda #LCD_RS_MASK
    tsb LCD_RS_PORT
    jsr lcd_fetch
    pha
    jsr lcd_wait
    pla
    rts

lcd_status:
    lda #LCD_RS_MASK
    trb LCD_RS_PORT
lcd_fetch:
    lda #LCD_DATA_MASK
    trb LCD_DATA_DDR
    lda #LCD_RW_MASK
    tsb LCD_RW_PORT
    jsr lcd_get
.if LCD_BITS = 4
    sta lcd_byte
    jsr lcd_get
    .repeat 4
        lsr
    .endrepeat
    ora lcd_byte
.endif
    pha
    lda #LCD_RW_MASK
    trb LCD_RW_PORT
    pla
    rts

; Pulses E, and gives the data lines in A's top bits.
lcd_get:
    lda #LCD_E_MASK
    tsb LCD_E_PORT
    wait_ns LCD_CLOCK, 160, 4   ; tDDR
    lda LCD_DATA_PORT
    pha
    lda #LCD_E_MASK
    trb LCD_E_PORT
    pla
    and #LCD_DATA_MASK
    .repeat LCD_DATA_SHIFT
        asl
    .endrepeat
    rts
.endif

; Puts A's top bits on the data lines, and pulses E.
lcd_put:
    .repeat LCD_DATA_SHIFT
        lsr
    .endrepeat
    and #LCD_DATA_MASK
    pha
    lda #LCD_DATA_MASK
    tsb LCD_DATA_DDR
    trb LCD_DATA_PORT
    pla
    tsb LCD_DATA_PORT
    lda #LCD_E_MASK
    tsb LCD_E_PORT
    wait_ns LCD_CLOCK, 230, 6   ; PWEH
    trb LCD_E_PORT
    rts

lcd_row_starts:
    .byte $00, $40, LCD_COLUMNS, $40 + LCD_COLUMNS
