; The head of a test's bare ROM. The test may define `irq` and `nmi`, and may jump to `done`.

ORB = $9F10
ORA_ = $9F11
DDRB = $9F12
DDRA = $9F13
T1CL = $9F14
T1CH = $9F15
T2CL = $9F18
T2CH = $9F19
SR = $9F1A
ACR = $9F1B
PCR = $9F1C
IFR = $9F1D
IER = $9F1E
COUNTER = $9FB8
STDOUT = $9FBB
EXIT = $9FBC

.macro poke address, value
        lda #value
        sta address
.endmacro

; Prints a byte as two hexadecimal digits and a space.
.macro show address
        lda address
        jsr show_a
.endmacro

; Five cycles a loop.
.macro pause loops
        .local again
        ldx #loops
again:  dex
        bne again
.endmacro

.macro end_of_rom
done:   stz EXIT
show_a: pha
        lsr
        lsr
        lsr
        lsr
        jsr digit
        pla
        and #15
        jsr digit
        poke STDOUT, ' '
        rts
digit:  cmp #10
        bcc :+
        adc #6
:       adc #'0'
        sta STDOUT
        rts
    .ifndef irq
irq:    rti
    .endif
    .ifndef nmi
nmi:    rti
    .endif
        .res $FFFA - *, $EA
        .word nmi, reset, irq
.endmacro

        .org $C000
reset:  ldx #$FF
        txs
