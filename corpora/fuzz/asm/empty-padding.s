#aarch64-linux-gnu
.p2align 4,,0