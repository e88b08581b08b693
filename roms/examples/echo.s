; Sends a greeting over a bit-banged serial line, then echoes what is typed until Ctrl-D.
;
;   x16port -headless -user-peripheral uart -prg echo.prg -run
;
; It uses the driver's defaults: 115,200 Bd, out on PA0 and in on PA1.

.include "ascii.inc"

main:
    php
    sei                         ; a character that came during an interrupt would be lost
    jsr uart_init
    ldx #0
@greet:
    lda greeting,x
    beq @echo
    jsr uart_send
    inx
    bra @greet

@echo:
    tax                         ; the character before
    jsr uart_receive
    cmp #CTRL_D
    beq @done
    cmp #CR
    beq @new_line
    cmp #LF
    beq @line_feed
    jsr uart_send
    bra @echo
@line_feed:
    cpx #CR                     ; CR LF is one Enter
    beq @echo
@new_line:
    pha
    lda #CR
    jsr uart_send
    lda #LF
    jsr uart_send
    pla
    bra @echo
@done:
    plp
    rts

greeting:
    .byte "Hello from the Commander X16! Type, and I echo. Ctrl-D ends.", CR, LF, 0

.include "uart.inc"
