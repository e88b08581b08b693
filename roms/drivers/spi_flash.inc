; A W25Q-series flash. It includes spi.inc, whose settings give the wiring. FLASH_CLOCK is the CPU's, 8000000 Hz
; unless it is defined.
;
;   flash_address       3 bytes, low first
;   flash_buffer        2 bytes of zero page: where the data is
;   flash_length        2 bytes
;
;   flash_init          Sets the lines up, wakes the chip and waits until it is ready.
;   flash_read_id       Gives the maker in A, the type in X and the size as a power of two in Y.
;   flash_read          Reads flash_length bytes.
;   flash_write         Programs flash_length bytes, over any number of pages. They must have been erased.
;   flash_erase_sector  Erases the 4 KiB around flash_address.
;   flash_erase_block   Erases the 64 KiB around it.
;   flash_erase_chip    Erases everything.
;   flash_status        Gives status register 1 in A.
;
; Each changes A, and all but flash_read_id keep X and Y. A read or write leaves the address and the buffer after its
; last byte. flash_init, a write and an erase return when the chip is ready, with carry set if there is no chip.

.include "spi.inc"
.include "transfer.inc"

driver_default FLASH_CLOCK, 8000000

FLASH_PAGE_PROGRAM = $02
FLASH_READ_DATA    = $03
FLASH_READ_STATUS  = $05
FLASH_WRITE_ENABLE = $06
FLASH_SECTOR_ERASE = $20
FLASH_JEDEC_ID     = $9F
FLASH_RELEASE      = $AB
FLASH_CHIP_ERASE   = $C7
FLASH_BLOCK_ERASE  = $D8

FLASH_BUSY = %00000001

.pushseg
.zeropage
flash_buffer:   .res 2
.bss
flash_address:  .res 3
flash_length:   .res 2
.popseg

flash_init:
    jsr spi_init
    lda #FLASH_RELEASE
    jsr flash_command
    wait_us FLASH_CLOCK, 3      ; tRES1
    bra flash_wait

flash_read_id:
    lda #FLASH_JEDEC_ID
    jsr flash_begin
    jsr spi_receive
    pha
    jsr spi_receive
    tax
    jsr spi_receive
    tay
    pla
    jmp spi_deselect

flash_status:
    lda #FLASH_READ_STATUS
    jsr flash_begin
    jsr spi_receive
    jmp spi_deselect

flash_erase_chip:
    jsr flash_write_enable
    lda #FLASH_CHIP_ERASE
    jsr flash_begin
    bra flash_finish

flash_erase_block:
    jsr flash_write_enable
    lda #FLASH_BLOCK_ERASE
    bra flash_erase

flash_erase_sector:
    jsr flash_write_enable
    lda #FLASH_SECTOR_ERASE
flash_erase:
    jsr flash_begin_at_address
flash_finish:
    jsr spi_deselect
flash_wait:
    jsr flash_status
    cmp #$FF                    ; what a line with nothing on it reads; sets the carry
    beq @done
    and #FLASH_BUSY
    beq @done
    wait_us FLASH_CLOCK, 100    ; keeps a waveform of a long erase small
    bra flash_wait
@done:
    rts

flash_write:
    clc
    transfer_is_done flash_length
    beq @done
    jsr flash_write_enable
    lda #FLASH_PAGE_PROGRAM
    jsr flash_begin_at_address
@byte:
    lda (flash_buffer)
    jsr spi_send
    jsr flash_step
    beq flash_finish
    lda flash_address           ; past a page's end the chip would wrap round
    bne @byte
    jsr flash_finish
    bcc flash_write
@done:
    rts

flash_read:
    transfer_is_done flash_length
    beq @done
    lda #FLASH_READ_DATA
    jsr flash_begin_at_address
@byte:
    jsr spi_receive
    sta (flash_buffer)
    jsr flash_step
    bne @byte
@done:
    jmp spi_deselect

flash_step:
    transfer_step flash_buffer, flash_length, flash_address, 3
    rts

flash_write_enable:
    lda #FLASH_WRITE_ENABLE
; Sends the instruction in A, alone.
flash_command:
    jsr flash_begin
    jmp spi_deselect

; Selects the chip and sends the instruction in A.
flash_begin:
    pha
    jsr spi_select
    pla
    jmp spi_send

flash_begin_at_address:
    jsr flash_begin
    lda flash_address + 2
    jsr spi_send
    lda flash_address + 1
    jsr spi_send
    lda flash_address
    jmp spi_send
