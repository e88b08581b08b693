; The registers of VIA2, the 65C22 behind the user port, and their bits. It may be included more than once.

.ifndef VIA2_INCLUDED
VIA2_INCLUDED = 1

VIA2_ORB  = $9F10               ; port B: a write sets the outputs, a read gives the inputs
VIA2_ORA  = $9F11               ; port A, with the CA1/CA2 handshake; a read gives the pins
VIA2_DDRB = $9F12               ; a 1 makes that pin an output
VIA2_DDRA = $9F13
VIA2_T1CL = $9F14               ; a read clears timer 1's flag
VIA2_T1CH = $9F15               ; a write starts timer 1
VIA2_T1LL = $9F16
VIA2_T1LH = $9F17
VIA2_T2CL = $9F18               ; a read clears timer 2's flag
VIA2_T2CH = $9F19               ; a write starts timer 2
VIA2_SR   = $9F1A
VIA2_ACR  = $9F1B
VIA2_PCR  = $9F1C
VIA2_IFR  = $9F1D
VIA2_IER  = $9F1E
VIA2_ORA_NH = $9F1F             ; port A without the handshake

; IFR and IER
VIA_INT_CA2 = %00000001
VIA_INT_CA1 = %00000010
VIA_INT_SR  = %00000100
VIA_INT_CB2 = %00001000
VIA_INT_CB1 = %00010000
VIA_INT_T2  = %00100000
VIA_INT_T1  = %01000000
VIA_INT_SET = %10000000         ; in a write to IER: enable the given sources, rather than disable them

; ACR
VIA_ACR_LATCH_A     = %00000001
VIA_ACR_LATCH_B     = %00000010
VIA_ACR_SR_MASK     = %00011100
VIA_ACR_SR_IN_T2    = %00000100
VIA_ACR_SR_IN_PHI2  = %00001000
VIA_ACR_SR_IN_CB1   = %00001100
VIA_ACR_SR_FREE_RUN = %00010000
VIA_ACR_SR_OUT_T2   = %00010100
VIA_ACR_SR_OUT_PHI2 = %00011000
VIA_ACR_SR_OUT_CB1  = %00011100
VIA_ACR_T2_PULSES   = %00100000
VIA_ACR_T1_FREE_RUN = %01000000
VIA_ACR_T1_PB7      = %10000000

; The port's lines, by which a driver is told its wiring: UART_TX = PB0.
PA0 = 0
PA1 = 1
PA2 = 2
PA3 = 3
PA4 = 4
PA5 = 5
PA6 = 6
PA7 = 7
PB0 = 8
PB1 = 9
PB2 = 10
PB3 = 11
PB4 = 12
PB5 = 13
PB6 = 14
PB7 = 15

; Defines a line's data register, direction register and bit.
.macro via_line line, port, ddr, mask
    .assert line >= PA0 && line <= PB7, error, "a line is PA0 to PA7 or PB0 to PB7"
    port = VIA2_ORB + (line < PB0) * (VIA2_ORA_NH - VIA2_ORB)
    ddr = VIA2_DDRB + (line < PB0)
    mask = 1 << (line & 7)
.endmacro

.endif
