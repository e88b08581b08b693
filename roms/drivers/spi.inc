; An SPI master on the user port, high bit first, by bit-banging or by the shift register.
;
; Define any of these before including this file, and include it where code may go. Lines are PA0 to PB7.
;
;   SPI_CS     PB4
;   SPI_CLK    PB6
;   SPI_MOSI   PB7
;   SPI_MISO   PB5
;   SPI_SHIFT  0     1 sends by the shift register, at half the CPU's clock. That needs mode 3, PB6 and PB7
;   SPI_MODE   0     or 3; the default is 3 with SPI_SHIFT
;
;   spi_init      Sets the lines up.
;   spi_select    Takes /CS low.
;   spi_deselect  Takes it high, and keeps A.
;   spi_send      Sends A.
;   spi_receive   Gives a byte in A.
;
; Each changes A and keeps X and Y.
;
; The shift register has one data pin. To receive by it too, wire the device's output to PB7 as well and set
; SPI_MISO = PB7; a byte cannot then be sent after one is received, until the device is deselected. With MISO on a
; line of its own, receiving is bit-banged.

.include "via.inc"
.include "wait.inc"

driver_default SPI_CS, PB4
driver_default SPI_CLK, PB6
driver_default SPI_MOSI, PB7
driver_default SPI_MISO, PB5
driver_default SPI_SHIFT, 0
driver_default SPI_MODE, 3 * (SPI_SHIFT <> 0)

.if SPI_MODE <> 0 && SPI_MODE <> 3
    .fatal "SPI_MODE must be 0 or 3"
.elseif SPI_SHIFT && (SPI_MODE <> 3 || SPI_CLK <> PB6 || SPI_MOSI <> PB7)
    .fatal "the shift register needs SPI_MODE = 3, SPI_CLK = PB6 and SPI_MOSI = PB7"
.elseif SPI_MISO = SPI_MOSI && SPI_SHIFT = 0
    .fatal "SPI_MISO can share SPI_MOSI's line only with SPI_SHIFT = 1"
.endif

via_line SPI_CS, SPI_CS_PORT, SPI_CS_DDR, SPI_CS_MASK
via_line SPI_CLK, SPI_CLK_PORT, SPI_CLK_DDR, SPI_CLK_MASK
via_line SPI_MOSI, SPI_MOSI_PORT, SPI_MOSI_DDR, SPI_MOSI_MASK
via_line SPI_MISO, SPI_MISO_PORT, SPI_MISO_DDR, SPI_MISO_MASK

.macro spi_shift_mode mode
    lda VIA2_ACR
    and #<~VIA_ACR_SR_MASK
    ora #mode
    sta VIA2_ACR
.endmacro

.macro spi_await_shift
    .local @shifting
    lda #VIA_INT_SR
@shifting:
    bit VIA2_IFR
    beq @shifting
.endmacro

spi_init:
    lda #SPI_CS_MASK            ; the level before the direction, or the line would dip
    tsb SPI_CS_PORT
    tsb SPI_CS_DDR
    lda #SPI_MISO_MASK
    trb SPI_MISO_DDR
.if SPI_SHIFT
    lda #SPI_CLK_MASK | SPI_MOSI_MASK
    trb VIA2_DDRB               ; CB1 and CB2 drive these header pins, so port B must not
    spi_shift_mode VIA_ACR_SR_OUT_PHI2
.else
    lda #SPI_CLK_MASK
    .if SPI_MODE = 0
        trb SPI_CLK_PORT
    .else
        tsb SPI_CLK_PORT
    .endif
    tsb SPI_CLK_DDR
    lda #SPI_MOSI_MASK
    tsb SPI_MOSI_DDR
.endif
    rts

spi_select:
    lda #SPI_CS_MASK
    trb SPI_CS_PORT
    rts

spi_deselect:
    pha
    lda #SPI_CS_MASK
    tsb SPI_CS_PORT
.if SPI_MISO = SPI_MOSI
    spi_shift_mode VIA_ACR_SR_OUT_PHI2
.endif
    pla
    rts

.if SPI_SHIFT
spi_send:
    sta VIA2_SR
    spi_await_shift
    rts
.endif

.if SPI_MISO = SPI_MOSI
spi_receive:
    spi_shift_mode VIA_ACR_SR_IN_PHI2
    bit VIA2_SR                 ; starts the clock
    spi_await_shift
    spi_shift_mode 0            ; or taking the byte would start the clock again; PB6's pull-up holds it meanwhile
    lda VIA2_SR
    rts
.else

.pushseg
.bss
spi_byte:   .res 1
.popseg

spi_receive:
.if SPI_SHIFT
    lda #SPI_CLK_MASK           ; port B takes the clock over from CB1, with no gap
    tsb VIA2_ORB
    tsb VIA2_DDRB
    spi_shift_mode 0
    jsr spi_exchange
    spi_shift_mode VIA_ACR_SR_OUT_PHI2
    lda #SPI_CLK_MASK
    trb VIA2_DDRB
    lda spi_byte
    rts
.else
    lda #$FF
spi_send:
.endif

; Sends A and gives the byte that came meanwhile.
spi_exchange:
    sta spi_byte
    phx
    ldx #8
@bit:
.if SPI_MODE = 3
    lda #SPI_CLK_MASK
    trb SPI_CLK_PORT
.endif
    asl spi_byte
.if SPI_SHIFT = 0
    lda #SPI_MOSI_MASK
    bcs @one
    trb SPI_MOSI_PORT
    bra @clock
@one:
    tsb SPI_MOSI_PORT
@clock:
.endif
    lda #SPI_CLK_MASK
    tsb SPI_CLK_PORT
    lda #SPI_MISO_MASK
    bit SPI_MISO_PORT
    beq @zero
    inc spi_byte
@zero:
.if SPI_MODE = 0
    lda #SPI_CLK_MASK
    trb SPI_CLK_PORT
.endif
    dex
    bne @bit
    plx
    lda spi_byte
    rts
.endif
