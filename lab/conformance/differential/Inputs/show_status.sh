#!/bin/sh
# Runs a command, and prints its exit status after all that it wrote.
"$@" 2>&1
echo "status $?"
