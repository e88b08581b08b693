; A bit-banged, half-duplex serial line on any two lines of the user port: 8 data bits, no parity.
;
; Define any of these before including this file, and include it where code may go. Pins are named from the X16's
; side, and lines are PA0 to PB7.
;
;   UART_BAUD        115200
;   UART_CLOCK       8000000   the CPU's, in Hz
;   UART_TX          PA0       to the far end's rxd
;   UART_RX          PA1       from its txd
;   UART_RTS         none      to its cts: low only while the driver listens, so that nothing is missed
;   UART_CTS         none      from its rts: the driver sends only while this is low
;   UART_STOP_BITS   1
;   UART_TIMEOUT_MS  1000      how long uart_try_receive waits
;
;   uart_init         Sets the lines up. Changes A.
;   uart_send         Sends A. Keeps A, X and Y.
;   uart_receive      Waits for a byte and gives it in A. Keeps X and Y.
;   uart_try_receive  Gives a byte in A with carry clear, or sets carry after the timeout. Changes X and Y.
;
; Bits are timed by counting cycles, so each call masks interrupts while it runs. No timer and no zero page is used,
; and the timing is the same wherever the code lies. A receive returns in the middle of the last data bit, which
; leaves time to store the byte before the next one.

.include "via.inc"
.include "wait.inc"

driver_default UART_BAUD, 115200
driver_default UART_CLOCK, 8000000
driver_default UART_TX, PA0
driver_default UART_RX, PA1
driver_default UART_STOP_BITS, 1
driver_default UART_TIMEOUT_MS, 1000

via_line UART_TX, UART_TX_PORT, UART_TX_DDR, UART_TX_MASK
via_line UART_RX, UART_RX_PORT, UART_RX_DDR, UART_RX_MASK
.ifdef UART_RTS
    via_line UART_RTS, UART_RTS_PORT, UART_RTS_DDR, UART_RTS_MASK
.endif
.ifdef UART_CTS
    via_line UART_CTS, UART_CTS_PORT, UART_CTS_DDR, UART_CTS_MASK
.endif

UART_BIT = (UART_CLOCK + UART_BAUD / 2) / UART_BAUD     ; in cycles
UART_RUNGS = 13
UART_POLL = 11                  ; cycles between two looks at the line while there is a timeout
UART_QUEUE_SIZE = 8             ; an FT232R sends up to three more characters after RTS has gone high

.if UART_BIT < 34
    .fatal "UART_BAUD is too high for UART_CLOCK: a bit must last 34 cycles or more"
.elseif UART_BIT * 3 / 2 >= 12 << UART_RUNGS
    .fatal "UART_BAUD is too low for UART_CLOCK: a bit must last under 65,536 cycles"
.elseif UART_TIMEOUT_MS < 1 || UART_TIMEOUT_MS > 15000
    .fatal "UART_TIMEOUT_MS must be from 1 to 15000"
.endif

; Takes exactly this many cycles (any number but 1), and changes no register or flag.
.macro uart_delay cycles
    .local @odd, @even
    @odd = 3 * ((cycles) & 1)
    @even = (cycles) - @odd
    .if @odd
        jmp * + 3
    .endif
    .repeat @even .mod 12 / 2
        nop
    .endrepeat
    .repeat UART_RUNGS, rung
        .if @even / 12 & (1 << rung)
            jsr uart_ladder - 3 * rung
        .endif
    .endrepeat
.endmacro

; Sets how many cycles uart_listen waits for a start bit.
.macro uart_patience cycles
    .local @polls
    @polls = (cycles) / UART_POLL
    ldx #<(<@polls + 1)
    ldy #<(>@polls + 1)
    lda #^@polls + 1
    sta uart_countdown
.endmacro

; Looks at the line until the branch is taken or the patience runs out. A holds the line's mask.
.macro uart_await branch, target
    .local @look
@look:
    bit UART_RX_PORT
    branch target
    dex
    bne @look
    bit UART_RX_PORT
    branch target
    dey
    bne @look
    bit UART_RX_PORT
    branch target
    dec uart_countdown
    bne @look
.endmacro

.pushseg
.bss
uart_shift:     .res 1
uart_idle:      .res 1          ; the port's value with TX high
uart_countdown: .res 1
.ifdef UART_RTS
uart_queue:     .res UART_QUEUE_SIZE
uart_queue_next: .res 1
uart_queue_end: .res 1
.endif
.popseg

; Each rung calls the next and then falls into it, so a call takes 12, 24, 48 ... cycles. A loop would take one more
; a turn if it crossed a page.
.repeat UART_RUNGS - 1
    jsr * + 3
