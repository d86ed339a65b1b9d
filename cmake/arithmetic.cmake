# The enclosures are proofs only if each operation is done as written, in the rounding mode of the moment. This file
# keeps a user's flags and an enclosing project from undoing that. src/numeric/rounding.hpp refuses what remains.

# The last flag wins, and only the compiler's command itself comes after every variable and property. It is changed
# for this folder and those below, so an enclosing project keeps its own flags.
block(PROPAGATE CMAKE_CXX_COMPILE_OBJECT)
  # Contraction is turned off twice, since Clang warns if -fno-fast-math finds it on, and then resets it.
  set(flags "-ffp-contract=off -fno-fast-math -ffp-contract=off -frounding-math -fno-math-errno -fno-lto")
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    string(APPEND flags " -fno-single-precision-constant -fno-allow-store-data-races")
  else()
    # On some processors Clang ignores -frounding-math, with a mere warning.
    string(APPEND flags " -fdenormal-fp-math=ieee -Werror=unsupported-floating-point-opt")
  endif()
  string(REPLACE "<FLAGS>" "<FLAGS> ${flags}" CMAKE_CXX_COMPILE_OBJECT "${CMAKE_CXX_COMPILE_OBJECT}")
endblock()

# Keeps a static library's inline functions from being replaced by those of the program that links it.
function(polybb_keep_inline_functions library)
  add_custom_command(TARGET ${library} POST_BUILD VERBATIM
                     COMMAND ${CMAKE_COMMAND} -DLIBRARY=$<TARGET_FILE:${library}> -DNM=${CMAKE_NM}
                             -DOBJCOPY=${CMAKE_OBJCOPY} -P ${PROJECT_SOURCE_DIR}/cmake/rename_inline_functions.cmake)
endfunction()
