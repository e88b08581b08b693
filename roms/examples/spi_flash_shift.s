; The flash example, with the VIA's shift register sending in SPI mode 3.
;
;   x16port -headless -user-peripheral spi-flash -prg spi_flash_shift.prg -run
;
; To have it receive as well, add SPI_MISO = PB7 here and miso=PB7 to the part.

SPI_SHIFT = 1

.include "spi_flash.s"