.endrepeat
uart_ladder:
    rts

uart_init:
    lda #UART_TX_MASK           ; the level before the direction, or the line would dip
    tsb UART_TX_PORT
    tsb UART_TX_DDR
    lda #UART_RX_MASK
    trb UART_RX_DDR
.ifdef UART_RTS
    lda #UART_RTS_MASK
    tsb UART_RTS_PORT
    tsb UART_RTS_DDR
    stz uart_queue_next
    stz uart_queue_end
.endif
.ifdef UART_CTS
    lda #UART_CTS_MASK
    trb UART_CTS_DDR
.endif
    uart_delay UART_BIT         ; the far end must see the line idle before a start bit
    rts

uart_send:
    php
    pha
    phx
    tax
.ifdef UART_CTS
    lda #UART_CTS_MASK
@hold:
    bit UART_CTS_PORT
    bne @hold
.endif
    sei
    cld
    stx uart_shift
    lda UART_TX_PORT
    ora #UART_TX_MASK
    sta uart_idle
    ldx #9 + UART_STOP_BITS
    clc                         ; the start bit
@bit:
    lda #0                      ; 2
    adc #$FF                    ; 2  $FF for a low bit and 0 for a high one, with no branch
    and #UART_TX_MASK           ; 2
    eor uart_idle               ; 4
    sta UART_TX_PORT            ; 4
    uart_delay UART_BIT - 29
    sec                         ; 2  the stop bits follow the data out
    ror uart_shift              ; 6
    dex                         ; 2
    beq @sent                   ; 2
    jmp @bit                    ; 3
@sent:
    plx
    pla
    plp
    rts

.ifdef UART_RTS

uart_receive:
    phx
    phy
@again:
    jsr uart_try_receive
    bcs @again
    ply
    plx
    rts

uart_try_receive:
    ldx uart_queue_next
    cpx uart_queue_end
    bne @take
    jsr uart_fill_queue
    ldx #0
    cpx uart_queue_end
    bcs @done
@take:
    lda uart_queue,x
    inc uart_queue_next
    clc
@done:
    rts

; Invites one character, and also takes those that the far end sends before it has stopped.
uart_fill_queue:
    php
    sei
    stz uart_queue_next
    stz uart_queue_end
    uart_patience UART_CLOCK / 1000 * UART_TIMEOUT_MS
    jsr uart_invite
    bcs @done
@keep:
    ldx uart_queue_end
    sta uart_queue,x
    inc uart_queue_end
    cpx #UART_QUEUE_SIZE - 1
    beq @done
    uart_patience 4 * UART_BIT
    jsr uart_listen
    bcc @keep
@done:
    plp
    rts

; As uart_listen, but lowers RTS first. The far end is silent until then, and may answer at once.
uart_invite:
    php
    lda #UART_RTS_MASK
    trb UART_RTS_PORT
    lda #UART_RX_MASK
    bra uart_await_start

.else

uart_receive:
    php
    sei
    lda #UART_RX_MASK
@await_idle:
    bit UART_RX_PORT
    beq @await_idle
@await_start:
    bit UART_RX_PORT
    bne @await_start
    jmp uart_frame

uart_try_receive:
    uart_patience UART_CLOCK / 1000 * UART_TIMEOUT_MS

.endif

; Receives a byte into A, or sets carry when the patience has run out.
uart_listen:
    php
    sei
    lda #UART_RX_MASK
    uart_await bne, uart_await_start
    bra uart_silence
uart_await_start:
    uart_await beq, uart_frame
.ifdef UART_RTS
    lda #UART_RTS_MASK
    tsb UART_RTS_PORT
    lda #UART_RX_MASK           ; a character may have begun just before that
    bit UART_RX_PORT
    beq uart_frame
.endif
uart_silence:
    plp
    sec
    rts

; The start bit began about 9 cycles ago. P is on the stack.
uart_frame:
    lda #%10000000              ; 2  this bit reaches the carry after eight shifts
    sta uart_shift              ; 4
.ifdef UART_RTS
    lda #UART_RTS_MASK          ; 2
    tsb UART_RTS_PORT           ; 6
    uart_delay UART_BIT * 3 / 2 - 9 - 18
.else
    uart_delay UART_BIT * 3 / 2 - 9 - 10
.endif
@bit:
    lda UART_RX_PORT            ; 4
    and #UART_RX_MASK           ; 2
    cmp #1                      ; 2
    ror uart_shift              ; 6
    bcs @received               ; 2
    uart_delay UART_BIT - 19
    jmp @bit                    ; 3
@received:
    lda uart_shift
    plp
    clc
    rts
