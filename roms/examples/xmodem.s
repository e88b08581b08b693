; Receives a file by XMODEM into banked RAM, then sends it back: 128-byte blocks with the one-byte checksum.
;
;   x16port -headless -user-peripheral ft232r,io=pty,link=x16,pace=line -prg xmodem.prg -run &
;   sx file.bin < x16 > x16
;   rx copy.bin < x16 > x16
;
; It waits for ever for each transfer to begin. It ends with status 1 if a transfer is cancelled, if one block fails
; ten times, or if the file is over 504 KiB.

SOH = $01
EOT = $04
ACK = $06
NAK = $15
CAN = $18

BLOCK_SIZE = 128
TRIES = 10
EOT_TRIES = 2
SECONDS_BETWEEN_NAKS = 5

RAM_BANK = $00
BANK_START = $A000
BANK_END = $C000
FIRST_BANK = 1                  ; bank 0 is the KERNAL's
BANK_LIMIT = 64                 ; what the smallest machine has
EXIT_STATUS = $9FBC

.zeropage
pointer:    .res 2              ; to the current block, in the current bank

.bss
; A block as it is on the line, after its SOH.
packet:
number:     .res 1
complement: .res 1
data:       .res BLOCK_SIZE
checksum:   .res 1
PACKET_SIZE = * - packet

block:      .res 1              ; the current block's number
index:      .res 1
tries:      .res 1
seconds:    .res 1
end:        .res 3              ; `pointer` and the bank after the last block
stack:      .res 1

.code
main:
    php
    sei                         ; a block leaves no time for an interrupt
    cld
    lda RAM_BANK
    pha
    tsx
    stx stack
    jsr uart_init
    jsr receive_file
    jsr send_file
leave:
    pla
    sta RAM_BANK
    plp
    rts

fail:
    lda #CAN
    jsr uart_send
    jsr uart_send
    lda #1
    sta EXIT_STATUS
    ldx stack                   ; a real board has no exit status, and goes on
    txs
    bra leave

receive_file:
    jsr rewind
@invite:
    lda #NAK
    jsr uart_send
    jsr await_byte
    bcs @invite
    bra @header
@refuse:
    jsr uart_try_receive        ; the sender listens only when it has finished
    bcc @refuse
    jsr count_try
    lda #NAK
    bra @answer
@accept:
    lda #ACK
@answer:
    jsr uart_send
    jsr await_byte
    bcs @refuse
@header:
    cmp #SOH
    bne @control
    jsr receive_packet
    bcs @refuse
    lda number
    inc
    cmp block
    beq @accept                 ; a repeat: the sender missed our ACK
    dec
    cmp block
    bne fail
    jsr store_block
    bra @accept
@control:
    cmp #CAN
    beq fail
    cmp #EOT
    bne @refuse
    lda pointer
    sta end
    lda pointer + 1
    sta end + 1
    lda RAM_BANK
    sta end + 2
    lda #ACK
    jmp uart_send

; Sets carry if the packet is cut short or damaged.
receive_packet:
    stz index
@byte:
    jsr uart_try_receive
    bcs @done
    ldx index
    sta packet,x
    inx
    stx index
    cpx #PACKET_SIZE
    bne @byte
    jsr sum_data
    eor checksum
    bne @judge
    lda number
    eor complement
    inc
@judge:
    cmp #1
@done:
    rts

store_block:
    lda RAM_BANK
    cmp #BANK_LIMIT
    bcc @fits
    jmp fail
@fits:
    ldy #BLOCK_SIZE - 1
@copy:
    lda data,y
    sta (pointer),y
    dey
    bpl @copy
    jmp next_block

send_file:
    jsr rewind
@await_receiver:
    jsr uart_receive
    cmp #NAK
    bne @await_receiver
@block:
    lda pointer
    cmp end
    bne @load
    lda pointer + 1
    cmp end + 1
    bne @load
    lda RAM_BANK
    cmp end + 2
    beq send_end
@load:
    jsr load_block
@send:
    lda #SOH
    jsr uart_send
    ldx #0
@byte:
    lda packet,x
    jsr uart_send
    inx
    cpx #PACKET_SIZE
    bne @byte
    jsr await_byte
    bcs @again
    cmp #ACK
    bne @refused
    jsr next_block
    bra @block
@refused:
    cmp #CAN
    bne @again
    jmp fail
@again:
    jsr count_try
    bra @send

; Every block has been acknowledged by now, so a receiver that leaves without a last ACK is no failure.
send_end:
    lda #EOT_TRIES
    sta tries
@again:
    lda #EOT
    jsr uart_send
    jsr await_byte              ; rx answers an EOT only after a second of silence
    bcs @unanswered
    cmp #ACK
    beq @done
@unanswered:
    dec tries
    bne @again
@done:
    rts

load_block:
    ldy #BLOCK_SIZE - 1
@copy:
    lda (pointer),y
    sta data,y
    dey
    bpl @copy
    lda block
    sta number
    eor #$FF
    sta complement
    jsr sum_data
    sta checksum
    rts

sum_data:
    lda #0
    ldx #BLOCK_SIZE - 1
@add:
    clc
    adc data,x
    dex
    bpl @add
    rts

rewind:
    lda #FIRST_BANK
    sta RAM_BANK
    stz pointer
    lda #>BANK_START
    sta pointer + 1
    stz block
    bra count_block

next_block:
    lda pointer
    eor #BLOCK_SIZE
    sta pointer
    bne count_block
    inc pointer + 1
    lda pointer + 1
    cmp #>BANK_END
    bne count_block
    lda #>BANK_START
    sta pointer + 1
    inc RAM_BANK
count_block:
    inc block
    lda #TRIES
    sta tries
    rts

count_try:
    dec tries
    bne @more
    jmp fail
@more:
    rts

; The driver's timeout, of a second, is for the bytes within a block. This waits longer.
await_byte:
    lda #SECONDS_BETWEEN_NAKS
    sta seconds
@second:
    jsr uart_try_receive
    bcc @done
    dec seconds
    bne @second
@done:
    rts

.include "uart.inc"
