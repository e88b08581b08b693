; Receives a line of text from a recording of a serial line, and prints it.
;
;   x16port -headless -user-peripheral replay,file=replay.vcd,map=TX:PA1,trigger=PB0 -prg replay.prg -run
;
; It takes PB0 low when it is ready to listen, and that starts the recording.

    jmp main

.include "console.inc"
.include "uart.inc"

via_line PB0, TRIGGER_PORT, TRIGGER_DDR, TRIGGER_MASK

main:
    php
    sei                         ; a recording does not wait for an interrupt handler
    jsr uart_init
    stz length
    lda #TRIGGER_MASK
    trb TRIGGER_PORT
    tsb TRIGGER_DDR
@receive:
    jsr uart_try_receive
    bcs @silence
    ldx length
    sta line,x
    cmp #CR
    beq @print
    inc length
    bpl @receive
@silence:
    plp
    fail "NO LINE CAME"

@print:
    plp
    stz line + 1,x
    print "RECEIVED: "
    print_at line
    rts

.bss
length: .res 1
line:   .res 129
