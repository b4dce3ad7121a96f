# aarch64-windows-gnu
.seh_proc f
f: stp x29, x30, [sp, #-16]!
.seh_save_fplr_x 16
.seh_endprologue
add x0, x0, :secrel_hi12:t
.seh_startepilogue
ldp x29, x30, [sp], #16
.seh_save_fplr_x 16
.seh_endepilogue
ret
.seh_endproc
.data
.secrel32 t
