; The steps of a transfer between the X16's memory and a memory chip's. This file may be included more than once.

.ifndef TRANSFER_INCLUDED
TRANSFER_INCLUDED = 1

; Adds 1 to a number of this many bytes, low byte first.
.macro transfer_increment number, bytes
    .local @done
    .repeat bytes, index
        inc number + index
        .if index < bytes - 1
            bne @done
        .endif
    .endrepeat
@done:
.endmacro

; Sets Z if a 16-bit length is 0. Changes A.
.macro transfer_is_done length
    lda length
    ora length + 1
.endmacro

; Moves on by one byte, and sets Z if that was the last. Changes A.
.macro transfer_step buffer, length, address, address_bytes
    .local @low
    transfer_increment buffer, 2
    transfer_increment address, address_bytes
    lda length
    bne @low
    dec length + 1
@low:
    dec length
    transfer_is_done length
.endmacro

.endif
