; Keeps a 115,200 Bd line busy both ways: while each character comes in, the one before it goes out.
;
;   x16port -headless -user-peripheral uart,pace=line,in=/dev/zero,out=/dev/null -prg duplex.prg -run
;
; The first character out is a "U". It runs for as long as there is input, which eof=stop turns into the end of the
; run; assembled with -D COUNT=n, it returns after n characters (1 to 65,536).

    jmp main

.include "ascii.inc"
.include "uart.inc"

main:
    php
    sei
    cld
    jsr uart_init
    lda UART_TX_PORT
    sta uart_idle
    lda #'U'
    sta uart_shift
.ifdef COUNT
    ldx #<COUNT
    ldy #>(COUNT + 255)
.endif

; Our frame follows theirs by about 14 cycles, so each of their bits is sampled just after ours has gone out.
@character:
    lda #UART_RX_MASK
@await_start:
    bit UART_RX_PORT
    bne @await_start
    lda uart_idle
    and #<~UART_TX_MASK
    sta UART_TX_PORT            ; the start bit
    uart_delay UART_BIT - 14 - 6
    lsr uart_shift              ; 6
.repeat 8
    lda #0                      ; 2
    adc #$FF                    ; 2
    and #UART_TX_MASK           ; 2
    eor uart_idle               ; 4
    sta UART_TX_PORT            ; 4
    uart_delay UART_BIT / 2 - 20
    lda UART_RX_PORT            ; 4
    and #UART_RX_MASK           ; 2
    cmp #1                      ; 2
    ror uart_shift              ; 6  their bit goes in at the top as our next leaves at the bottom
    uart_delay UART_BIT - 28 - (UART_BIT / 2 - 20)
.endrepeat
    uart_delay 6
    lda uart_idle               ; 4
    sta UART_TX_PORT            ; 4  the stop bit
.ifdef COUNT
    dex
    bne @next
    dey
    bne @next
    plp
    rts
@next:
.endif
    jmp @character
