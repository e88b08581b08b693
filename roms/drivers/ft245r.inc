; An FT245R USB FIFO, with its data bus on port A and its four control lines on port B.
;
; Define any of these before including this file, and include it where code may go.
;
;   FT245R_RD   PB0
;   FT245R_WR   PB1
;   FT245R_RXF  PB2
;   FT245R_TXE  PB3
;
;   ft245r_init         Sets the lines up. Changes A.
;   ft245r_send         Waits for room, and sends A. Keeps A.
;   ft245r_receive      Waits for a byte and gives it in A.
;   ft245r_try_receive  Gives a byte in A with carry clear, or sets carry at once if there is none.
;
; All keep X and Y. The chip does the handshaking, so interrupts do no harm and any clock will do.

.include "via.inc"
.include "wait.inc"

driver_default FT245R_RD, PB0
driver_default FT245R_WR, PB1
driver_default FT245R_RXF, PB2
driver_default FT245R_TXE, PB3

.if FT245R_RD < PB0 || FT245R_WR < PB0 || FT245R_RXF < PB0 || FT245R_TXE < PB0
    .fatal "the FT245R's control lines must be on port B, since its data bus takes port A"
.endif

FT245R_RD_MASK = 1 << (FT245R_RD - PB0)
FT245R_WR_MASK = 1 << (FT245R_WR - PB0)
FT245R_RXF_MASK = 1 << (FT245R_RXF - PB0)
FT245R_TXE_MASK = 1 << (FT245R_TXE - PB0)

; WR rests high. Its line is high at power-on, and bringing it low would write a byte.
ft245r_init:
    stz VIA2_DDRA
    lda #FT245R_RD_MASK | FT245R_WR_MASK
    tsb VIA2_ORB
    tsb VIA2_DDRB
    lda #FT245R_RXF_MASK | FT245R_TXE_MASK
    trb VIA2_DDRB
    rts

ft245r_send:
    pha
    sta VIA2_ORA_NH
    lda #FT245R_TXE_MASK
@await_room:
    bit VIA2_ORB
    bne @await_room
    lda #$FF
    sta VIA2_DDRA
    lda #FT245R_WR_MASK
    trb VIA2_ORB
    tsb VIA2_ORB
    stz VIA2_DDRA
    pla
    rts

ft245r_receive:
    jsr ft245r_try_receive
    bcs ft245r_receive
    rts

ft245r_try_receive:
    sec
    lda #FT245R_RXF_MASK
    bit VIA2_ORB
    bne @done
    phx
    lda #FT245R_RD_MASK
    trb VIA2_ORB
    ldx VIA2_ORA_NH
    tsb VIA2_ORB
    txa
    plx
    clc
@done:
    rts
