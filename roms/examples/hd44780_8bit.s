; The LCD example on the 8-bit bus, which takes all of port A.
;
;   x16port -headless -user-peripheral hd44780,d0=PA0,d1=PA1,d2=PA2,d3=PA3 -prg hd44780_8bit.prg -run

LCD_BITS = 8

.include "hd44780.s"
