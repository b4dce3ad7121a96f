# Makes a manual page from the `--help` of each command, so that the two never differ.
# Takes BIN, COMMANDS, VERSION and OUTPUT.

set(summary_kit "compile, link and run C programs")
set(summary_kit-diff "run a program in many ways, and say whether it or a tool is wrong")
set(summary_kit-reduce "shrink a program that shows a fault")
set(summary_kit-fuzz "generate programs, and test compilers with them")
set(summary_kit-bench "measure kit beside its peers")

function(help_of result)
  execute_process(COMMAND ${BIN}/${ARGN} --help OUTPUT_VARIABLE text COMMAND_ERROR_IS_FATAL ANY)
  set(${result} "${text}" PARENT_SCOPE)
endfunction()

# Help is laid out for a terminal, so it keeps its lines. One like `examples:` starts a section.
function(append_help page text)
  string(REPLACE "\\" "\\e" text "\n${text}")
  string(REPLACE "-" "\\-" text "${text}")
  string(REGEX REPLACE "\n([.'])" "\n\\\\&\\1" text "${text}")
  string(REGEX MATCHALL "\n[A-Za-z ]+:\n" headings "${text}")
  foreach(heading IN LISTS headings)
    string(REGEX REPLACE "[:\n]" "" title "${heading}")
    string(TOUPPER "${title}" title)
    string(REPLACE "${heading}" "\n.fi\n.SH ${title}\n.nf\n" text "${text}")
  endforeach()
  string(REGEX REPLACE "\n+\\.fi" "\n.fi" text ".nf${text}\n.fi\n")
  file(APPEND ${page} "${text}")
endfunction()

function(write_page name summary)
  set(page ${OUTPUT}/${name}.1)
  string(TOUPPER ${name} title)
  file(WRITE ${page} ".TH ${title} 1 \"\" \"kit ${VERSION}\"\n.SH NAME\n${name} \\- ${summary}\n")
  file(APPEND ${page} ".SH DESCRIPTION\n")
  help_of(text ${ARGN})
  append_help(${page} "${text}")
  list(GET ARGN 0 command)
  file(APPEND ${page} ".SH SEE ALSO\n.BR ${command} (1),\n.BR libkit (3),\n"
    "and the pages in\n.IR share/doc/kit .\n")
endfunction()

file(REMOVE_RECURSE ${OUTPUT})
foreach(command IN LISTS COMMANDS)
  write_page(${command} "${summary_${command}}" ${command})
  # Each row of a list of subcommands is a name and a summary.
  help_of(text ${command})
  string(REGEX MATCH "\n([Ss]ub)?[Cc]ommands:(\n  [^\n]+)+" rows "${text}")
  string(REPLACE ";" "," rows "${rows}")
  string(REGEX MATCHALL "\n  [a-z-]+ +[^\n]+" rows "${rows}")
  foreach(row IN LISTS rows)
    string(REGEX MATCH "([a-z-]+) +(.+)" row "${row}")
    write_page(${command}-${CMAKE_MATCH_1} "${CMAKE_MATCH_2}" ${command} ${CMAKE_MATCH_1})
  endforeach()
endforeach()
