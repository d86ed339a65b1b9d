# Usage: cmake -DLIBRARY=FILE -DNM=PROGRAM -DOBJCOPY=PROGRAM -P rename_inline_functions.cmake
# A linker keeps one copy of each inline function, and prefers the program's. Under -ffast-math, that std::isfinite is
# always true. So the copies in a static library get names of their own, which debuggers show as "[clone .polybb]".
cmake_minimum_required(VERSION 3.25)

set(table ${LIBRARY}.symbols)
execute_process(COMMAND ${NM} --defined-only --portability ${LIBRARY} OUTPUT_FILE ${table} COMMAND_ERROR_IS_FATAL ANY)
# W is an inline function, and n names a group of constructors or destructors. Variables must stay shared.
file(STRINGS ${table} symbols REGEX "^_Z[A-Za-z0-9_]+ [Wn] ")
# Other layers refer to our own templates and to {fmt}'s instance by name.
list(FILTER symbols EXCLUDE REGEX "6polybb|3fmt")
list(TRANSFORM symbols REPLACE "^([^ ]+) .*" "\\1 \\1.polybb\n")
list(REMOVE_DUPLICATES symbols)
file(WRITE ${table} ${symbols} "")
execute_process(COMMAND ${OBJCOPY} --redefine-syms=${table} ${LIBRARY} COMMAND_ERROR_IS_FATAL ANY)
file(REMOVE ${table})
