break inspect
continue
info args
break stop
continue
backtrace
up
print index
print shadow
print *list->next
print colour
print GREEN
print flag
print wide
print huge
print z
print callback
print aligned
print grid
print calls
print table
print ratio
ptype Node
whatis list->count
ptype stop
down
finish
next
next
print shadow
set variable shadow = 32
continue
