# arm64-apple-macos
.private_extern _f
.weak_definition _f
_f: .cfi_startproc
adrp x0, _v@GOTPAGE ; a comment
ldr x0, [x0, _v@GOTPAGEOFF]
adrp x1, _w@PAGE
add x1, x1, _w@PAGEOFF
b _g
.cfi_endproc
.const
_w: .long _f - .
.tbss _t$tlv$init, 4, 2
