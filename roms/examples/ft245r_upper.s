; Answers each byte from an FT245R in upper case, until Ctrl-D.
;
;   echo hello | x16port -headless -user-peripheral ft245r,eof=ctrl-d -prg ft245r_upper.prg -run

.include "ascii.inc"

main:
    jsr ft245r_init
@next:
    jsr ft245r_receive
    cmp #CTRL_D
    beq @done
    cmp #'a'
    bcc @send
    cmp #'z' + 1
    bcs @send
    eor #'a' ^ 'A'
@send:
    jsr ft245r_send
    bra @next
@done:
    rts

.include "ft245r.inc"
