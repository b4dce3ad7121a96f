// Gives the linker the names that the host will supply. The emulator never loads this library.
void host_multiply(void) {}
void host_report(void) {}
