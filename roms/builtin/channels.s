; Logical files. Only the keyboard and the screen can be opened, so a channel leads nowhere new:
; these calls keep the table of files and give the errors that programs test for.

.include "variables.inc"

.export setlfs, open, close, clall, chkin, chkout, clrchn, readst, load_or_save, status
.import select_cc65_stdin, reading_cc65_stdin
.importzp CC65_STDIN_FILE, CC65_STDIN_SECONDARY

MAX_FILES           = 10

KEYBOARD            = 0
SCREEN              = 3
FIRST_BUS_DEVICE    = 4

TOO_MANY_FILES      = 1
FILE_OPEN           = 2
FILE_NOT_OPEN       = 3
DEVICE_NOT_PRESENT  = 5
NOT_INPUT_FILE      = 6
NOT_OUTPUT_FILE     = 7
ILLEGAL_DEVICE      = 9

.bss
status:         .res 1
file:           .res 1              ; these three are SETLFS's arguments
device:         .res 1
secondary:      .res 1
file_count:     .res 1
files:          .res MAX_FILES
devices:        .res MAX_FILES
secondaries:    .res MAX_FILES

.code
setlfs:     sta file
            stx device
            sty secondary
            rts

readst:     lda status
            rts

; Clears the status and looks for file A. Returns its index in X, or N set if it is not open.
find_file:  stz status
            ldx file_count
@next:      dex
            bmi @done
            cmp files,x
            bne @next
@done:      rts

open:       lda file
            beq not_input_file
            jsr find_file
            bpl file_open
            ldx file_count
            cpx #MAX_FILES
            bcs too_many_files
            sta files,x
            lda secondary
            sta secondaries,x
            lda device
            sta devices,x
            beq @opened
            cmp #SCREEN
            bne load_or_save
@opened:    inc file_count
            clc
            rts

.macro fail code
            lda #code
            sec
            rts
.endmacro

too_many_files:     fail TOO_MANY_FILES
file_open:          fail FILE_OPEN
file_not_open:      fail FILE_NOT_OPEN
not_input_file:     fail NOT_INPUT_FILE
not_output_file:    fail NOT_OUTPUT_FILE
illegal_device:     fail ILLEGAL_DEVICE

; LOAD and SAVE, and OPEN of anything else: no device holds files.
load_or_save:
            lda device
            cmp #FIRST_BUS_DEVICE
            bcc illegal_device
            lda #STATUS_ABSENT
            sta status
            fail DEVICE_NOT_PRESENT

; Closing a file that is not open is no error.
close:      jsr find_file
            bmi @done
            dec file_count          ; the last file takes its place
            ldy file_count
            lda files,y
            sta files,x
            lda devices,y
            sta devices,x
            lda secondaries,y
            sta secondaries,x
@done:      clc
            rts

clall:      stz file_count
            stz status
clrchn:     stz reading_cc65_stdin
            rts

chkin:      stz reading_cc65_stdin
            txa
            jsr find_file
            bmi file_not_open
            cmp #CC65_STDIN_FILE
            bne @done
            lda devices,x
            bne @done
            lda secondaries,x
            cmp #CC65_STDIN_SECONDARY
            bne @done
            jmp select_cc65_stdin
@done:      clc
            rts

chkout:     txa
            jsr find_file
            bmi file_not_open
            lda devices,x
            .assert KEYBOARD = 0, error
            beq not_output_file
            clc
            rts
