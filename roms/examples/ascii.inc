; Keeps the strings that follow in ASCII, for the far end of a serial line. The cx16 target would make them PETSCII.

.repeat 126, code
    .charmap code + 1, code + 1
.endrepeat

CTRL_D = $04
LF = $0A
CR = $0D
