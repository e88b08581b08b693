; echo.s with hardware flow control, so that it loses nothing however fast the far end sends.
;
;   x16port -headless -user-peripheral ft232r,flow=rts-cts,cts=PA2,rts=PA3 -prg echo_rts_cts.prg -run

.include "via.inc"

UART_RTS = PA2
UART_CTS = PA3

.include "echo.s"
