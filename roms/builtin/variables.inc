; RAM addresses and values that programs know, and so are the official ROM's.

r0              = $02
r1              = $04
r2              = $06
r3              = $08

IRQ_VECTOR      = $0314
BRK_VECTOR      = $0316
NMI_VECTOR      = $0318
OPEN_VECTOR     = $031A
CLOSE_VECTOR    = $031C
CHKIN_VECTOR    = $031E
CHKOUT_VECTOR   = $0320
CLRCHN_VECTOR   = $0322
CHRIN_VECTOR    = $0324
CHROUT_VECTOR   = $0326
STOP_VECTOR     = $0328
GETIN_VECTOR    = $032A
CLALL_VECTOR    = $032C
KEY_VECTOR      = $032E
LOAD_VECTOR     = $0330
SAVE_VECTOR     = $0332
VECTORS_SIZE    = SAVE_VECTOR + 2 - IRQ_VECTOR

; The screen editor's, which cc65's conio reads and writes directly.
TEXT_COLOR      = $0376
REVERSE         = $0377
CURSOR_HIDDEN   = $037B
CURSOR_DRAWN    = $037E
CURSOR_COLUMN   = $0380
CURSOR_ROW      = $0383
SCREEN_COLUMNS  = $0386
SCREEN_ROWS     = $0387

; Bits of READST.
STATUS_TIMEOUT  = $02
STATUS_END      = $40
STATUS_ABSENT   = $80

RETURN          = $0D
