int elsewhere[4] = {1, 2, 17, 4};
int *const pointer_elsewhere = &elsewhere[3];
_Thread_local int thread_elsewhere = 30;
int shared __attribute__((common));
int twice(int value) { return 2 * value; }
int replaced(void) { return 19; }
