break leaf
continue
backtrace
continue
backtrace
delete
continue
