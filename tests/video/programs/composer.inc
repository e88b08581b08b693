; Sets the display composer from symbols that the command line may define.

        default VIDEO, $11
        default HSCALE, 128
        default VSCALE, 128
        default HSTART, 0
        default HSTOP, 640
        default VSTART, 0
        default VSTOP, 480

show:   set CTRL, 1 << 1
        set DC_HSTART, HSTART / 4
        set DC_HSTOP, HSTOP / 4
        set DC_VSTART, VSTART / 2
        set DC_VSTOP, VSTOP / 2
        stz CTRL
        set DC_HSCALE, HSCALE
        set DC_VSCALE, VSCALE
        set DC_BORDER, 5
        set DC_VIDEO, VIDEO
        rts
