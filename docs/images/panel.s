; The program in panel.png. It shows each character from the serial line on the LCD and the screen, and echoes it.

    jmp main

.include "console.inc"
.include "hd44780.inc"

SCREEN_MODE = $FF5F
TEXT_40_BY_30 = 3
ISO_MODE = $0F
WHITE = $05
YELLOW = $9E
CYAN = $9F

main:
    jsr uart_init
    jsr lcd_init
    lda #TEXT_40_BY_30
    clc
    jsr SCREEN_MODE
    print {ISO_MODE, CR, CR, "  Serial line to LCD", CR, CR, CR}
    print {CYAN, "  uart     115200 Bd on PA0 and PA1", CR, CR}
    print {"  hd44780  4-bit bus on PA4 to PA7", CR, CR, CR}
    print {WHITE, "  Received:", YELLOW, CR, CR, "  "}
    sei
@next:
    jsr uart_receive
    pha
    cmp #CR
    beq @new_line
    jsr CHROUT
    jsr lcd_write
    bra @echo
@new_line:
    print {CR, CR, "  "}
    ldx #0
    ldy #1
    jsr lcd_move
@echo:
    pla
    jsr uart_send
    bra @next

.include "uart.inc"
